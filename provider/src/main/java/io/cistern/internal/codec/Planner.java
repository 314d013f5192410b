package io.cistern.internal.codec;

import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses the format of each class. */
final class Planner {
  /** The order numbers them in bytes that travel, so a new format goes at the very end. */
  static final List<Format<?>> BUILT_IN_ORDER =
      Stream.of(
              ValueFormats.all(),
              TimeFormats.all(),
              ArrayFormats.ofPrimitives(),
              CollectionFormats.all(),
              MapFormats.all(),
              ViewFormats.all())
          .flatMap(List::stream)
          .toList();

  private static final Map<Class<?>, Format<?>> BUILT_IN =
      BUILT_IN_ORDER.stream().collect(Collectors.toUnmodifiableMap(Format::type, format -> format));

  private final ClassLoader loader;
  private final RegisteredSerializers serializers;
  private final HibernateTypes hibernateTypes;
  private final Setters setters;
  private final Set<String> warnedFields = ConcurrentHashMap.newKeySet();

  /** Creates a planner for bytes that stay in this process or, if portable, that leave it. */
  Planner(ClassLoader loader, boolean portable, Setters setters) {
    this.setters = setters;
    this.hibernateTypes = new HibernateTypes(portable);
    this.loader = loader;
    this.serializers = new RegisteredSerializers(loader);
  }

  ClassLoader loader() {
    return loader;
  }

  Setters setters() {
    return setters;
  }

  /** Returns a plan that has no id yet. */
  Plan plan(Class<?> type) {
    Class<?> namesake = find(type.getName(), loader);
    boolean shadowed = namesake != null && namesake != type;
    Format<?> format = serializers.formatFor(type);
    if (format == null) {
      format = directFormat(type);
    }
    if (format != null) {
      return Plan.of(type, format, shadowed);
    }
    PlainFields plain =
        isOrdinary(type) ? PlainFields.inheritedBy(type, setters, warnedFields) : null;
    format = reflectiveFormat(type, plain);
    if (format instanceof Refusal) {
      plain = null;
    }
    if (format == null || shadowed) {
      return new Plan(-1, type, format, shadowed, null, null, plain);
    }
    return new Plan(
        -1,
        type,
        format,
        false,
        SerialReflection.writeReplace(type),
        SerialReflection.readResolve(type),
        plain);
  }

  /** Returns whether Java serialization writes the class's instances field by field. */
  private static boolean isOrdinary(Class<?> type) {
    return Serializable.class.isAssignableFrom(type)
        && !Externalizable.class.isAssignableFrom(type)
        && !SerialReflection.isJdk(type)
        && !type.isHidden()
        && !Modifier.isAbstract(type.getModifiers());
  }

  /** Returns the class that {@code loader} knows by a name, if any. */
  static @Nullable Class<?> find(String name, ClassLoader loader) {
    try {
      return Class.forName(name, false, loader);
    } catch (ClassNotFoundException | NoClassDefFoundError e) {
      return null;
    }
  }

  private @Nullable Format<?> directFormat(Class<?> type) {
    if (BUILT_IN.containsKey(type)) {
      return BUILT_IN.get(type);
    } else if (Object[].class.isAssignableFrom(type)) {
      return ArrayFormats.ofObjects(type);
    } else if (Enum.class.isAssignableFrom(type) && type != Enum.class) {
      return ValueFormats.ofEnum(type);
    } else if ("java.sql".equals(type.getModule().getName())) {
      return SqlFormats.of(type);
    }
    return hibernateTypes.formatFor(type);
  }

  private @Nullable Format<?> reflectiveFormat(Class<?> type, @Nullable PlainFields plain) {
    if (type.isRecord()) {
      return RecordFormat.of(type);
    } else if (!Serializable.class.isAssignableFrom(type)) {
      return Refusal.notSerializable(type);
    } else if (SerialReflection.isJdk(type)
        || type.isHidden()
        || Modifier.isAbstract(type.getModifiers())) {
      return null;
    } else if (Externalizable.class.isAssignableFrom(type)) {
      return ExternalizableFormat.of(type);
    }
    return ObjectFormat.of(type, plain, setters);
  }
}
