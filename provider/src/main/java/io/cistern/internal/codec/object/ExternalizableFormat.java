package io.cistern.internal.codec.object;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;

/** A class that writes and reads all of itself. */
public record ExternalizableFormat<T>(Class<T> type, Constructor<?> constructor)
    implements Format<T> {
  public static <T> @Nullable Format<T> of(Class<T> type) {
    if (Proxy.isProxyClass(type)) {
      return null;
    }
    Constructor<?> constructor = SerialReflection.externalizationConstructor(type);
    return constructor != null
        ? new ExternalizableFormat<>(type, constructor)
        : new RefusingFormat<>(
            type,
            "could not be read back, since it is Externalizable and has no public constructor without parameters",
            "Add one");
  }

  @Override
  public void write(T value, Encoder encoder) throws IOException {
    encoder.created();
    ObjectEncoder.hooksOf(encoder).run(value, null);
  }

  @Override
  public T read(Decoder decoder) throws IOException {
    T value = decoder.created(type.cast(SerialReflection.instantiate(constructor)));
    ObjectDecoder.hooksOf(decoder).run(value, null);
    return value;
  }
}
