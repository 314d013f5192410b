package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.Input;

/** A registered {@link Serializer}, used wherever in a value its type turns up. */
public record SerializerFormat<T>(SerializerCodec<T> codec) implements Format<T> {
  @Override
  public Class<T> type() {
    return codec.type();
  }

  @Override
  public void write(T value, Encoder encoder) {
    int mark = encoder.out().beginSection();
    codec.encode(value, encoder.out());
    encoder.out().endSection(mark);
  }

  @Override
  public T read(Decoder decoder) {
    Input in = decoder.in();
    int length = in.readCount();
    return type().cast(codec.decode(in.array(), in.advance(length), length));
  }

  @Override
  public boolean isCanonical() {
    return codec.isCanonical();
  }
}
