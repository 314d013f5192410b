package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.reflect.Fingerprint;
import io.cistern.serial.Serializer;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A user's {@link Serializer}, as the codec of a cache or as the format of its type wherever that
 * occurs in a value. Its failures are reported under its name.
 */
public final class SerializerCodec<T> implements Codec, Format<T> {
  private final Serializer<T> serializer;
  private final ClassLoader loader;
  private final Class<T> type;
  private final boolean canonical;

  public SerializerCodec(Serializer<T> serializer, ClassLoader loader) {
    this.serializer = serializer;
    this.loader = loader;
    this.type = Scalars.boxed(serializer.type());
    this.canonical = serializer.isCanonical();
  }

  @Override
  public Class<T> type() {
    return type;
  }

  public String name() {
    return serializer.getClass().getName();
  }

  /**
   * Returns a text that changes with the code of the serializer, or of the class that it handles.
   */
  public String describe() {
    return Fingerprint.describeCode(serializer.getClass())
        + " for "
        + Fingerprint.describeCode(type);
  }

  @Override
  public void encode(Object value, Output out) {
    if (!type.isInstance(value)) {
      throw new CodecException(
          value.getClass(),
          "The serializer %s handles %s, not %s. Give this cache a serializer of a wider type."
              .formatted(name(), type.getTypeName(), value.getClass().getTypeName()));
    }
    try {
      serializer.write(type.cast(value), out);
    } catch (IOException | RuntimeException | StackOverflowError e) {
      throw new CodecException(
          "The serializer %s failed to write a %s: %s"
              .formatted(name(), value.getClass().getTypeName(), e),
          e,
          value.getClass());
    }
  }

  @Override
  public Object decode(byte[] bytes, int offset, int length) {
    T value;
    try {
      value = serializer.read(ByteBuffer.wrap(bytes, offset, length), loader);
    } catch (IOException | RuntimeException | StackOverflowError e) {
      throw new CodecException(
          "The serializer %s failed to read a %s: %s".formatted(name(), type.getTypeName(), e), e);
    }
    if (value == null) {
      throw new CodecException(
          "The serializer %s read null. It must return a value or throw.".formatted(name()));
    }
    return value;
  }

  @Override
  public void write(T value, Encoder encoder) {
    int mark = encoder.out().beginSection();
    encode(value, encoder.out());
    encoder.out().endSection(mark);
  }

  @Override
  public T read(Decoder decoder) {
    Input in = decoder.in();
    int length = in.readCount();
    return type.cast(decode(in.array(), in.advance(length), length));
  }

  @Override
  public boolean isCanonical() {
    return canonical;
  }

  @Override
  public boolean isCanonical(Object key) {
    return canonical;
  }
}
