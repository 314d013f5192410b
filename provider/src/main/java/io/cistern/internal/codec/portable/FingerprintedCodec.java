package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.reflect.DecodeBudget;
import io.cistern.internal.codec.reflect.Fingerprint;

/**
 * A user's serializer for portable bytes. They start with a fingerprint of its name, so that a node
 * with another serializer misses instead of misreading them.
 */
final class FingerprintedCodec implements Codec {
  private static final int FINGERPRINTED = 0xFE;

  private final SerializerCodec<?> serializer;
  private final long fingerprint;

  FingerprintedCodec(SerializerCodec<?> serializer) {
    this.serializer = serializer;
    this.fingerprint = Fingerprint.of(serializer.name() + " for " + serializer.type().getName());
  }

  @Override
  public void encode(Object value, Output out) {
    out.write(FINGERPRINTED);
    out.writeFixedLong(fingerprint);
    serializer.encode(value, out);
  }

  @Override
  public Object decode(byte[] bytes, int offset, int length) {
    Input in = new Input(bytes, offset, length);
    if (in.readUnsignedByte() != FINGERPRINTED || in.readFixedLong() != fingerprint) {
      throw CodecException.anotherSerializer();
    }
    int rest = in.remaining();
    try {
      return serializer.decode(bytes, in.advance(rest), rest);
    } catch (OutOfMemoryError e) {
      throw DecodeBudget.tooLarge();
    }
  }

  @Override
  public boolean isCanonical(Object key) {
    return serializer.isCanonical();
  }
}
