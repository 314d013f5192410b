package io.cistern.internal.codec.graph;

import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/**
 * What one codec has decided about one class.
 *
 * @param id its place in the {@link ClassTable}
 * @param format null if only Java serialization can do it exactly
 * @param shadowed whether the manager's loader has another class of this name. The two may differ,
 *     so instances go to Java serialization with a full descriptor, to come back as the other.
 * @param writeReplace the class's method, unless the format or Java serialization covers it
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
  public static ClassPlan of(Class<?> type, @Nullable Format<?> format, boolean shadowed) {
    return new ClassPlan(-1, type, format, shadowed, null, null, null, Traits.NONE);
  }

  /**
   * Returns whether a Java stream can carry the instances whole only in {@code
   * PlainFieldTransport}.
   */
  public boolean needsParcel() {
    return plainFields != null && plainFields.addsToJava() && !(format instanceof RefusingFormat);
  }

  public ClassPlan withId(int newId) {
    return new ClassPlan(
        newId, type, format, shadowed, writeReplace, readResolve, plainFields, traits);
  }
}
