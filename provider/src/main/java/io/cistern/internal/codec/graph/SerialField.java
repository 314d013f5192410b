package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.InvalidClassException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/**
 * One serializable field or record component: how to get it, set it, write it and read it.
 *
 * @param kind the first letter of the type's descriptor, with {@code L} for arrays too
 * @param getter null for an entry of {@code serialPersistentFields} that no real field backs
 * @param setter null in that case too, and where the field is set in another way or not at all
 */
public record SerialField(
    String name, char kind, @Nullable MethodHandle getter, @Nullable MethodHandle setter) {
  public static final char REFERENCE = 'L';

  private static final MethodType GETTER = MethodType.methodType(Object.class, Object.class);
  private static final MethodType SETTER =
      MethodType.methodType(void.class, Object.class, Object.class);

  public static SerialField of(
      String name, Class<?> type, @Nullable MethodHandle getter, @Nullable MethodHandle setter) {
    return new SerialField(
        name,
        type.isPrimitive() ? type.descriptorString().charAt(0) : REFERENCE,
        getter == null ? null : getter.asType(GETTER),
        setter == null ? null : setter.asType(SETTER));
  }

  public @Nullable Object get(Object owner) throws IOException {
    if (getter == null) {
      throw new InvalidClassException(
          owner.getClass().getName(), "serialPersistentFields names the missing field " + name);
    }
    try {
      return (Object) getter.invokeExact(owner);
    } catch (Throwable e) {
      throw SerialReflection.rethrow(e);
    }
  }

  public void set(Object owner, @Nullable Object value) throws IOException {
    if (setter != null) {
      try {
        setter.invokeExact(owner, value);
      } catch (Throwable e) {
        throw SerialReflection.rethrow(e);
      }
    }
  }

  /** Writes a value of this field. A primitive takes no tag, and null stands for its zero. */
  public void write(@Nullable Object value, Encoder encoder) throws IOException {
    if (kind == REFERENCE) {
      encoder.writeObject(value);
      return;
    }
    Output out = encoder.out();
    switch (kind) {
      case 'Z' -> out.write(value != null && (boolean) value ? 1 : 0);
      case 'C' -> out.writeVarLong(value == null ? 0 : (char) value);
      case 'F' -> out.writeFixedInt(value == null ? 0 : Float.floatToIntBits((float) value));
      case 'D' -> out.writeFixedLong(value == null ? 0 : Double.doubleToLongBits((double) value));
      default -> out.writeSigned(value == null ? 0 : ((Number) value).longValue());
    }
  }

  public @Nullable Object read(Decoder decoder) throws IOException {
    return kind == REFERENCE ? decoder.readObject() : readPrimitive(decoder.in());
  }

  private Object readPrimitive(Input in) {
    return switch (kind) {
      case 'I' -> (int) in.readSigned();
      case 'J' -> in.readSigned();
      case 'Z' -> in.readUnsignedByte() != 0;
      case 'D' -> Double.longBitsToDouble(in.readFixedLong());
      case 'F' -> Float.intBitsToFloat(in.readFixedInt());
      case 'S' -> (short) in.readSigned();
      case 'B' -> (byte) in.readSigned();
      case 'C' -> (char) in.readVarLong();
      default -> throw new AssertionError(kind);
    };
  }
}
