package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.reflect.FieldPath;
import java.io.IOException;
import java.io.NotSerializableException;

/** Stands for a class that cannot be serialized, and says why and what to do about it. */
public record RefusingFormat<T>(Class<T> type, String fault, String cure) implements Format<T> {
  static final String LEAVE_IT_OUT =
      "Cache a record of the data in its place, mark its field transient in a Serializable class";

  /** Ends the fault of a class whose bytes are valid, but which this JVM may not rebuild. */
  private static final String DENIED = "has final fields that this JVM does not let Cistern set";

  public static <T> RefusingFormat<T> notData(Class<T> type, String why) {
    return new RefusingFormat<>(type, "is not Serializable, and " + why, LEAVE_IT_OUT);
  }

  public static <T> RefusingFormat<T> finalFieldsDenied(Class<T> type) {
    return new RefusingFormat<>(
        type,
        "is not Serializable, and " + DENIED,
        "Make it Serializable or a record, run with --enable-final-field-mutation");
  }

  /** Returns what to throw for bytes that hold an instance of the class. */
  public CodecException unreadable() {
    String name = type.getTypeName();
    return fault.endsWith(DENIED)
        ? CodecException.localOnly(
            "Cannot deserialize a %s: it %s. %s.".formatted(name, fault, cure), type)
        : CodecException.damaged("they hold a %s, which %s".formatted(name, fault));
  }

  public static String cureForClosed(Class<?> type) {
    return "Make it Serializable, open its package to Cistern (opens %s to io.cistern)"
        .formatted(type.getPackageName());
  }

  @Override
  public void write(T value, Encoder encoder) throws IOException {
    throw new RefusedException(this, value);
  }

  @Override
  public T read(Decoder decoder) {
    throw unreadable();
  }

  /** Carries the refused object, in the type of exception that a {@code writeObject} expects. */
  public static final class RefusedException extends NotSerializableException {
    private static final long serialVersionUID = 1L;

    private final transient RefusingFormat<?> refusal;
    private final transient Object culprit;

    public RefusedException(RefusingFormat<?> refusal, Object culprit) {
      super(culprit.getClass().getName());
      this.refusal = refusal;
      this.culprit = culprit;
    }

    public CodecException explain(Object root) {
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
