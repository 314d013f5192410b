package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.graph.ClassPlan.Traits;
import java.io.IOException;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * Applies the rules that depend on where in a value an object stands.
 *
 * <ul>
 *   <li>Plain objects and {@code NonDataClasses} may not hold each other, even if the latter are
 *       serializable. Otherwise a serializable proxy would be copied along with the bean behind it.
 *   <li>A sentinel or a comparator may be one of the {@link StaticConstants} of the object that
 *       holds it.
 *   <li>An object that is equal only to itself, in or as a plain object, may make a key unfindable.
 * </ul>
 */
public final class ContainmentRules {
  /** Describes the objects that enclose the current one. */
  public record Scope(
      boolean inPlain, @Nullable String inNonData, @Nullable StaticConstants constants) {}

  private static final Scope ROOT = new Scope(false, null, null);
  private static final Scope IN_PLAIN = new Scope(true, null, null);

  private final ClassTable classes;
  private Scope scope = ROOT;
  private @Nullable Class<?> comparedByIdentity;

  public ContainmentRules(ClassTable classes) {
    this.classes = classes;
  }

  /** Returns the first class met that could keep a copy of the value from being equal to it. */
  public @Nullable Class<?> comparedByIdentity() {
    return comparedByIdentity;
  }

  public Scope scope() {
    return scope;
  }

  public void restore(Scope outer) {
    scope = outer;
  }

  /** Checks an object, and treats it as enclosing those that follow until a {@link #restore}. */
  public void enter(Object value, ClassPlan plan) throws IOException {
    Traits traits = plan.traits();
    boolean serializableOrRecord = traits.kind() == Traits.Kind.OTHER;
    if (traits.comparedByIdentity()
        && (scope.inPlain() || !serializableOrRecord)
        && comparedByIdentity == null) {
      comparedByIdentity = plan.type();
    }
    if (!serializableOrRecord && scope.inNonData() != null) {
      throw new RefusingFormat.RefusedException(
          RefusingFormat.notData(plan.type(), "lies inside " + scope.inNonData()), value);
    } else if (traits.nonDataKind() != null && scope.inPlain()) {
      String fault = "is %s inside an object that is not Serializable";
      throw new RefusingFormat.RefusedException(
          new RefusingFormat<>(
              plan.type(), fault.formatted(traits.nonDataKind()), RefusingFormat.LEAVE_IT_OUT),
          value);
    }
    boolean inPlain = scope.inPlain() || traits.kind() == Traits.Kind.PLAIN;
    if (traits.nonDataKind() != null || traits.constants() != null || inPlain != scope.inPlain()) {
      String nonDataKind = traits.nonDataKind() != null ? traits.nonDataKind() : scope.inNonData();
      StaticConstants constants =
          traits.constants() != null ? traits.constants() : scope.constants();
      scope = inPlain && constants == null ? IN_PLAIN : new Scope(inPlain, nonDataKind, constants);
    }
  }

  /** Returns the name of an object that is a constant, and any other object as it is. */
  public @Nullable Object nameOrSelf(@Nullable Object value) {
    return value == null || Scalars.isScalar(value.getClass())
        ? value
        : nameOrSelf(value, classes.planOf(value.getClass()));
  }

  public Object nameOrSelf(Object value, ClassPlan plan) {
    Object named = nameAmong(plan.traits().constants(), value);
    return named == value && scope.constants() != null && mayBeDeclaredElsewhere(value, plan)
        ? nameAmong(scope.constants(), value)
        : named;
  }

  /** The comparator of a sorted collection is often a constant of its elements' class. */
  Object nameOrComparator(Comparator<?> comparator, Object element) {
    return mayBeDeclaredElsewhere(comparator, classes.planOf(comparator.getClass()))
        ? nameAmong(classes.planOf(element.getClass()).traits().constants(), comparator)
        : comparator;
  }

  private static boolean mayBeDeclaredElsewhere(Object value, ClassPlan plan) {
    return !(plan.format() instanceof FunctionFormat || plan.format() instanceof SerializerCodec)
        && StaticConstants.isDeclaredElsewhere(value);
  }

  private static Object nameAmong(@Nullable StaticConstants constants, Object value) {
    StaticConstants.Name name = constants == null ? null : constants.nameOf(value);
    return name == null ? value : name;
  }
}
