package io.cistern.internal.codec.standard;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.serial.Serializer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/** The serializers that a class loader offers as services, each for a type and its subtypes. */
final class RegisteredSerializers {
  private final Map<Class<?>, SerializerCodec<?>> byType = new LinkedHashMap<>();

  RegisteredSerializers(ClassLoader loader) {
    try {
      for (Serializer<?> serializer : ServiceLoader.load(Serializer.class, loader)) {
        add(new SerializerCodec<>(serializer, loader));
      }
    } catch (ServiceConfigurationError e) {
      throw new CodecException(
          "Cannot load a serializer: %s. Check META-INF/services/%s."
              .formatted(e.getMessage(), Serializer.class.getName()),
          e);
    }
  }

  private void add(SerializerCodec<?> codec) {
    String type = codec.type().getTypeName();
    if (Scalars.isScalar(codec.type())) {
      throw new CodecException(
          "The serializer %s cannot be registered for %s, which is built in. Choose it per cache instead."
              .formatted(codec.name(), type));
    }
    SerializerCodec<?> rival = byType.put(codec.type(), codec);
    if (rival != null) {
      throw new CodecException(
          "The serializers %s and %s are both registered for %s. Remove one, or choose them per cache."
              .formatted(rival.name(), codec.name(), type));
    }
  }

  /** Returns the format of the serializer with the most specific type, if one fits. */
  @Nullable Format<?> formatFor(Class<?> type) {
    if (Scalars.isScalar(type)) {
      return null;
    }
    List<SerializerCodec<?>> fitting =
        byType.values().stream().filter(codec -> codec.type().isAssignableFrom(type)).toList();
    for (SerializerCodec<?> codec : fitting) {
      if (fitting.stream().allMatch(other -> other.type().isAssignableFrom(codec.type()))) {
        return codec;
      }
    }
    return fitting.isEmpty()
        ? null
        : new RefusingFormat<>(
            type,
            "fits the serializers " + fitting.stream().map(SerializerCodec::name).toList(),
            "Register a Serializer for exactly that class");
  }
}
