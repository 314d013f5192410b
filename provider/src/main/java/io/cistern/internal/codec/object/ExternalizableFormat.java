package io.cistern.internal.codec.object;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;

/** A class that writes and reads all of itself. */
public record ExternalizableFormat<T>(Class<T> type, Constructor<?> constructor)
    implements Format<T> {
  private static final MethodHandle WRITE =
      method("writeExternal", ObjectOutput.class, ObjectOutputStream.class);
  private static final MethodHandle READ =
      method("readExternal", ObjectInput.class, ObjectInputStream.class);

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

  /** Gives a method the shape of {@code writeObject} or {@code readObject}, to be run like them. */
  private static MethodHandle method(String name, Class<?> parameter, Class<?> stream) {
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Externalizable.class, name, MethodType.methodType(void.class, parameter))
          .asType(MethodType.methodType(void.class, Object.class, stream));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(name, e);
    }
  }

  @Override
  public void write(T value, Encoder encoder) throws IOException {
    encoder.created();
    ObjectEncoder.hooksOf(encoder).run(WRITE, value, null);
  }

  @Override
  public T read(Decoder decoder) throws IOException {
    T value = decoder.created(type.cast(SerialReflection.instantiate(constructor)));
    ObjectDecoder.hooksOf(decoder).run(READ, value, null);
    return value;
  }
}
