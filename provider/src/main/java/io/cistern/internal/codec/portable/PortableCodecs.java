package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.serial.Serializer;
import java.lang.reflect.Proxy;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes the codecs of one cache manager whose bytes mean the same in every process. */
public final class PortableCodecs {
  private final ClassCatalog catalog;
  private final PortableCodec values;

  /** Admits the JDK's value types, the frameworks' cache classes, and these packages. */
  public PortableCodecs(ClassLoader loader, List<String> allowedPackages) {
    this(loader, allowedPackages, FieldSetters.JDK);
  }

  public PortableCodecs(ClassLoader loader, List<String> allowedPackages, FieldSetters setters) {
    catalog = new ClassCatalog(loader, new AllowList(allowedPackages), setters);
    values = new PortableCodec(catalog);
  }

  /** Returns a codec of values: the serializer's, or without one the built-in one. */
  public Codec values(@Nullable Serializer<?> serializer) {
    return serializer == null ? values : fingerprinted(serializer);
  }

  /**
   * Returns a codec that gives equal keys the same bytes, and refuses a key for which it cannot.
   *
   * @throws CodecException if the serializer is not canonical
   */
  public Codec keys(Class<?> type, @Nullable Serializer<?> serializer) {
    if (serializer == null) {
      return new KeyCodec(type, catalog, values);
    } else if (!serializer.isCanonical()) {
      throw new CodecException(
          "The key serializer %s is not canonical. Make it write equal keys as the same bytes, and return true from isCanonical."
              .formatted(serializer.getClass().getName()));
    }
    return fingerprinted(serializer);
  }

  /**
   * Returns an encoded value without the names of its classes, which are often most of it. Only
   * this manager can decode the result.
   */
  public byte[] abridge(byte[] value) {
    return values.abridge(value);
  }

  /** The name of the serializer's class goes into the bytes, so every process must agree on it. */
  private Codec fingerprinted(Serializer<?> serializer) {
    Class<?> type = serializer.getClass();
    if (Proxy.isProxyClass(type) || type.isHidden()) {
      throw new CodecException(
          "The serializer %s has a generated name that other nodes would not know. Wrap it in a class of your own."
              .formatted(type.getName()));
    }
    return new FingerprintedCodec(new SerializerCodec<>(serializer, catalog.loader()));
  }
}
