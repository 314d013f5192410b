package io.cistern.internal.codec.graph;

import org.jspecify.annotations.Nullable;

/**
 * What {@link NestingRules} needs to know of a class.
 *
 * @param nonDataKind what the class is if it is not data, in the words of {@code NonDataClasses}
 * @param comparedByIdentity whether it keeps {@code Object}'s {@code equals}
 * @param constants null if it has no static field that could hold one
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
