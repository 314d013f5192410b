package io.cistern.internal.report;

import io.cistern.Stats;
import org.jspecify.annotations.Nullable;

/**
 * What one cache is doing.
 *
 * @param recentHitRatio null if it has had no reads
 * @param evictedAfterMillis how long its latest victims had lain unused, or null if that is not
 *     known
 */
public record CacheFigures(
    Stats stats,
    @Nullable Double recentHitRatio,
    @Nullable Long evictedAfterMillis,
    Activity activity) {
  /**
   * What the layers above the store know.
   *
   * @param byReference the entries that are on the heap, by choice or because they cannot be copied
   * @param writeBacklog the keys that wait for a writer
   * @param writeFailures the calls of a write-behind cache's writer that failed
   */
  public record Activity(
      long loads,
      long loadFailures,
      long loadNanos,
      long byReference,
      long writeBacklog,
      long writeFailures) {
    public static final Activity NONE = new Activity(0, 0, 0, 0, 0, 0);

    /** Returns null before the first load. */
    public @Nullable Double meanLoadMillis() {
      return loads == 0 ? null : loadNanos / 1e6 / loads;
    }
  }
}
