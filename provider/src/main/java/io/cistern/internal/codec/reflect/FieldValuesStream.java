package io.cistern.internal.codec.reflect;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.lang.invoke.MethodHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The stream from which {@link SerialReflection#defaultReadObject} takes the values it sets. */
public final class FieldValuesStream extends ObjectInputStream {
  private @Nullable GetField values;

  public FieldValuesStream() throws IOException {}

  public void assign(MethodHandle defaultReadObject, Object owner, GetField newValues)
      throws IOException {
    values = newValues;
    try {
      defaultReadObject.invokeExact(owner, (ObjectInputStream) this);
    } catch (Throwable e) {
      throw SerialReflection.rethrow(e);
    }
  }

  @Override
  public GetField readFields() {
    return Objects.requireNonNull(values);
  }
}
