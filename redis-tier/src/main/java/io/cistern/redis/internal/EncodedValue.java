package io.cistern.redis.internal;

/**
 * A value that is ready to be stored.
 *
 * @param raw whether it is a {@code byte[]} that goes as it is
 * @param bytes holds the payload in its first {@code length} bytes
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record EncodedValue(Object value, boolean raw, byte[] bytes, int length) {}
