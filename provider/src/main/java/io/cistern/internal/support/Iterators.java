package io.cistern.internal.support;

import java.util.Iterator;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes iterators from functions. */
public final class Iterators {
  private Iterators() {}

  /** Iterates over what a function gives until it gives null, looking one element ahead. */
  public static <T> Iterator<T> untilNull(Supplier<@Nullable T> next) {
    return Stream.generate(next).takeWhile(Objects::nonNull).iterator();
  }
}
