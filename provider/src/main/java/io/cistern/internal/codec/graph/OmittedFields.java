package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.graph.PlainFields.Omission;
import java.lang.reflect.Field;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides, for one attempt at encoding a value, which of its inherited {@link PlainFields} are left
 * out because what they hold cannot be copied.
 *
 * <p>A Java stream cannot undo a half-written object. So the first attempt leaves out only objects
 * whose own class is refused, and if it fails, the next tries each field's value by itself.
 */
public final class OmittedFields {
  /** Writes a whole value, or throws a {@link CodecException}. */
  public interface Attempt {
    void write(Object value, Output out, OmittedFields omissions);
  }

  private enum Policy {
    /** Keeps every value whose own class is not refused. */
    OPTIMISTIC,
    /** Keeps none, to learn whether the rest of an object can be written, or as a last resort. */
    TRIAL,
    /** Keeps the values that pass a trial. */
    TESTED,
    /** For a graph that is too deep: like TESTED, but drops values that inherit more objects. */
    SHALLOW
  }

  private final Policy policy;
  private final Attempt attempt;
  private boolean consulted;
  private @Nullable Map<Field, Omission> omitted;
  private @Nullable IdentityHashMap<Object, @Nullable String> faults;

  private OmittedFields(Policy policy, Attempt attempt) {
    this.policy = policy;
    this.attempt = attempt;
  }

  /** Writes {@code value} with as many of its inherited fields as can be copied. */
  public static void encode(Object value, Output out, Attempt attempt) {
    int start = out.size();
    var first = new OmittedFields(Policy.OPTIMISTIC, attempt);
    try {
      first.run(value, out);
      return;
    } catch (CodecException e) {
      if (!first.consulted || out.takesWholeValuesOnly()) {
        throw e;
      }
    }
    // This throws if the fault lies outside the inherited fields.
    attempt.write(value, new Output(64), new OmittedFields(Policy.TRIAL, attempt));
    for (Policy policy : List.of(Policy.TESTED, Policy.SHALLOW, Policy.TRIAL)) {
      try {
        out.truncate(start);
        new OmittedFields(policy, attempt).run(value, out);
        return;
      } catch (CodecException e) {
        if (policy == Policy.TRIAL) {
          throw e;
        }
      }
    }
  }

  private void run(Object value, Output out) {
    attempt.write(value, out, this);
    if (omitted != null && out.takesWholeValuesOnly()) {
      Omission first = omitted.values().iterator().next();
      throw new CodecException(
          first.field().getDeclaringClass(),
          "A copy would lack the inherited field %s. %s Mark the field transient if copies do not need it."
              .formatted(PlainFields.nameOf(first.field()), first.reason()));
    } else if (omitted != null) {
      omitted.values().forEach(Omission::warnOnce);
    }
  }

  /** Notes fields to warn of if the attempt succeeds. */
  void addAll(List<Omission> omissions) {
    for (int i = 0; i < omissions.size(); i++) {
      if (omitted == null) {
        omitted = new LinkedHashMap<>();
      }
      omitted.putIfAbsent(omissions.get(i).field(), omissions.get(i));
    }
  }

  /** Returns why the value of an inherited field is left out, or null if it is to be written. */
  @Nullable String faultOf(Object value, ClassTable classes) {
    if (classes.planOf(value.getClass()).format() instanceof RefusingFormat<?> refusal) {
      return "It holds a " + refusal.type().getTypeName() + ", which " + refusal.fault() + ".";
    }
    consulted = true;
    return switch (policy) {
      case OPTIMISTIC -> null;
      case TRIAL -> "It cannot be copied together with the rest of the value.";
      case TESTED, SHALLOW -> faultOnTrial(value);
    };
  }

  private @Nullable String faultOnTrial(Object value) {
    if (faults == null) {
      faults = new IdentityHashMap<>();
    }
    if (!faults.containsKey(value)) {
      var trial = new OmittedFields(Policy.TRIAL, attempt);
      try {
        attempt.write(value, new Output(64), trial);
        boolean deep = policy == Policy.SHALLOW && trial.consulted;
        faults.put(value, deep ? "It leads to objects that are nested too deeply." : null);
      } catch (CodecException e) {
        faults.put(value, e.getMessage());
      }
    }
    return faults.get(value);
  }
}
