package io.cistern.internal.engine.entry;

import org.jspecify.annotations.Nullable;

/**
 * The key of an operation on a cache, and what a read found out. One thread reuses it, so that a
 * read need allocate nothing but its result.
 */
public final class Probe {
  private static final byte[] NO_BYTES = {};

  private final byte[] buffer;
  private byte[] key = NO_BYTES;
  private int keyLength;
  private int hash;
  private boolean hashIsGiven;
  private int valueLength;
  private boolean raw;
  private boolean expired;
  private long deadline;
  private long readAt;

  /** Creates a probe into whose own buffer encoded values of up to this many bytes are read. */
  public Probe(int bufferSize) {
    buffer = bufferSize == 0 ? NO_BYTES : new byte[bufferSize];
  }

  /**
   * Points the probe at the key in the first {@code length} bytes, which are not copied. The hash
   * is the caller's, so an entry has to store it; see {@link KeyHasher#aim} for the other kind.
   */
  @SuppressWarnings("ReferenceEquality")
  public Probe aim(byte[] bytes, int length, int keyHash) {
    // Storing a reference costs a garbage collector's barrier, and the array rarely changes.
    if (key != bytes) {
      key = bytes;
    }
    keyLength = length;
    hash = keyHash;
    hashIsGiven = true;
    return this;
  }

  Probe withHashOfBytes() {
    hashIsGiven = false;
    return this;
  }

  /** Returns whether the hash is the caller's, and not that of the key's bytes. */
  public boolean isHashGiven() {
    return hashIsGiven;
  }

  /** Returns the array that starts with the key. */
  public byte[] key() {
    return key;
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

  /** Notes what a read found, if the reader gave a probe. */
  public static void describe(
      @Nullable Probe out, int length, boolean raw, long deadline, long now) {
    if (out != null) {
      out.valueLength = length;
      out.raw = raw;
      out.deadline = deadline;
      out.readAt = now;
      out.expired = deadline <= now;
    }
  }

  /** Returns the array to read a value into. */
  public static byte[] arrayFor(@Nullable Probe out, int length, boolean raw) {
    return out == null || raw || length > out.buffer.length ? new byte[length] : out.buffer;
  }
}
