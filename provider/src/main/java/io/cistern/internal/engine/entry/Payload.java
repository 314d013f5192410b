package io.cistern.internal.engine.entry;

/**
 * What a put stores under its key.
 *
 * @param bytes holds the value in its first {@code length} bytes
 * @param raw comes back as {@link Probe#isRaw}
 * @param deadlineIfNew for a key that is absent or has expired
 * @param deadlineIfPresent for one that is replaced; may be {@link Deadlines#KEEP}
 * @param cost how dear the value is to rebuild, or zero
 * @param isHeld see {@link #held}
 */
@SuppressWarnings("ArrayRecordComponent") // never compared, and copying is the cost to avoid
public record Payload(
    byte[] bytes,
    int length,
    boolean raw,
    long deadlineIfNew,
    long deadlineIfPresent,
    long cost,
    boolean isHeld) {

  /** Creates a payload that is evictable and has no cost. */
  public Payload(byte[] bytes, int length, boolean raw, long ifNew, long ifPresent) {
    this(bytes, length, raw, ifNew, ifPresent, 0, false);
  }

  /**
   * Returns the same for an entry that is not evicted until it expires, is replaced or removed, or
   * its hold is ended.
   */
  public Payload held() {
    return new Payload(bytes, length, raw, deadlineIfNew, deadlineIfPresent, cost, true);
  }

  public long deadlineReplacing(long previous) {
    return deadlineIfPresent == Deadlines.KEEP ? previous : deadlineIfPresent;
  }

  /** Returns whether the entry is evictable and has no cost. */
  public boolean isPlain() {
    return cost == 0 && !isHeld;
  }

  public int flags() {
    return (raw ? Entries.RAW : 0) | (isHeld ? Entries.HELD : 0);
  }

  /** Returns the number of binary digits in the cost. */
  public int costLevel() {
    return Long.SIZE - Long.numberOfLeadingZeros(cost);
  }
}
