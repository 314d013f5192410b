package io.cistern.internal.engine.policy;

/**
 * How the pool's bytes are divided between the small queues and the main queues. A key that returns
 * soon after its eviction shows that its queue was too short, and moves the border, as in ARC.
 */
public final class QueueBorder {
  private static final double FIRST_SMALL_PART = 0.05;
  private static final double MIN_SMALL_PART = 0.01;
  private static final double MAX_SMALL_PART = 0.9;

  /** A ghost moves the border if a queue longer by this part of the whole would have kept it. */
  private static final double NEAR_MISS = 0.25;

  private static final double CLEARLY_SOONER = 1.5;
  private static final double MAX_IGNORED_PART = 0.02;

  /** The part of the bytes that the small queues should have. */
  private double smallPart = FIRST_SMALL_PART;

  private long smallBytes;
  private long mainBytes;

  /** Counts bytes into or out of the small or the main queues. */
  public void count(boolean main, int bytes) {
    if (main) {
      mainBytes += bytes;
    } else {
      smallBytes += bytes;
    }
  }

  /** Returns the bytes by which a key's return says that the small queue should be longer. */
  public int shiftFor(int epoch, boolean fromMain, int length, GhostClock clock) {
    long evictedSince = clock.bytesEvictedSince(epoch, fromMain);
    if (evictedSince >= NEAR_MISS * ((double) smallBytes + mainBytes + length)) {
      return 0;
    }
    return fromMain ? -length : length;
  }

  public void shift(long bytes) {
    smallPart += bytes / ((double) smallBytes + mainBytes + Math.abs(bytes) + 1);
    smallPart = Math.max(MIN_SMALL_PART, Math.min(MAX_SMALL_PART, smallPart));
  }

  /** Returns how long a victim must have lain unused for a returning key to take its place. */
  public long ageToBeat(long insertionsSinceEviction, boolean fromMain, long entries) {
    double inSmall = fromMain ? 0 : entries * smallPart;
    return (long) ((insertionsSinceEviction + inSmall) * CLEARLY_SOONER);
  }

  /** Returns for how many insertions after its own an entry's hits do not count. */
  public int insertionsWithoutHits(long entries) {
    return (int) (entries * Math.min(smallPart / 2, MAX_IGNORED_PART));
  }

  boolean isFilling(Share share, long roomInPool) {
    return isFilling(
        Math.min(roomInPool, share.max - share.bytes),
        share.hasOwnBounds() ? share.small.bytes + share.main.bytes : smallBytes + mainBytes);
  }

  /** A filling pool fills the small queue last, so that it holds the newest entries, together. */
  public boolean isFilling(long room, long queued) {
    return room > smallPart * (double) (queued + room);
  }

  /** Returns whether the pool's small queues have their part. */
  public boolean isSmallFull() {
    return isSmallFull(smallBytes, mainBytes);
  }

  /** Returns whether a cache with so many bytes in each queue has its part in the small one. */
  public boolean isSmallFull(long small, long main) {
    return small >= smallPart * (double) (small + main);
  }
}
