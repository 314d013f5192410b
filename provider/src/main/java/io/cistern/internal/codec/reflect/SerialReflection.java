package io.cistern.internal.codec.reflect;

import io.cistern.internal.codec.CodecException;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.OptionalDataException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reaches the constructors and private methods that Java serialization would use, through {@code
 * sun.reflect.ReflectionFactory}. The JDK exports that class for this purpose, but the compiler
 * warns wherever it is named, so it is called by reflection, a few times per class.
 */
public final class SerialReflection {
  private static final MethodType SUBSTITUTE = MethodType.methodType(Object.class, Object.class);
  private static final MethodType WRITE_HOOK =
      MethodType.methodType(void.class, Object.class, ObjectOutputStream.class);
  private static final MethodType READ_HOOK =
      MethodType.methodType(void.class, Object.class, ObjectInputStream.class);

  private static final Map<String, Class<?>> PRIMITIVES =
      Stream.<Class<?>>of(
              boolean.class,
              byte.class,
              char.class,
              short.class,
              int.class,
              long.class,
              float.class,
              double.class,
              void.class)
          .collect(Collectors.toUnmodifiableMap(Class::getName, type -> type));

  private SerialReflection() {}

  public static boolean isJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader == ClassLoader.getPlatformClassLoader();
  }

  /** Returns the class that {@code loader} knows by a name, if any. */
  public static @Nullable Class<?> findClass(String name, ClassLoader loader) {
    try {
      return Class.forName(name, false, loader);
    } catch (ClassNotFoundException | NoClassDefFoundError e) {
      return null;
    }
  }

  public static @Nullable Class<?> findClassOrPrimitive(String name, ClassLoader loader) {
    return PRIMITIVES.containsKey(name) ? PRIMITIVES.get(name) : findClass(name, loader);
  }

  /** Returns a constructor of {@code type} that runs only that of its non-serializable base. */
  public static @Nullable Constructor<?> serializationConstructor(Class<?> type) {
    return (Constructor<?>) ask("newConstructorForSerialization", Class.class, type);
  }

  /** Returns a constructor of {@code type} that runs only that of {@code Object}. */
  public static Constructor<?> bareConstructor(Class<?> type) {
    Class<?>[] parameters = {Class.class, Constructor.class};
    Constructor<?> ofObject = Object.class.getConstructors()[0];
    Object made = ask("newConstructorForSerialization", parameters, type, ofObject);
    return (Constructor<?>) Objects.requireNonNull(made);
  }

  public static @Nullable Constructor<?> externalizationConstructor(Class<?> type) {
    return (Constructor<?>) ask("newConstructorForExternalization", Class.class, type);
  }

  public static @Nullable MethodHandle writeReplace(Class<?> type) {
    return method("writeReplace", type, SUBSTITUTE);
  }

  public static @Nullable MethodHandle readResolve(Class<?> type) {
    return method("readResolve", type, SUBSTITUTE);
  }

  public static @Nullable MethodHandle writeObject(Class<?> type) {
    return method("writeObject", type, WRITE_HOOK);
  }

  public static @Nullable MethodHandle readObject(Class<?> type) {
    return method("readObject", type, READ_HOOK);
  }

  /**
   * Returns a method that sets all the serializable fields of one class, final or not, from a
   * {@link FieldValuesStream}. Returns null before Java 24, and for a class that the JDK has none
   * for.
   */
  public static @Nullable MethodHandle defaultReadObject(Class<?> type) {
    return Runtime.version().feature() < 24 ? null : method("defaultReadObject", type, READ_HOOK);
  }

  /** Returns whether a serializable class or a superclass declares a serialization hook. */
  public static boolean hasSerializationMethods(Class<?> type) {
    Class<?> level = type;
    for (; Serializable.class.isAssignableFrom(level); level = level.getSuperclass()) {
      if (writeObject(level) != null || readObject(level) != null) {
        return true;
      }
    }
    return writeReplace(type) != null || readResolve(type) != null;
  }

  /** Returns the exception for an object sought where {@code length} bytes, or none, are left. */
  public static OptionalDataException optionalData(int length) {
    Object made = ask("newOptionalDataExceptionForSerialization", boolean.class, length == 0);
    OptionalDataException exception = (OptionalDataException) Objects.requireNonNull(made);
    exception.length = length;
    return exception;
  }

  /** Calls a {@code writeReplace} or {@code readResolve} method. */
  public static @Nullable Object substitute(MethodHandle method, Object value) throws IOException {
    try {
      return (Object) method.invokeExact(value);
    } catch (Throwable e) {
      throw rethrow(e);
    }
  }

  public static Object instantiate(Constructor<?> constructor) throws IOException {
    try {
      return constructor.newInstance((Object[]) null);
    } catch (ReflectiveOperationException e) {
      throw rethrow(Objects.requireNonNullElse(e.getCause(), e));
    }
  }

  /** Rethrows an unchecked throwable, and returns any other for the caller to throw. */
  public static IOException rethrow(Throwable thrown) {
    if (thrown instanceof RuntimeException unchecked) {
      throw unchecked;
    } else if (thrown instanceof Error error) {
      throw error;
    }
    return thrown instanceof IOException checked ? checked : new IOException(thrown);
  }

  private static @Nullable MethodHandle method(String name, Class<?> type, MethodType erased) {
    MethodHandle method = (MethodHandle) ask(name + "ForSerialization", Class.class, type);
    return method == null ? null : method.asType(erased);
  }

  private static @Nullable Object ask(String method, Class<?> parameter, Object argument) {
    return ask(method, new Class<?>[] {parameter}, argument);
  }

  private static @Nullable Object ask(String method, Class<?>[] parameters, Object... arguments) {
    try {
      Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
      Object instance = factory.getMethod("getReflectionFactory").invoke(null);
      return factory.getMethod(method, parameters).invoke(instance, arguments);
    } catch (InvocationTargetException e) {
      throw new UncheckedIOException(rethrow(Objects.requireNonNullElse(e.getCause(), e)));
    } catch (ReflectiveOperationException e) {
      throw new CodecException(
          "Serializing objects needs the module jdk.unsupported. Add it to the runtime image.", e);
    }
  }
}
