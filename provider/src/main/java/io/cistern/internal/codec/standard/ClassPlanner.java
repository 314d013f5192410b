package io.cistern.internal.codec.standard;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.StandIn;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.ClassPlan.Traits;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.PlainFields;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.graph.StaticConstants;
import io.cistern.internal.codec.jdk.ArrayFormats;
import io.cistern.internal.codec.jdk.CollectionFormats;
import io.cistern.internal.codec.jdk.MapFormats;
import io.cistern.internal.codec.jdk.SqlFormats;
import io.cistern.internal.codec.jdk.TimeFormats;
import io.cistern.internal.codec.jdk.ValueFormats;
import io.cistern.internal.codec.jdk.WrapperFormats;
import io.cistern.internal.codec.object.ExternalizableFormat;
import io.cistern.internal.codec.object.ObjectFormat;
import io.cistern.internal.codec.object.PlainClasses;
import io.cistern.internal.codec.object.RecordFormat;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.reflect.NonDataClasses;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.internal.codec.reflect.ViewSnapshots;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Modifier;
import java.util.AbstractMap;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the format of each class on first use. It is also the class table for bytes that stay in
 * this process, and numbers the classes in that order. The numbers mean nothing to another table,
 * unless they come from {@link ClassNumbers}.
 */
public final class ClassPlanner extends ClassTable {
  /** A format's index gives its number in portable bytes, so add new formats at the very end. */
  public static final List<Format<?>> BUILT_IN_ORDER =
      Stream.of(
              ValueFormats.all(),
              TimeFormats.all(),
              ArrayFormats.ofPrimitives(),
              CollectionFormats.all(),
              MapFormats.all(),
              WrapperFormats.all(),
              List.<Format<?>>of(StaticConstants.FORMAT, HibernateCollections.UNLOADED))
          .flatMap(List::stream)
          .toList();

  private static final Map<Class<?>, Format<?>> BUILT_IN =
      BUILT_IN_ORDER.stream().collect(Collectors.toUnmodifiableMap(Format::type, format -> format));

  private final ClassLoader loader;
  private final RegisteredSerializers serializers;
  private final ColumnTypeIds columnTypes;
  private final FieldSetters setters;
  private final boolean portable;
  private final @Nullable ClassNumbers numbers;
  private final Set<String> warnedFields = ConcurrentHashMap.newKeySet();
  private final Map<Class<?>, ClassPlan> byClass = new ConcurrentHashMap<>();
  private volatile @Nullable ClassPlan[] byId = new ClassPlan[0];

  /** Creates a planner for bytes that stay in this process or, if portable, that leave it. */
  public ClassPlanner(ClassLoader loader, boolean portable, FieldSetters setters) {
    this(loader, portable, setters, null);
  }

  ClassPlanner(
      ClassLoader loader, boolean portable, FieldSetters setters, @Nullable ClassNumbers numbers) {
    this.numbers = numbers;
    this.setters = setters;
    this.portable = portable;
    this.columnTypes = new ColumnTypeIds(portable);
    this.loader = loader;
    this.serializers = new RegisteredSerializers(loader);
  }

  public static boolean isBuiltIn(Class<?> type) {
    return BUILT_IN.containsKey(type);
  }

  @Override
  public ClassLoader loader() {
    return loader;
  }

  @Override
  public ClassPlan planOf(Class<?> type) {
    ClassPlan plan = byClass.get(type);
    // Planning loads and initializes classes, which is user code, so it runs outside the lock.
    if (plan != null) {
      return plan;
    }
    ClassPlan draft = plan(type);
    return add(draft, numbers == null ? -1 : numbers.numberOf(draft));
  }

  private synchronized ClassPlan add(ClassPlan draft, int number) {
    ClassPlan plan = byClass.get(draft.type());
    if (plan == null) {
      plan = draft.withId(number < 0 ? byId.length : number);
      @Nullable ClassPlan[] grown = Arrays.copyOf(byId, Math.max(byId.length, plan.id() + 1));
      grown[plan.id()] = plan;
      byId = grown;
      byClass.put(plan.type(), plan);
    }
    return plan;
  }

  @Override
  public int numberOf(ClassPlan plan) {
    return plan.id();
  }

  @Override
  public @Nullable ClassPlan planAt(long number) {
    @Nullable ClassPlan[] plans = byId;
    ClassPlan plan = number < plans.length ? plans[(int) number] : null;
    return plan != null || numbers == null ? plan : planOfEarlierRun(numbers, number);
  }

  private ClassPlan planOfEarlierRun(ClassNumbers stored, long number) {
    Class<?> type = stored.classOf(number, loader);
    if (type == null) {
      throw new CodecException(
          "Cannot deserialize the stored bytes: an earlier run wrote them, with a class that has since changed or gone, or that is not kept.");
    }
    ClassPlan plan = planOf(type);
    if (plan.id() != number) {
      throw CodecException.anotherVersion(type);
    }
    return plan;
  }

  @Override
  public boolean needsDescriptor(ClassPlan plan) {
    return plan.shadowed() && plan.type() != StandIn.class;
  }

