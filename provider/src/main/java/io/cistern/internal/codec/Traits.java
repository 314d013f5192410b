package io.cistern.internal.codec;

import org.jspecify.annotations.Nullable;

/**
 * What {@link Vetting} needs to know of a class.
 *
 * @param machinery what the class is if it is not data, in the words of {@link Machinery}
 * @param comparedByIdentity whether it keeps {@code Object}'s {@code equals}
 * @param constants null if it has no static field that could hold one
 */
record Traits(
    Kind kind,
    @Nullable String machinery,
    boolean comparedByIdentity,
    @Nullable Constants constants) {
  static final Traits NONE = new Traits(Kind.OTHER, null, false, null);
  static final Traits ARRAY = new Traits(Kind.OTHER, null, true, null);

  enum Kind {
    /** Not {@code Serializable}, and copied field by field. */
    PLAIN,
    /** Copied as a {@link Snapshots snapshot}. */
    VIEW,
    OTHER
  }

  static boolean comparesByIdentity(Class<?> type) {
    try {
      return type.getMethod("equals", Object.class).getDeclaringClass() == Object.class;
    } catch (NoSuchMethodException | LinkageError e) {
      return true;
    }
  }
}
