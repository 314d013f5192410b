package io.cistern.internal.codec;

import org.jspecify.annotations.Nullable;

/** A failure to encode or decode. The message gives the cause and what to do about it. */
public final class CodecException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final boolean localOnly;
  private final transient @Nullable Class<?> culprit;

  public CodecException(String message) {
    this(message, null, null, false);
  }

  public CodecException(@Nullable Class<?> culprit, String message) {
    this(message, null, culprit, false);
  }

  public CodecException(String message, @Nullable Throwable cause) {
    this(message, cause, null, false);
  }

  public CodecException(String message, @Nullable Throwable cause, @Nullable Class<?> culprit) {
    this(message, cause, culprit, false);
  }

  private CodecException(
      String message, @Nullable Throwable cause, @Nullable Class<?> culprit, boolean localOnly) {
    super(message, cause);
    this.culprit = culprit;
    this.localOnly = localOnly;
  }

  /** Reports a valid value that cannot pass between this process and others. */
  public static CodecException localOnly(String message, Class<?> culprit) {
    return new CodecException(message, null, culprit, true);
  }

  /**
   * Returns the class that could not be copied, which may lie deep inside the key or value. Returns
   * null if no class is at fault, as when the bytes are damaged.
   */
  public @Nullable Class<?> culprit() {
    return culprit;
  }

  public boolean isLocalOnly() {
    return localOnly;
  }

  /** Reports bytes that no encoder wrote. */
  public static CodecException damaged(String what) {
    return new CodecException("The stored bytes are damaged: " + what + ".");
  }

  public static CodecException anotherVersion(Class<?> type) {
    return new CodecException(
        "The stored bytes were written with another version of %s.".formatted(type.getTypeName()));
  }

  public static CodecException anotherSerializer() {
    return new CodecException("The stored bytes were written by another serializer.");
  }
}
