package io.cistern.internal.codec.object;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.StandIn;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import io.cistern.internal.codec.graph.PlainFields;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.graph.StaticConstants;
import java.io.IOException;
import java.io.InvalidClassException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Carries objects with {@link PlainFields} through a Java stream, which would drop those fields.
 *
 * <pre>
 *   parcel = Object[] { ABSENT, shell, layout, value..., reference }
 *   shell  = StandIn(class, { layout, value... })
 * </pre>
 *
 * <p>A {@link StandIn} alone would break cycles, since it becomes its object only after its parts
 * have been read. So the <i>shell</i> holds just the values that cannot lead back to the object,
 * such as its identifier, and every reference to the object is written as one to the shell. The
 * <i>parcel</i> holds the other values. {@link #ABSENT} marks a parcel, and stands for a value that
 * is elsewhere or omitted.
 *
 * <p>If the class's own fields need Java serialization, the object itself is the shell.
 */
public final class PlainFieldsInJavaStream {
  private static final StandIn ABSENT = new StandIn(String.class, new Object[0]);

  /** How deep a value such as a composite identifier may be, and still go in the shell. */
  private static final int MAX_SHELL_DEPTH = 3;

  private static final int FIRST_VALUE = 3;

  private PlainFieldsInJavaStream() {}

  /** Tells one version of a class from another that a second class loader has by the same name. */
  private static int layoutOf(ClassPlan plan) {
    String own = plan.format() instanceof ObjectFormat<?> format ? format.describeLayers() : "";
    return (Objects.requireNonNull(plan.plainFields()).describe() + own).hashCode();
  }

  /** The writing side, for one stream. */
  static final class Packer {
    private final Encoder encoder;
    private final IdentityHashMap<Object, Object> shells = new IdentityHashMap<>();
    private final Map<Class<?>, Integer> layouts = new HashMap<>();

    Packer(Encoder encoder) {
      this.encoder = encoder;
    }

    /** Returns null unless the object has been packed. */
    @Nullable Object shellOf(Object object) {
      return shells.get(object);
    }

    /** Returns the object's parcel, which ends in null where the stream will put the reference. */
    @Nullable Object[] pack(Object object, ClassPlan plan) throws IOException {
      PlainFields plain = Objects.requireNonNull(plan.plainFields());
      List<@Nullable Object> late = new ArrayList<>();
      if (plan.format() instanceof ObjectFormat<?> format) {
        format.takeApart(object, late);
      } else {
        plain.takeApart(object, late);
      }
      late.replaceAll(encoder.containment()::nameOrSelf);
      plain.omit(late, ABSENT, encoder);
      Integer layout = layouts.computeIfAbsent(plan.type(), type -> layoutOf(plan));
      Object shell = object;
      if (plan.format() instanceof ObjectFormat) {
        List<@Nullable Object> early = new ArrayList<>(List.of(layout));
        for (int i = 0; i < late.size(); i++) {
          early.add(isSelfContained(late.get(i), MAX_SHELL_DEPTH) ? late.set(i, ABSENT) : ABSENT);
        }
        shell = new StandIn(plan.type(), early.toArray());
      }
      shells.put(object, shell);
      late.addAll(0, List.of(ABSENT, shell, layout));
      late.add(null);
      return late.toArray();
    }

    private boolean isSelfContained(@Nullable Object value, int depth) throws IOException {
      if (value == null || Scalars.isScalar(value.getClass())) {
        return true;
      }
      ClassPlan plan = encoder.classes().planOf(value.getClass());
      List<@Nullable Object> parts = new ArrayList<>();
      if (depth == 0 || plan.writeReplace() != null) {
        return false;
      } else if (plan.format() instanceof RecordFormat<?> record) {
        Collections.addAll(parts, record.takeApart(value));
      } else if (plan.format() instanceof ObjectFormat<?> format && !format.hasHooks()) {
        format.takeApart(value, parts);
      } else {
        return plan.format() instanceof SerializerCodec
            || (plan.format() instanceof FunctionFormat && !isContainer(value));
      }
      for (Object part : parts) {
        if (!isSelfContained(part, depth - 1)) {
          return false;
        }
      }
      return true;
    }

    private static boolean isContainer(Object value) {
      return value instanceof Iterable
          || value instanceof Map
          || value instanceof Map.Entry
          || value instanceof Optional
          || value instanceof Object[];
    }
  }

  /** The reading side, for one stream. */
  public static final class Unpacker {
    private final ClassTable classes;

    /** What {@link #ABSENT} becomes. It is a string because every serial filter admits those. */
    private final Object absent = new String(new char[] {'-'});

    /** A parcel may fill only these, so that foreign bytes cannot change any other object. */
    private final Set<Object> unfilled = Collections.newSetFromMap(new IdentityHashMap<>(4));

    private final Map<Class<?>, Integer> layouts = new HashMap<>();

    public Unpacker(ClassTable classes) {
      this.classes = classes;
    }

    /** Returns what a stand-in, a shell or a parcel stands for, and any other object as it is. */
    public @Nullable Object resolve(@Nullable Object value) throws IOException {
      if (value instanceof Object[] array && array.length > FIRST_VALUE && array[0] == absent) {
        return fill(array);
      } else if (value instanceof StandIn standIn) {
        return standIn.type() == ABSENT.type() ? absent : restore(standIn.type(), standIn.parts());
      }
      return value;
    }

    /** Returns the object that a stand-in with this type and these parts stands for. */
    private Object restore(Class<?> type, @Nullable Object[] parts) throws IOException {
      Format<?> format = classes.planOf(type).format();
      if (format instanceof ObjectFormat<?> objectFormat) {
        checkedPlan(type, parts[0]);
        Object shell = objectFormat.instantiate();
        objectFormat.assign(shell, Arrays.asList(parts).subList(1, parts.length), absent);
        unfilled.add(shell);
        return shell;
      } else if (type == Optional.class) {
        return Optional.ofNullable(parts[0]);
      } else if (type == byte[].class && parts[0] instanceof byte[] bytes) {
        return ObjectDecoder.decode(new Input(bytes, 0, bytes.length), classes);
      } else if (format instanceof RecordFormat<?> record) {
        return record.assemble(parts);
      } else if (format instanceof RefusingFormat<?> refusal) {
        throw refusal.unreadable();
      }
      throw new InvalidClassException(type.getName(), "is not a record in this class loader");
    }

    private Object fill(Object[] parcel) throws IOException {
      Object object = parcel[1];
      ClassPlan plan = checkedPlan(object.getClass(), parcel[2]);
      List<@Nullable Object> values = Arrays.asList(parcel).subList(FIRST_VALUE, parcel.length - 1);
      if (!(plan.format() instanceof ObjectFormat<?> format)) {
        StaticConstants constants = plan.traits().constants();
        if (constants != null && constants.nameOf(object) != null) {
          throw CodecException.damaged("they fill a constant");
        }
        Objects.requireNonNull(plan.plainFields()).assign(object, values, absent);
      } else if (unfilled.remove(object)) {
        format.assign(object, values, absent);
      } else {
        throw CodecException.damaged("they fill an object that they did not make");
      }
      return object;
    }

    private ClassPlan checkedPlan(Class<?> type, @Nullable Object layout)
        throws InvalidClassException {
      ClassPlan plan = classes.planOf(type);
      if (!plan.needsParcel()
          || !layouts.computeIfAbsent(type, same -> layoutOf(plan)).equals(layout)) {
        throw new InvalidClassException(type.getName(), "was stored with other fields");
      }
      return plan;
    }
  }
}
