package io.cistern.internal.engine.entry;

/**
 * Deadlines are milliseconds of the pool's clock. An entry has expired once now reaches it. No
 * value from {@link #NOT_YET} up ever expires; those below {@link #NEVER} encode the end of a hold.
 */
public final class Deadlines {
  /** No deadline. An entry stored with it has no room for one, and is smaller. */
  public static final long NEVER = Long.MAX_VALUE;

  /** No deadline so far, but room to be given one. */
  public static final long NOT_YET = 1L << 62;

  /** For a put that replaces an entry: the deadline stays as it is. */
  public static final long KEEP = -1;

  private Deadlines() {}

  /** Returns the deadline a number of milliseconds from now, or {@link #NOT_YET} if too far. */
  public static long after(long now, long millis) {
    return millis < NOT_YET - now ? now + millis : NOT_YET;
  }

  /**
   * Returns the deadline for a {@linkplain Payload#held held} entry that becomes evictable at the
   * given time. Such an entry never expires, and cannot be given another deadline.
   */
  public static long heldUntil(long time) {
    return NOT_YET + 1 + Math.min(time, NEVER - NOT_YET - 2);
  }

  /** Returns whether {@link #heldUntil} made this deadline. */
  public static boolean isHold(long deadline) {
    return deadline > NOT_YET && deadline != NEVER;
  }

  /** Returns when the timer wheel must next look at an entry: to end its hold, or to expire it. */
  public static long dueTime(long deadline, boolean held) {
    return held && isHold(deadline) ? deadline - NOT_YET - 1 : deadline;
  }
}
