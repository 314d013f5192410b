package io.cistern.internal.engine.policy;

import org.jspecify.annotations.Nullable;

/**
 * How the pool's bytes are divided between the small queues and the main queues. A key that returns
 * soon after its eviction shows that its queue was too short, and moves the border, as in ARC.
 */
final class QueueBorder {
  private static final double FIRST_SMALL_PART = 0.05;
  private static final double MIN_SMALL_PART = 0.01;
  private static final double MAX_SMALL_PART = 0.9;

  /** A ghost moves the border if a queue longer by this part of the whole would have kept it. */
  private static final double NEAR_MISS = 0.25;

  /** The part of the bytes that the small queues should have. */
  double smallPart = FIRST_SMALL_PART;

  private long smallBytes;
  private long mainBytes;

  /** Counts bytes into or out of a queue. */
  void count(ExtentQueue queue, int bytes) {
    queue.bytes += bytes;
    if (queue.isMain) {
      mainBytes += bytes;
    } else {
      smallBytes += bytes;
    }
  }

  /** Returns the bytes by which a key's return says that the small queue should be longer. */
  int shiftFor(int ghost, int length, GhostClock clock) {
    boolean fromMain = GhostTable.isFromMain(ghost);
    long evictedSince = clock.bytesEvictedSince(GhostTable.epochOf(ghost), fromMain);
    if (evictedSince >= NEAR_MISS * ((double) smallBytes + mainBytes + length)) {
      return 0;
    }
    return fromMain ? -length : length;
  }

  void shift(long bytes) {
    smallPart += bytes / ((double) smallBytes + mainBytes + Math.abs(bytes) + 1);
    smallPart = Math.max(MIN_SMALL_PART, Math.min(MAX_SMALL_PART, smallPart));
  }

  /** A filling pool fills the small queue last, so that it holds the newest entries, together. */
  boolean isFilling(Share share, long roomInPool) {
    long room = Math.min(roomInPool, share.max - share.bytes);
    long queued =
        share.hasOwnBounds() ? share.small.bytes + share.main.bytes : smallBytes + mainBytes;
    return room > smallPart * (double) (queued + room);
  }

  /** Returns whether the small queue of a cache, or with null of the pool, has its part. */
  boolean isSmallFull(@Nullable Share scope) {
    long small = scope == null ? smallBytes : scope.small.bytes;
    long main = scope == null ? mainBytes : scope.main.bytes;
    return small >= smallPart * (double) (small + main);
  }
}
