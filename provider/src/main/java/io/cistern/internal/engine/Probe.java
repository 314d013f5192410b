package io.cistern.internal.engine;

import org.jspecify.annotations.Nullable;

/**
 * The key of an operation on a {@link Region}, and what a read found out. One thread reuses it, so
 * that a read need allocate nothing but its result.
 */
public final class Probe {
  private static final byte[] NO_BYTES = {};

  final byte[] buffer;
  byte[] key = NO_BYTES;
  int keyLength;
  int hash;

  int valueLength;
  boolean raw;
  boolean expired;
  long deadline;
  long readAt;

  /** Creates a probe into whose own buffer encoded values of up to so many bytes are read. */
  public Probe(int bufferSize) {
    buffer = bufferSize == 0 ? NO_BYTES : new byte[bufferSize];
  }

  /** Points the probe at the key in the first {@code length} bytes, which are not copied. */
  @SuppressWarnings("ReferenceEquality")
  public Probe aim(byte[] bytes, int length, int keyHash) {
    // Storing a reference costs a garbage collector's barrier, and the array rarely changes.
    if (key != bytes) {
      key = bytes;
    }
    keyLength = length;
    hash = keyHash;
    return this;
  }

  public int keyLength() {
    return keyLength;
  }

  public int hash() {
    return hash;
  }

  /** Returns how many bytes of the array that the last read returned are the value. */
  public int valueLength() {
    return valueLength;
  }

  /** Returns whether the value was put as raw. If so its array is new and exactly as long. */
  public boolean isRaw() {
    return raw;
  }

  /** Returns whether the last read came upon an entry whose time was up. */
  public boolean isExpired() {
    return expired;
  }

  /** Returns the deadline of the entry that the last read found. */
  public long deadline() {
    return deadline;
  }

  /** Returns when the last read found its entry, or -1 if that has no deadline. */
  public long readAt() {
    return readAt;
  }

  static void describe(@Nullable Probe out, int length, boolean raw, long deadline, long now) {
    if (out != null) {
      out.valueLength = length;
      out.raw = raw;
      out.deadline = deadline;
      out.readAt = now;
      out.expired = deadline <= now;
    }
  }

  static byte[] arrayFor(@Nullable Probe out, int length, boolean raw) {
    return out == null || raw || length > out.buffer.length ? new byte[length] : out.buffer;
  }
}
