package io.cistern.internal.engine;

import io.cistern.Eviction;
import io.cistern.internal.engine.memory.MemoryLimit;
import io.cistern.internal.engine.persist.PersistenceSettings;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What a pool is opened with, checked and normalized.
 *
 * @param size rounded up to a page
 * @param path a directory, a DAX device, or null for RAM
 * @param extentSize zero stands for the smallest that the size allows
 * @param nanoClock monotonic, like {@link System#nanoTime}
 * @param minSize the size down to which the pool follows the machine's memory, or zero
 * @param hotSize the heap for hot values, or zero for none
 * @param persistence null for a pool whose contents end with it
 */
public record PoolSettings(
    long size,
    @Nullable Path path,
    int extentSize,
    Eviction eviction,
    LongSupplier nanoClock,
    long minSize,
    long hotSize,
    @Nullable PersistenceSettings persistence,
    boolean forecasts) {

  public static final long MIN_SIZE = 1L << 20;
  public static final long MAX_SIZE = 1L << 40;

  private static final long USUAL_SIZE = 256L << 20;
  private static final long MAX_DEFAULT_HOT_SIZE = 64L << 20;
  private static final int PAGE = 4096;
  private static final int MIN_EXTENT = 8;
  private static final int MAX_EXTENT = 1 << 16;

  public PoolSettings {
    if (size < MIN_SIZE || size > MAX_SIZE) {
      throw new IllegalArgumentException(
          "A pool cannot have %d bytes. Set cistern.pool.size between 1 MiB and 1 TiB."
              .formatted(size));
    }
    if (persistence != null && path == null) {
      throw new IllegalArgumentException(
          "A persistent pool needs a place. Set cistern.pool.path to a directory, such as /dev/shm/shop.");
    }
    size = (size + PAGE - 1) & -PAGE;
    // A reference counts extents in 32 bits.
    int smallest = (int) Math.max(MIN_EXTENT, Long.highestOneBit(size - 1) >>> (Integer.SIZE - 1));
    extentSize = extentSize == 0 ? smallest : extentSize;
    if (Integer.bitCount(extentSize) != 1 || extentSize < smallest || extentSize > MAX_EXTENT) {
      throw new IllegalArgumentException(
          ("A pool of %d bytes cannot have extents of %d. Set cistern.pool.extent-size to a power"
                  + " of two from %d to %d.")
              .formatted(size, extentSize, smallest, MAX_EXTENT));
    }
    size = (size + extentSize - 1) & -extentSize;
    if (minSize != 0 && (minSize < MIN_SIZE || minSize > size)) {
      throw new IllegalArgumentException(
          ("A pool of %d bytes cannot have a minimum of %d. Set cistern.pool.min-size"
                  + " between 1 MiB and cistern.pool.size.")
              .formatted(size, minSize));
    }
  }

  /** Creates the settings of a pool that forecasts its hit ratio. */
  public PoolSettings(
      long size,
      @Nullable Path path,
      int extentSize,
      Eviction eviction,
      LongSupplier nanoClock,
      long minSize,
      long hotSize,
      @Nullable PersistenceSettings persistence) {
    this(size, path, extentSize, eviction, nanoClock, minSize, hotSize, persistence, true);
  }

  /** Creates the settings of a pool that is volatile, not elastic, and keeps no hot values. */
  public PoolSettings(
      long size, @Nullable Path path, int extentSize, Eviction eviction, LongSupplier nanoClock) {
    this(size, path, extentSize, eviction, nanoClock, 0, 0, null);
  }

  /** Returns "RAM", or the path. */
  public String backing() {
    return Objects.toString(path, "RAM");
  }

  boolean isElastic() {
    return minSize != 0;
  }

  /** Rounds a size up to a page. */
  long round(long bytes) {
    return (bytes + PAGE - 1) & -PAGE;
  }

  /** Returns a hundredth of the largest heap, and at most 64 MiB. */
  public static long defaultHotSize() {
    return Math.min(MAX_DEFAULT_HOT_SIZE, Runtime.getRuntime().maxMemory() / 100);
  }

  /** Returns 256 MiB, or an eighth of the process's memory if that is less. */
  public static long defaultSize() {
    return Math.max(MIN_SIZE, Math.min(USUAL_SIZE, MemoryLimit.ofProcess() / 8));
  }
}
