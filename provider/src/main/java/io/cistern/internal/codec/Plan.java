package io.cistern.internal.codec;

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
record Plan(
    int id,
    Class<?> type,
    @Nullable Format<?> format,
    boolean shadowed,
    @Nullable MethodHandle writeReplace,
    @Nullable MethodHandle readResolve,
    @Nullable PlainFields plainFields,
    Traits traits) {

  /** Returns the plan of a class whose format, or else Java serialization, does everything. */
  static Plan of(Class<?> type, @Nullable Format<?> format, boolean shadowed) {
    return new Plan(-1, type, format, shadowed, null, null, null, Traits.NONE);
  }

  /** Returns whether a Java stream can carry the instances whole only in {@link Parcels}. */
  boolean needsParcel() {
    return plainFields != null && plainFields.addsToJava() && !(format instanceof Refusal);
  }

  Plan withId(int newId) {
    return new Plan(newId, type, format, shadowed, writeReplace, readResolve, plainFields, traits);
  }
}
