package io.cistern.internal.engine.entry;

/** A copy of a key as a cache holds it. */
@SuppressWarnings("ArrayRecordComponent") // never compared, and the array is the receiver's own
public record StoredKey(int hash, byte[] bytes) {}
