package io.cistern.internal.codec;

import io.cistern.internal.codec.standard.StandardCodec;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.Arrays;

/** Shorthands for the codec's tests. */
final class RoundTrips {
  private RoundTrips() {}

  static Codec newCodec() {
    return new StandardCodec(RoundTrips.class.getClassLoader());
  }

  static byte[] encode(Codec codec, Object value) {
    Output out = new Output(4);
    codec.encode(value, out);
    return Arrays.copyOf(out.array(), out.size());
  }

  /** Decodes from the middle of a larger array, as the caches do. */
  static Object decode(Codec codec, byte[] bytes) {
    byte[] padded = new byte[bytes.length + 7];
    System.arraycopy(bytes, 0, padded, 3, bytes.length);
    Object value = codec.decode(padded, 3, bytes.length);
    Arrays.fill(padded, (byte) 0x55);
    return value;
  }

  @SuppressWarnings("unchecked")
  static <T> T copy(Codec codec, T value) {
    return (T) decode(codec, encode(codec, value));
  }

  static Object javaCopy(Object value) throws IOException, ClassNotFoundException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
    }
    return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
  }

  /** Returns whether the whole value went to Java serialization. */
  static boolean isWhollyJava(byte[] encoding) {
    return encoding[0] == Tag.JAVA;
  }
}
