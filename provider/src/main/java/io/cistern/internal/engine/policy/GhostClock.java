package io.cistern.internal.engine.policy;

/**
 * A coarse clock for ghosts. It notes how things stood as each of the last few epochs began, so
 * that five bits tell how long ago a ghost was evicted and how much has been evicted since.
 */
public final class GhostClock {
  private static final int PER_TURNOVER = 8;

  private final long[] startTime = new long[GhostTable.EPOCHS];
  private final long[] startSmall = new long[GhostTable.EPOCHS];
  private final long[] startMain = new long[GhostTable.EPOCHS];
  private int current;
  private long currentStart;
  private long evictedSmall;
  private long evictedMain;

  /** Counts evicted bytes and returns their epoch. */
  public int evict(boolean fromMain, int bytes, long now, long entries) {
    if (now - currentStart > entries / PER_TURNOVER) {
      current = (current + 1) % GhostTable.EPOCHS;
      currentStart = now;
      startTime[current] = now;
      startSmall[current] = evictedSmall;
      startMain[current] = evictedMain;
    }
    if (fromMain) {
      evictedMain += bytes;
    } else {
      evictedSmall += bytes;
    }
    return current;
  }

  public long startOf(int epoch) {
    return startTime[epoch];
  }

  long bytesEvictedSince(int epoch, boolean fromMain) {
    return fromMain ? evictedMain - startMain[epoch] : evictedSmall - startSmall[epoch];
  }
}
