package io.cistern.internal.codec;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Carries an object through a Java stream that would refuse it or bypass its serializer. It is a
 * record so that a cycle through it behaves as through any serializable record.
 */
@SuppressWarnings({
  "ArrayRecordComponent",
  "serial"
}) // Never compared; the stream checks the parts.
public record StandIn(Class<?> type, @Nullable Object[] parts) implements Serializable {}
