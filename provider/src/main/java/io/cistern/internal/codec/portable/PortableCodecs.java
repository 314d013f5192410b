package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.serial.Serializer;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Makes the codecs of one cache manager whose bytes mean the same in every process. */
public final class PortableCodecs {
  private final ClassCatalog catalog;
  private final PortableCodec values;

  /** Admits the JDK's value types, the frameworks' cache classes, and these packages. */
  public PortableCodecs(ClassLoader loader, List<String> allowedPackages) {
    this(loader, allowedPackages, List.of(), FieldSetters.JDK);
  }

  /**
   * Also admits the named classes, and takes it that their {@code equals} compares all their
   * fields.
   *
   * @throws CodecException if one of them cannot be a key
   */
  public PortableCodecs(ClassLoader loader, List<String> allowedPackages, List<String> keyClasses) {
    this(loader, allowedPackages, keyClasses, FieldSetters.JDK);
  }

  public PortableCodecs(
      ClassLoader loader,
      List<String> allowedPackages,
      List<String> keyClasses,
      FieldSetters setters) {
    Set<Class<?>> keys =
        keyClasses.stream().map(name -> keyClass(name, loader)).collect(Collectors.toSet());
    catalog = new ClassCatalog(loader, new AllowList(allowedPackages, keys), setters);
    values = new PortableCodec(catalog);
    keys.forEach(new KeyEqualities(catalog)::of);
  }

  /** A nested class may be named with a dot, as it is in source code. */
  private static Class<?> keyClass(String name, ClassLoader loader) {
    var binaryName = new StringBuilder(name);
    Class<?> type = SerialReflection.findClass(name, loader);
    for (int dot; type == null && (dot = binaryName.lastIndexOf(".")) >= 0; ) {
      type = SerialReflection.findClass(binaryName.replace(dot, dot + 1, "$").toString(), loader);
    }
    if (type == null) {
      throw new CodecException("there is no class " + name + "; name each class in full");
    } else if (SerialReflection.isJdk(type) || Modifier.isAbstract(type.getModifiers())) {
      throw new CodecException(
          name + " is abstract, or the JDK's; name the classes of your own keys");
    } else if (DataKeyClass.ownerOfEquals(type) == Object.class) {
      throw new CodecException(
          name + " has no equals method; give it one that compares all its fields");
    }
    return type;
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
