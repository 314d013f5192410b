package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import java.io.IOException;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** A format given as a pair of functions, for a class whose public methods tell its whole state. */
public record FunctionFormat<T>(
    Class<T> type, Writer<T> writer, Reader<T> reader, boolean isConstant, boolean isCanonical)
    implements Format<T> {

  public interface Writer<T> {
    void write(T value, Encoder encoder) throws IOException;
  }

  public interface Reader<T> {
    T read(Decoder decoder) throws IOException;
  }

  /** For objects that hold others. The type is unchecked, as most are generic or not public. */
  @SuppressWarnings("unchecked")
  public static <T> FunctionFormat<T> container(Class<?> type, Writer<T> writer, Reader<T> reader) {
    return new FunctionFormat<>((Class<T>) type, writer, reader, false, false);
  }

  /** For objects that hold no other objects. */
  public static <T> FunctionFormat<T> leaf(
      Class<? extends T> type, BiConsumer<T, Output> writer, Function<Input, T> reader) {
    return container(
        type,
        (value, encoder) -> writer.accept(value, encoder.out()),
        decoder -> reader.apply(decoder.in()));
  }

  /** For a class with one instance. */
  public static FunctionFormat<Object> singleton(Object instance) {
    return container(instance.getClass(), (value, encoder) -> {}, decoder -> instance).constant();
  }

  public FunctionFormat<T> constant() {
    return new FunctionFormat<>(type, writer, reader, true, isCanonical);
  }

  public FunctionFormat<T> canonical() {
    return new FunctionFormat<>(type, writer, reader, isConstant, true);
  }

  @Override
  public void write(T value, Encoder encoder) throws IOException {
    writer.write(value, encoder);
  }

  @Override
  public T read(Decoder decoder) throws IOException {
    return reader.read(decoder);
  }
}
