package io.cistern.internal.codec.object;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.SerialField;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.reflect.FieldValuesStream;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.ObjectStreamClass;
import java.io.ObjectStreamField;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What one class of a serializable hierarchy adds: its fields, in Java's order, and its hooks.
 *
 * @param defaultReadObject sets all the fields at once. Null if they are set one by one, which is
 *     faster.
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record ClassLayer(
    ObjectStreamClass descriptor,
    SerialField[] fields,
    @Nullable MethodHandle writeObject,
    @Nullable MethodHandle readObject,
    @Nullable MethodHandle defaultReadObject) {

  /** Returns null if the layer needs what only Java serialization may do. */
  public static @Nullable ClassLayer of(Class<?> type, FieldSetters setters) {
    ObjectStreamClass descriptor = ObjectStreamClass.lookup(type);
    ObjectStreamField[] declared = descriptor.getFields();
    boolean hasFinal =
        Arrays.stream(declared)
            .map(field -> backing(type, field))
            .anyMatch(field -> field != null && Modifier.isFinal(field.getModifiers()));
    MethodHandle defaultReadObject =
        hasFinal && !setters.areFreeForFinalFields()
            ? SerialReflection.defaultReadObject(type)
            : null;
    SerialField[] fields = new SerialField[declared.length];
    for (int i = 0; i < fields.length; i++) {
      SerialField field = bind(type, declared[i], defaultReadObject == null ? setters : null);
      if (field == null) {
        return null;
      }
      fields[i] = field;
    }
    MethodHandle writeObject = SerialReflection.writeObject(type);
    MethodHandle readObject = SerialReflection.readObject(type);
    var layer = new ClassLayer(descriptor, fields, writeObject, readObject, defaultReadObject);
    // The JDK's own hooks reach into the stream's private state.
    return SerialReflection.isJdk(type) && (fields.length > 0 || layer.hasHooks()) ? null : layer;
  }

  /** Returns null for an entry of {@code serialPersistentFields} that no real field backs. */
  private static @Nullable Field backing(Class<?> type, ObjectStreamField declared) {
    try {
      Field field = type.getDeclaredField(declared.getName());
      boolean fits =
          field.getType() == declared.getType() && !Modifier.isStatic(field.getModifiers());
      return fits ? field : null;
    } catch (NoSuchFieldException e) {
      return null;
    }
  }

  private static @Nullable SerialField bind(
      Class<?> type, ObjectStreamField declared, @Nullable FieldSetters setters) {
    Field field = backing(type, declared);
    if (declared.isUnshared() || (field != null && !field.trySetAccessible())) {
      return null;
    } else if (field == null) {
      return SerialField.of(declared.getName(), declared.getType(), null, null);
    }
    try {
      return SerialField.of(
          field.getName(),
          field.getType(),
          MethodHandles.lookup().unreflectGetter(field),
          setters == null ? null : setters.of(field));
    } catch (IllegalAccessException e) {
      return null;
    }
  }

  boolean hasHooks() {
    return writeObject != null || readObject != null;
  }

  /** Returns whether the layer's bytes come from a {@code writeObject}, and so have an end tag. */
  boolean isCustom() {
    return writeObject != null;
  }

  void write(Object owner, Encoder encoder) throws IOException {
    if (writeObject == null) {
      writeFields(owner, encoder);
    } else {
      ObjectEncoder.hooksOf(encoder).run(owner, this);
    }
  }

  void read(Object owner, Decoder decoder) throws IOException {
    if (readObject != null) {
      ObjectDecoder.hooksOf(decoder).run(owner, this);
      return;
    }
    readFields(owner, decoder);
    if (isCustom()) {
      HookInput.skipToEnd(decoder);
    }
  }

  void writeFields(Object owner, Encoder encoder) throws IOException {
    for (SerialField field : fields) {
      field.write(field.get(owner), encoder);
    }
  }

  void readFields(Object owner, Decoder decoder) throws IOException {
    if (defaultReadObject == null) {
      for (SerialField field : fields) {
        field.set(owner, field.read(decoder));
      }
      return;
    }
    @Nullable Object[] values = new Object[fields.length];
    var source = new FieldsToGet(this, values);
    for (int i = 0; i < values.length; i++) {
      // Reading the next field may hash the owner, so the fields read so far are set first.
      if (i > 0 && fields[i].kind() == SerialField.REFERENCE && decoder.mayLeadBack()) {
        ObjectDecoder.fieldValuesOf(decoder).assign(defaultReadObject, owner, source);
      }
      values[i] = fields[i].read(decoder);
    }
    ObjectDecoder.fieldValuesOf(decoder).assign(defaultReadObject, owner, source);
  }

  /** Sets every field, to the value at its place. */
  public void assign(Object owner, @Nullable Object[] values) throws IOException {
    if (defaultReadObject != null) {
      new FieldValuesStream().assign(defaultReadObject, owner, new FieldsToGet(this, values));
      return;
    }
    for (int i = 0; i < fields.length; i++) {
      fields[i].set(owner, values[i]);
    }
  }

  /** Returns the place of a field of this kind, or of any kind if that is null. */
  public int indexOf(String name, @Nullable Character kind) {
    for (int i = 0; i < fields.length; i++) {
      if (fields[i].name().equals(name) && (kind == null || fields[i].kind() == kind)) {
        return i;
      }
    }
    throw new IllegalArgumentException(
        descriptor.getName() + " has no serializable field " + name + " of that type");
  }
}
