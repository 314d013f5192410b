package io.cistern.internal.jcache;

import io.cistern.internal.support.Warnings;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import javax.cache.configuration.Factory;
import org.jspecify.annotations.Nullable;

/** The user's objects that one cache made from factories, and must close if they can be closed. */
final class UserResources {

  private final String cache;

  /** Filled while the cache is built, before any other thread can see it. */
  private final List<Object> made = new ArrayList<>();

  UserResources(String cache) {
    this.cache = cache;
  }

  <T> @Nullable T create(@Nullable Factory<? extends T> factory) {
    T object = factory == null ? null : factory.create();
    // One object may be both loader and writer.
    if (object != null && made.stream().noneMatch(other -> other == object)) {
      made.add(object);
    }
    return object;
  }

  /** Closes all, and then throws the first failure, as of a cache that has unwritten changes. */
  static <T> void closeEach(Iterable<T> all, Consumer<T> close) {
    RuntimeException first = null;
    for (T each : all) {
      try {
        close.accept(each);
      } catch (RuntimeException e) {
        if (first == null) {
          first = e;
        } else {
          first.addSuppressed(e);
        }
      }
    }
    if (first != null) {
      throw first;
    }
  }

  void closeAll() {
    made.forEach(this::close);
  }

  /** Closes one object. A failure is logged, so that the others are closed too. */
  void close(@Nullable Object object) {
    if (object instanceof AutoCloseable closeable) {
      try {
        closeable.close();
      } catch (Throwable e) {
        if (e instanceof InterruptedException) {
          Thread.currentThread().interrupt();
        }
        new Warnings(cache).warn("could not close its " + object.getClass().getName(), e);
      }
    }
  }
}
