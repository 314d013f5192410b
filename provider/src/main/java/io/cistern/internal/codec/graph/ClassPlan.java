package io.cistern.internal.codec.graph;

import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/**
 * What one codec has decided about one class.
 *
 * @param id its place in the {@link ClassTable}
 * @param format null if only Java serialization can do it exactly
 * @param shadowed whether the manager's loader has another class of this name. The two may differ,
 *     so instances go to Java serialization with a full descriptor, and are decoded as that other
 *     class.
 * @param writeReplace the class's hook, or null if the format or Java serialization takes care of
 *     it
 * @param readResolve likewise
 * @param plainFields the fields that Java serialization would leave out, if there are any
 */
public record ClassPlan(
    int id,
    Class<?> type,
    @Nullable Format<?> format,
    boolean shadowed,
    @Nullable MethodHandle writeReplace,
    @Nullable MethodHandle readResolve,
    @Nullable PlainFields plainFields,
    Traits traits) {

  /** Returns the plan of a class whose format, or else Java serialization, does everything. */
  public static ClassPlan of(Class<?> type, @Nullable Format<?> format) {
    return new ClassPlan(-1, type, format, false, null, null, null, Traits.NONE);
  }

  /** Returns whether a Java stream needs {@code PlainFieldsInJavaStream} to keep all the fields. */
  public boolean needsParcel() {
    return plainFields != null && plainFields.addsToJava() && !(format instanceof RefusingFormat);
  }

  public ClassPlan withId(int newId) {
    return new ClassPlan(
        newId, type, format, shadowed, writeReplace, readResolve, plainFields, traits);
  }

  /**
   * What {@link ContainmentRules} needs to know of a class.
   *
   * @param nonDataKind what the class is if it is not data, in the words of {@code NonDataClasses}
   * @param comparedByIdentity whether it keeps {@code Object}'s {@code equals}
   * @param constants null if no static field could hold a constant
   */
  public record Traits(
      Kind kind,
      @Nullable String nonDataKind,
      boolean comparedByIdentity,
      @Nullable StaticConstants constants) {
    public static final Traits NONE = new Traits(Kind.OTHER, null, false, null);
    public static final Traits ARRAY = new Traits(Kind.OTHER, null, true, null);

    public enum Kind {
      /** Not {@code Serializable}, and copied field by field. */
      PLAIN,
      /** Copied as a snapshot. */
      VIEW,
      OTHER
    }

    public static boolean comparesByIdentity(Class<?> type) {
      try {
        return type.getMethod("equals", Object.class).getDeclaringClass() == Object.class;
      } catch (NoSuchMethodException | LinkageError e) {
        return true;
      }
    }
  }
}
