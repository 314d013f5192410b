package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.graph.ClassPlan.Traits;
import io.cistern.internal.codec.reflect.Fingerprint;
import io.cistern.internal.codec.reflect.NonDataClasses;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Date;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The objects in static final fields that belong with one class. They are stored by name and come
 * back as the same instance, since code may compare them with {@code ==}.
 *
 * <p>The fields are those of the class, its supertypes, the classes around it and those nested in
 * it. They count if they hold an instance of the class itself, a comparator, or a bare {@code
 * Object} that serves as a sentinel. The class of a comparator or a sentinel does not reveal where
 * it is declared, so they are found only from an object that holds them.
 */
public final class StaticConstants {
  /** What is written in place of a constant: the class it belongs with, and its hashed name. */
  public record Name(Class<?> owner, long hash) {}

  public static final Format<?> FORMAT =
      FunctionFormat.<Object>container(Name.class, StaticConstants::write, StaticConstants::read)
          .constant();

  private record Table(IdentityHashMap<Object, Name> names, Map<Long, Object> values) {}

  private final Class<?> type;
  private final List<Field> fields;
  private final boolean keepsInstances;

  /** Made on first use, since reading a static field initializes its class. */
  private volatile @Nullable Table table;

  private StaticConstants(Class<?> type, List<Field> fields, boolean keepsInstances) {
    this.type = type;
    this.fields = fields;
    this.keepsInstances = keepsInstances;
  }

  /**
   * Returns null if no field could hold a constant.
   *
   * @param keepsInstances whether instances of the class itself may be constants
   */
  public static @Nullable StaticConstants of(Class<?> type, boolean keepsInstances) {
    List<Field> fields = new ArrayList<>();
    try {
      Set<Class<?>> holders = new LinkedHashSet<>(NonDataClasses.supertypesOf(type));
      Class<?> outer = type.isHidden() ? type.getNestHost() : type.getEnclosingClass();
      for (; outer != null; outer = outer.getEnclosingClass()) {
        holders.add(outer);
      }
      holders.removeIf(SerialReflection::isJdk);
      for (Class<?> holder : holders) {
        for (Field field : holder.getDeclaredFields()) {
          Class<?> declared = field.getType();
          if (declared.isAssignableFrom(type) || Comparator.class.isAssignableFrom(declared)) {
            fields.add(field);
          }
        }
      }
      for (Class<?> nested : type.getDeclaredClasses()) {
        Arrays.stream(nested.getDeclaredFields())
            .filter(field -> field.getType() == type)
            .forEach(fields::add);
      }
    } catch (LinkageError ignored) {
      // A class that names a missing one cannot list its fields. The fields found so far count.
    }
    int constant = Modifier.STATIC | Modifier.FINAL;
    fields.removeIf(
        field -> (field.getModifiers() & constant) != constant || !field.trySetAccessible());
    return fields.isEmpty() ? null : new StaticConstants(type, fields, keepsInstances);
  }

  /** Returns whether an object is of a kind that is looked for among its holder's constants. */
  static boolean isDeclaredElsewhere(Object value) {
    return value.getClass() == Object.class || value instanceof Comparator;
  }

  /** Returns null unless {@code value} is one of the constants. */
  public @Nullable Name nameOf(Object value) {
    IdentityHashMap<Object, Name> names = table().names();
    return names.isEmpty() ? null : names.get(value);
  }

  private Table table() {
    Table known = table;
    if (known != null) {
      return known;
    }
    var made = new Table(new IdentityHashMap<>(), new HashMap<>());
    boolean complete = true;
    for (Field field : fields) {
      try {
        Object value = field.get(null);
        if (value == null) {
          complete = false; // Its class may be in the middle of being initialized.
        } else if (counts(value, field.getDeclaringClass())) {
          var name = new Name(type, Fingerprint.of(PlainFields.nameOf(field)));
          made.names().putIfAbsent(value, name);
          made.values().put(name.hash(), value);
        }
      } catch (IllegalAccessException | LinkageError ignored) {
        // No value can hold the constants of a class that failed to initialize.
      }
    }
    if (complete || !isInitializing()) {
      table = made;
    }
    return made;
  }

  private static boolean isInitializing() {
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("<clinit>")));
  }

  /**
   * Sharing an object that callers may change would break the promise of a copy, so that is done
   * only where a copy is of no use: where identity is all that tells the instances apart.
   */
  private boolean counts(Object value, Class<?> holder) throws IllegalAccessException {
    if (isDeclaredElsewhere(value)) {
      return true;
    } else if (value.getClass() != type || !keepsInstances) {
      return false;
    } else if (!Traits.comparesByIdentity(type)) {
      return (holder.isAssignableFrom(type) || holder.getEnclosingClass() == type)
          && looksImmutable(value);
    }
    return !(value instanceof Serializable)
        || looksImmutable(value)
        || type.isAnonymousClass()
        || Arrays.stream(type.getDeclaredConstructors())
            .allMatch(constructor -> Modifier.isPrivate(constructor.getModifiers()));
  }

  private static boolean looksImmutable(Object value) throws IllegalAccessException {
    Class<?> level = value.getClass();
    for (; !SerialReflection.isJdk(level); level = level.getSuperclass()) {
      for (Field field : level.getDeclaredFields()) {
        int modifiers = field.getModifiers();
        if (!Modifier.isStatic(modifiers)
            && (!Modifier.isFinal(modifiers)
                || (field.trySetAccessible() && isMutableJdkValue(field.get(value))))) {
          return false;
        }
      }
    }
    return !isMutableJdkClass(level);
  }

  private static boolean isMutableJdkValue(@Nullable Object value) {
    return value != null && isMutableJdkClass(value.getClass());
  }

  /** The JDK's immutable and unmodifiable collections are all nested classes. */
  private static boolean isMutableJdkClass(Class<?> type) {
    boolean container = Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type);
    return SerialReflection.isJdk(type)
        && !Modifier.isAbstract(type.getModifiers())
        && ((container && !type.isMemberClass())
            || Date.class.isAssignableFrom(type)
            || Appendable.class.isAssignableFrom(type)
            || type.getPackageName().equals("java.util.concurrent.atomic"));
  }

  private static void write(Object value, Encoder encoder) throws IOException {
    Name name = (Name) value;
    encoder.writeObject(name.owner());
    encoder.out().writeFixedLong(name.hash());
  }

  private static Object read(Decoder decoder) throws IOException {
    Class<?> owner = (Class<?>) decoder.readNonNull();
    long hash = decoder.in().readFixedLong();
    StaticConstants constants = decoder.classes().planOf(owner).traits().constants();
    Object value = constants == null ? null : constants.table().values().get(hash);
    if (value == null) {
      throw CodecException.anotherVersion(owner);
    }
    return value;
  }
}
