package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.Tag;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The fields of a class that Java serialization would leave out, because a class that is not {@code
 * Serializable} declares them: all the fields of a plain class, or those that a serializable class
 * inherits, such as an entity's {@code id} in a mapped superclass.
 *
 * <p>An inherited field that cannot be copied keeps the value that the superclass's constructor
 * gives it. {@link Tag#END} then takes the place of its value, and a warning names it once.
 */
public final class PlainFields {
  private static final Comparator<Field> BY_NAME = Comparator.comparing(Field::getName);

  private final List<Field> declared;
  private final SerialField[] fields;

  /** The fields that a warning has named. Null for a plain class, which may omit none. */
  private final @Nullable Set<String> warned;

  /** The fields that no copy keeps, whatever they hold. */
  private final List<Omission> alwaysOmitted;

  /** A field that a copy lacks. */
  record Omission(Field field, String reason, Set<String> warned) {
    void warnOnce() {
      String name = nameOf(field);
      if (warned.add(name)) {
        System.getLogger("io.cistern")
            .log(
                System.Logger.Level.WARNING,
                "Cached copies lack the inherited field %s, and have the value that its class's constructor gives it. Mark the field transient if that is intended. %s"
                    .formatted(name, reason));
      }
    }
  }

  private PlainFields(
      List<Field> declared,
      SerialField[] fields,
      List<Omission> omitted,
      @Nullable Set<String> warned) {
    this.declared = declared;
    this.fields = fields;
    this.alwaysOmitted = omitted;
    this.warned = warned;
  }

  /**
   * Returns what a serializable class inherits, or null if that is nothing or if the class has
   * serialization methods, and so handles those fields itself.
   *
   * @param warned the names of the fields that a warning has named already
   */
  public static @Nullable PlainFields inheritedBy(
      Class<?> type, FieldSetters setters, Set<String> warned) {
    Class<?> base = type;
    while (Serializable.class.isAssignableFrom(base)) {
      base = base.getSuperclass();
    }
    if (SerialReflection.isJdk(base) || SerialReflection.hasSerializationMethods(type)) {
      return null;
    }
    List<Field> declared = new ArrayList<>();
    List<SerialField> fields = new ArrayList<>();
    List<Omission> omitted = new ArrayList<>();
    for (Field field : instanceFields(base)) {
      if (Modifier.isTransient(field.getModifiers())) {
        continue;
      } else if (!field.trySetAccessible()) {
        omitted.add(new Omission(field, "To keep it, open its package to Cistern.", warned));
        continue;
      }
      SerialField bound = bind(field, setters);
      if (bound.setter() == null) {
        // The field is still written, so the bytes mean the same to a process that may set it.
        String cure = "To keep it, make it not final, or use --enable-final-field-mutation.";
        omitted.add(new Omission(field, cure, warned));
      }
      declared.add(field);
      fields.add(bound);
    }
    return declared.isEmpty() && omitted.isEmpty()
        ? null
        : new PlainFields(declared, fields.toArray(SerialField[]::new), omitted, warned);
  }

  /** Returns the fields of a class that {@code PlainClasses} has admitted. */
  public static PlainFields allOf(Class<?> type, FieldSetters setters) {
    List<Field> declared = instanceFields(type);
    SerialField[] fields = new SerialField[declared.size()];
    for (int i = 0; i < fields.length; i++) {
      declared.get(i).setAccessible(true);
      fields[i] = bind(declared.get(i), setters);
    }
    return new PlainFields(declared, fields, List.of(), null);
  }

  /**
   * Returns the fields from the top class down, but with those that hold simple values first. On a
   * cycle, an object's identifier is then set before a hash table asks for its hash code.
   */
  private static List<Field> instanceFields(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (Class<?> level = type; !SerialReflection.isJdk(level); level = level.getSuperclass()) {
      fields.addAll(
          0,
          Arrays.stream(level.getDeclaredFields())
              .filter(field -> !Modifier.isStatic(field.getModifiers()))
              .sorted(BY_NAME)
              .toList());
    }
    fields.sort(Comparator.comparingInt(field -> rank(field.getType())));
    return fields;
  }

  private static int rank(Class<?> type) {
    if (type.isPrimitive() || Scalars.isScalar(type) || type.isEnum() || type == UUID.class) {
      return 0;
    } else if (type == Object.class || type == Serializable.class) {
      return 1; // An identifier of a generic type erases to one of these.
    }
    return Iterable.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type) ? 3 : 2;
  }

  private static SerialField bind(Field field, FieldSetters setters) {
    MethodHandle setter;
    try {
      setter = setters.of(field);
    } catch (IllegalAccessException e) {
      setter = null;
    }
    try {
      MethodHandle getter = MethodHandles.lookup().unreflectGetter(field);
      return SerialField.of(field.getName(), field.getType(), getter, setter);
    } catch (IllegalAccessException e) {
      throw new LinkageError("An accessible field can be read: " + field, e);
    }
  }

  public static String nameOf(Field field) {
    return field.getDeclaringClass().getName() + "." + field.getName();
  }

  public int size() {
    return fields.length;
  }

  /** Returns whether a copy has anything that Java serialization would not give it. */
  public boolean addsToJava() {
    return fields.length > 0 || warned == null;
  }

  public boolean canAllBeSet() {
    return Arrays.stream(fields).allMatch(field -> field.setter() != null);
  }

  /** Returns a text that changes whenever the bytes change their meaning. */
  public String describe() {
    var text = new StringBuilder();
    for (Field field : declared) {
      text.append(" plain ").append(nameOf(field));
      text.append(':').append(field.getGenericType().getTypeName());
    }
    return text.toString();
  }

  /** Notes the fields that no copy keeps, so that they are warned of. */
  public void noteOmitted(OmittedFields omissions) {
    omissions.addAll(alwaysOmitted);
  }

  public void write(Object owner, Encoder encoder) throws IOException {
    if (warned == null) {
      for (SerialField field : fields) {
        field.write(field.get(owner), encoder);
      }
      return;
    }
    noteOmitted(encoder.omissions());
    for (int i = 0; i < fields.length; i++) {
      Object value = encoder.containment().nameOrSelf(fields[i].get(owner));
      if (keeps(i, value, encoder)) {
        fields[i].write(value, encoder);
      } else {
        encoder.out().write(Tag.END);
      }
    }
  }

  public void read(Object owner, Decoder decoder) throws IOException {
    for (SerialField field : fields) {
      if (warned == null || field.kind() != SerialField.REFERENCE || !decoder.skip(Tag.END)) {
        field.set(owner, field.read(decoder));
      }
    }
  }

  /** Adds the value of each field to {@code values}. */
  public void takeApart(Object owner, List<@Nullable Object> values) throws IOException {
    for (SerialField field : fields) {
      values.add(field.get(owner));
    }
  }

  /** Replaces with {@code absent} those of the values from {@link #takeApart} that are omitted. */
  public void omit(List<@Nullable Object> values, Object absent, Encoder encoder) {
    noteOmitted(encoder.omissions());
    for (int i = 0; i < fields.length; i++) {
      if (!keeps(i, values.get(i), encoder)) {
        values.set(i, absent);
      }
    }
  }

  /** Sets each field to its value, unless that is {@code absent}. */
  public void assign(Object owner, List<@Nullable Object> values, Object absent)
      throws IOException {
    for (int i = 0; i < fields.length; i++) {
      if (values.get(i) != absent) {
        fields[i].set(owner, values.get(i));
      }
    }
  }

  private boolean keeps(int index, @Nullable Object value, Encoder encoder) {
    if (warned == null || value == null || Scalars.isScalar(value.getClass())) {
      return true;
    }
    String fault = encoder.omissions().faultOf(value, encoder.classes());
    if (fault != null) {
      encoder.omissions().addAll(List.of(new Omission(declared.get(index), fault, warned)));
    }
    return fault == null;
  }
}
