package io.cistern.internal.codec.standard;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.serial.Serializer;

/** Makes codecs. */
public final class Codecs {
  private Codecs() {}

  /**
   * Returns a new built-in codec that resolves classes in {@code loader}. It remembers the classes
   * it has met, so only it can decode what it encoded, and it should not outlive its cache manager.
   *
   * @throws CodecException if the serializers that the loader registers as services are at fault
   */
  public static Codec standard(ClassLoader loader) {
    return new StandardCodec(loader, FieldSetters.JDK);
  }

  /** Returns a codec that leaves everything to {@code serializer}. */
  public static Codec of(Serializer<?> serializer, ClassLoader loader) {
    return new SerializerCodec<>(serializer, loader);
  }
}
