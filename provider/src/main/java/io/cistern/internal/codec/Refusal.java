package io.cistern.internal.codec;

import java.io.IOException;
import java.io.NotSerializableException;

/** The format of a class that has none: it says what is wrong and how to put it right. */
record Refusal<T>(Class<T> type, String fault, String cure) implements Format<T> {
  static <T> Refusal<T> notSerializable(Class<T> type) {
    String cure =
        SerialReflection.isJdk(type)
            ? "Use a serializable type in its place, mark its field transient"
            : "Make it Serializable or a record, mark its field transient";
    return new Refusal<>(type, "is not Serializable", cure);
  }

  @Override
  public void write(T value, Encoder encoder) throws IOException {
    throw new Raised(this, value);
  }

  @Override
  public T read(Decoder decoder) {
    throw CodecException.damaged("they hold a %s, which %s".formatted(type.getTypeName(), fault));
  }

  /** Carries the refused object up, as the exception that a {@code writeObject} would expect. */
  static final class Raised extends NotSerializableException {
    private static final long serialVersionUID = 1L;

    private final transient Refusal<?> refusal;
    private final transient Object culprit;

    Raised(Refusal<?> refusal, Object culprit) {
      super(culprit.getClass().getName());
      this.refusal = refusal;
      this.culprit = culprit;
    }

    CodecException explain(Object root) {
      String subject =
          culprit == root
              ? "it"
              : "%s, at %s,"
                  .formatted(culprit.getClass().getTypeName(), FieldPath.between(root, culprit));
      return new CodecException(
          "Cannot serialize a %s: %s %s. %s, give the cache or the type a Serializer, or store by reference."
              .formatted(root.getClass().getTypeName(), subject, refusal.fault(), refusal.cure()),
          this,
          culprit.getClass());
    }
  }
}