  /** Returns a plan that has no id yet. */
  private ClassPlan plan(Class<?> type) {
    Class<?> namesake = SerialReflection.findClass(type.getName(), loader);
    boolean shadowed = namesake != null && namesake != type;
    Format<?> format = serializers.formatFor(type);
    if (format == null) {
      format = directFormat(type);
    }
    if (format != null) {
      Traits traits = type.isArray() ? Traits.ARRAY : Traits.NONE;
      return new ClassPlan(-1, type, format, shadowed, null, null, null, traits);
    } else if (ViewSnapshots.isView(type)) {
      var traits = new Traits(Traits.Kind.VIEW, null, Traits.comparesByIdentity(type), null);
      return new ClassPlan(-1, type, null, false, ViewSnapshots.REPLACE, null, null, traits);
    } else if (portable && HibernateCollections.includes(type)) {
      // The format only reads, for an application that has allowed Hibernate's own package.
      var traits = new Traits(Traits.Kind.VIEW, null, false, null);
      return new ClassPlan(
          -1,
          type,
          reflectiveFormat(type, null),
          false,
          HibernateCollections.REPLACE,
          null,
          null,
          traits);
    }
    return type.isRecord() || Serializable.class.isAssignableFrom(type)
        ? planSerializable(type, shadowed)
        : planPlain(type, shadowed);
  }

  private ClassPlan planSerializable(Class<?> type, boolean shadowed) {
    PlainFields plain =
        isOrdinary(type) ? PlainFields.inheritedBy(type, setters, warnedFields) : null;
    Format<?> format = reflectiveFormat(type, plain);
    MethodHandle writeReplace =
        !portable && isJsonNode(type) ? null : SerialReflection.writeReplace(type);
    MethodHandle readResolve = SerialReflection.readResolve(type);
    boolean byIdentity = Traits.comparesByIdentity(type);
    // Other processes may lack or change constants, and a class with equals is served by an equal
    // copy.
    boolean keepsInstances =
        writeReplace == null
            && readResolve == null
            && (byIdentity || (!portable && numbers == null));
    var traits =
        new Traits(
            Traits.Kind.OTHER,
            NonDataClasses.kindOf(type),
            byIdentity,
            constantsOf(type, keepsInstances));
    boolean leftToJava = format == null || shadowed;
    return new ClassPlan(
        -1,
        type,
        format,
        shadowed,
        leftToJava ? null : writeReplace,
        leftToJava ? null : readResolve,
        format instanceof RefusingFormat ? null : plain,
        traits);
  }

  /**
   * Jackson's nodes replace themselves with JSON text, which rounds decimals and forgets the type
   * of numbers and binary data. Their fields are copied instead, except in portable bytes.
   */
  private static boolean isJsonNode(Class<?> type) {
    String name = type.getPackageName();
    return name.equals("com.fasterxml.jackson.databind.node")
        || name.equals("tools.jackson.databind.node");
  }

  private <T> ClassPlan planPlain(Class<T> type, boolean shadowed) {
    Format<T> format = PlainClasses.refusalOf(type, portable);
    PlainFields fields = null;
    if (format == null) {
      fields = PlainFields.allOf(type, setters);
      format =
          fields.canAllBeSet()
              ? ObjectFormat.ofPlain(type, fields)
              : RefusingFormat.finalFieldsDenied(type);
    }
    var traits =
        new Traits(
            format instanceof RefusingFormat ? Traits.Kind.OTHER : Traits.Kind.PLAIN,
            null,
            Traits.comparesByIdentity(type),
            constantsOf(type, numbers == null || Traits.comparesByIdentity(type)));
    return new ClassPlan(-1, type, format, shadowed, null, null, fields, traits);
  }

  /** No other process knows a lambda's class by its name. */
  private @Nullable StaticConstants constantsOf(Class<?> type, boolean keepsInstances) {
    return SerialReflection.isJdk(type) || (portable && type.isHidden())
        ? null
        : StaticConstants.of(type, keepsInstances && NonDataClasses.kindOf(type) == null);
  }

  /** Returns whether Java serialization writes the class's instances field by field. */
  private static boolean isOrdinary(Class<?> type) {
    return Serializable.class.isAssignableFrom(type)
        && !Externalizable.class.isAssignableFrom(type)
        && !SerialReflection.isJdk(type)
        && !type.isHidden()
        && !Modifier.isAbstract(type.getModifiers());
  }

  private @Nullable Format<?> directFormat(Class<?> type) {
    if (BUILT_IN.containsKey(type)) {
      return BUILT_IN.get(type);
    } else if (type == AbstractMap.SimpleEntry.class && !portable) {
      return MapFormats.simpleEntry();
    } else if (Object[].class.isAssignableFrom(type)) {
      return ArrayFormats.ofObjects(type);
    } else if (Enum.class.isAssignableFrom(type) && type != Enum.class) {
      return ValueFormats.ofEnum(type);
    } else if ("java.sql".equals(type.getModule().getName())) {
      return SqlFormats.of(type);
    }
    return columnTypes.formatFor(type);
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
