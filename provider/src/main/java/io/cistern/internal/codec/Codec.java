package io.cistern.internal.codec;

/** Turns the keys or the values of one cache into bytes and back. Safe for many threads. */
public interface Codec {
  /**
   * Appends the encoding of {@code value}.
   *
   * @throws CodecException if the value cannot be encoded
   */
  void encode(Object value, Output out);

  /**
   * Decodes what {@link #encode} wrote. The result shares nothing with the array.
   *
   * @throws CodecException if the bytes cannot be decoded
   */
  Object decode(byte[] bytes, int offset, int length);

  /** Returns a codec with the same bytes that also refuses keys unequal to their copies. */
  default Codec forKeys() {
    return this;
  }

  /** Returns whether every key that equals this one has the same encoding. */
  boolean isCanonical(Object key);

  /** Returns whether a {@code byte[]} value may be stored as it is, without being encoded. */
  default boolean passesBytesThrough() {
    return false;
  }
}
