package io.cistern.internal.codec.object;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.graph.SerialField;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A record, {@code Serializable} or not: its components, passed to the canonical constructor.
 *
 * @param order the components' indexes in Java serialization's order, which decides where cycles
 *     close
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record RecordFormat<T>(
    Class<T> type, SerialField[] components, MethodHandle constructor, int[] order)
    implements Format<T> {

  /** Returns null for a serializable record that its module keeps closed. */
  public static <T> @Nullable Format<T> of(Class<T> type) {
    RecordComponent[] declared = type.getRecordComponents();
    try {
      SerialField[] components = new SerialField[declared.length];
      Class<?>[] types = new Class<?>[declared.length];
      for (int i = 0; i < declared.length; i++) {
        types[i] = declared[i].getType();
        components[i] = SerialField.of(declared[i].getName(), types[i], getter(declared[i]), null);
      }
      MethodHandle constructor =
          MethodHandles.lookup()
              .unreflectConstructor(opened(type.getDeclaredConstructor(types)))
              .asFixedArity()
              .asType(MethodType.genericMethodType(types.length))
              .asSpreader(Object[].class, types.length);
      int[] order =
          IntStream.range(0, components.length)
              .boxed()
              .sorted(Comparator.comparing(i -> components[i].name()))
              .mapToInt(i -> i)
              .toArray();
      return new RecordFormat<>(type, components, constructor, order);
    } catch (ReflectiveOperationException e) {
      return Serializable.class.isAssignableFrom(type)
          ? null
          : new RefusingFormat<>(
              type, "is a record that its module keeps closed", RefusingFormat.cureForClosed(type));
    }
  }

  /** Prefers the field, as Java serialization does: an accessor may return something else. */
  private static MethodHandle getter(RecordComponent component)
      throws ReflectiveOperationException {
    Class<?> type = component.getDeclaringRecord();
    Field field = type.getDeclaredField(component.getName());
    return field.trySetAccessible() || Serializable.class.isAssignableFrom(type)
        ? MethodHandles.lookup().unreflectGetter(opened(field))
        : MethodHandles.lookup().unreflect(opened(component.getAccessor()));
  }

  private static <M extends AccessibleObject> M opened(M member) throws IllegalAccessException {
    if (!member.trySetAccessible()) {
      throw new IllegalAccessException(member.toString());
    }
    return member;
  }

  @Override
  public void write(T value, Encoder encoder) throws IOException {
    for (int i : order) {
      components[i].write(components[i].get(value), encoder);
    }
  }

  @Override
  public T read(Decoder decoder) throws IOException {
    @Nullable Object[] parts = new Object[components.length];
    for (int i : order) {
      parts[i] = components[i].read(decoder);
    }
    return assemble(parts);
  }

  public @Nullable Object[] takeApart(Object value) throws IOException {
    @Nullable Object[] parts = new Object[components.length];
    for (int i = 0; i < parts.length; i++) {
      parts[i] = components[i].get(value);
    }
    return parts;
  }

  public T assemble(@Nullable Object[] parts) throws IOException {
    try {
      return type.cast((Object) constructor.invokeExact(parts));
    } catch (Throwable e) {
      throw SerialReflection.rethrow(e);
    }
  }
}
