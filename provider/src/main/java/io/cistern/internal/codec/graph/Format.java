package io.cistern.internal.codec.graph;

import java.io.IOException;

/**
 * How the instances of one class are written after their class reference, and read back.
 *
 * <p>A format whose objects can lie on a cycle calls {@link Decoder#created} as soon as the object
 * exists, and {@link Encoder#created} at the same point of writing.
 */
public interface Format<T> {
  /** Returns the class to record, which may be a supertype of the instance's. */
  Class<T> type();

  void write(T value, Encoder encoder) throws IOException;

  T read(Decoder decoder) throws IOException;

  /** Returns whether reading yields the very instance written, so that it needs no handle. */
  default boolean isConstant() {
    return false;
  }

  /** Returns whether equal instances have equal bytes. */
  default boolean isCanonical() {
    return false;
  }
}
