package io.cistern.internal.codec;

import java.io.Externalizable;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Modifier;
import java.util.AbstractMap;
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
              ViewFormats.all(),
              List.<Format<?>>of(Constants.FORMAT))
          .flatMap(List::stream)
          .toList();

  private static final Map<Class<?>, Format<?>> BUILT_IN =
      BUILT_IN_ORDER.stream().collect(Collectors.toUnmodifiableMap(Format::type, format -> format));

  private final ClassLoader loader;
  private final RegisteredSerializers serializers;
  private final HibernateTypes hibernateTypes;
  private final Setters setters;
  private final boolean portable;
  private final Set<String> warnedFields = ConcurrentHashMap.newKeySet();

  /** Creates a planner for bytes that stay in this process or, if portable, that leave it. */
  Planner(ClassLoader loader, boolean portable, Setters setters) {
    this.setters = setters;
    this.portable = portable;
    this.hibernateTypes = new HibernateTypes(portable);
    this.loader = loader;
    this.serializers = new RegisteredSerializers(loader);
  }

  ClassLoader loader() {
    return loader;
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
      Traits traits = type.isArray() ? Traits.ARRAY : Traits.NONE;
      return new Plan(-1, type, format, shadowed, null, null, null, traits);
    } else if (Snapshots.isView(type)) {
      var traits = new Traits(Traits.Kind.VIEW, null, Traits.comparesByIdentity(type), null);
      return new Plan(-1, type, null, false, Snapshots.REPLACE, null, null, traits);
    }
    return type.isRecord() || Serializable.class.isAssignableFrom(type)
        ? planSerializable(type, shadowed)
        : planPlain(type, shadowed);
  }

  private Plan planSerializable(Class<?> type, boolean shadowed) {
    PlainFields plain =
        isOrdinary(type) ? PlainFields.inheritedBy(type, setters, warnedFields) : null;
    Format<?> format = reflectiveFormat(type, plain);
    MethodHandle writeReplace =
        !portable && isJsonNode(type) ? null : SerialReflection.writeReplace(type);
    MethodHandle readResolve = SerialReflection.readResolve(type);
    boolean byIdentity = Traits.comparesByIdentity(type);
    // Other nodes may know no constants, and an equal copy does for a class that has equals.
    boolean keepsInstances =
        writeReplace == null && readResolve == null && (byIdentity || !portable);
    var traits =
        new Traits(
            Traits.Kind.OTHER,
            Machinery.kindOf(type),
            byIdentity,
            constantsOf(type, keepsInstances));
    boolean leftToJava = format == null || shadowed;
    return new Plan(
        -1,
        type,
        format,
        shadowed,
        leftToJava ? null : writeReplace,
        leftToJava ? null : readResolve,
        format instanceof Refusal ? null : plain,
        traits);
  }

  /**
   * Jackson's nodes replace themselves with JSON text, which rounds decimals and forgets the type
   * of numbers and binary data. Their fields are copied instead, except in bytes that other nodes
   * read.
   */
  private static boolean isJsonNode(Class<?> type) {
    String name = type.getPackageName();
    return name.equals("com.fasterxml.jackson.databind.node")
        || name.equals("tools.jackson.databind.node");
  }

  private <T> Plan planPlain(Class<T> type, boolean shadowed) {
    Format<T> format = PlainClasses.refusalOf(type, portable);
    PlainFields fields = null;
    if (format == null) {
      fields = PlainFields.allOf(type, setters);
      format =
          fields.canAllBeSet()
              ? ObjectFormat.ofPlain(type, fields)
              : Refusal.finalFieldsDenied(type);
    }
    var traits =
        new Traits(
            format instanceof Refusal ? Traits.Kind.OTHER : Traits.Kind.PLAIN,
            null,
            Traits.comparesByIdentity(type),
            constantsOf(type, /* keepsInstances= */ true));
    return new Plan(-1, type, format, shadowed, null, null, fields, traits);
  }

  /** No other process knows a lambda's class by its name. */
  private @Nullable Constants constantsOf(Class<?> type, boolean keepsInstances) {
    return SerialReflection.isJdk(type) || (portable && type.isHidden())
        ? null
        : Constants.of(type, keepsInstances && Machinery.kindOf(type) == null);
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
    } else if (type == AbstractMap.SimpleEntry.class && !portable) {
      return Snapshots.entryFormat();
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
