package io.cistern.internal.codec;

/** The first byte of every encoded object. Some tags also hold a small length. */
public final class Tag {
  static final int FALSE = 0;
  static final int TRUE = 1;
  static final int BYTE = 2;
  static final int SHORT = 3;
  static final int CHAR = 4;
  static final int FLOAT = 5;
  static final int DOUBLE = 6;

  /** The number of bytes that follow, 0 to 4, is added to this tag. */
  static final int INT = 7;

  /** The number of bytes that follow, 0 to 8, is added to this tag. */
  static final int LONG = INT + Integer.BYTES + 1;

  static final int BYTES = LONG + Long.BYTES + 1;
  static final int LATIN1 = BYTES + 1;
  static final int UTF16 = LATIN1 + 1;

  /** The length, which is below {@link #SHORT_LATIN1_LENGTHS}, is added to this tag. */
  static final int SHORT_LATIN1 = UTF16 + 1;

  static final int SHORT_LATIN1_LENGTHS = 40;

  /** The tags below this one belong to {@link Scalars}. */
  public static final int NULL = SHORT_LATIN1 + SHORT_LATIN1_LENGTHS;

  /** An object met before in this value, by its handle. */
  public static final int REFERENCE = NULL + 1;

  /** Precedes a value that holds a {@link #REFERENCE}, so that its reader keeps handles. */
  public static final int SHARED = REFERENCE + 1;

  /** A section of Java serialization that holds one object. */
  public static final int JAVA = SHARED + 1;

  /** A section of primitive data from {@code writeObject} or {@code writeExternal}. */
  public static final int BLOCK = JAVA + 1;

  /** Ends what such a method wrote. */
  public static final int END = BLOCK + 1;

  /** This tag and all above it start a class reference, and belong to {@code ClassTable}. */
  public static final int CLASS = END + 1;

  private Tag() {}
}
