package io.cistern.benchmarks.workload;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Values of log-normal size: the median is 300 bytes, sigma is 1, and sizes are clamped to between
 * 24 bytes and 16 KiB. Only one value of each size is made. This class is not thread-safe.
 */
public final class LogNormalValues<V> {
  /** The mean of the distribution, which is the median times the square root of e. */
  public static final int MEAN_BYTES = 495;

  private static final int MEDIAN_BYTES = 300;
  private static final int LEAST_BYTES = 24;
  private static final int MOST_BYTES = 16 << 10;

  private final Function<byte[], V> wrap;
  private final List<@Nullable V> bySize =
      new ArrayList<>(Collections.nCopies(MOST_BYTES + 1, null));

  /** Creates values by passing random bytes to the given function. */
  public LogNormalValues(Function<byte[], V> wrap) {
    this.wrap = wrap;
  }

  /** Returns a size, the same one for the same id. */
  public static int sizeOf(long id) {
    long size = Math.round(MEDIAN_BYTES * Math.exp(new SplittableRandom(id).nextGaussian()));
    return (int) Math.max(LEAST_BYTES, Math.min(MOST_BYTES, size));
  }

  /** Returns the value whose size is {@link #sizeOf} the id. */
  public V of(long id) {
    int size = sizeOf(id);
    V value = bySize.get(size);
    if (value == null) {
      byte[] bytes = new byte[size];
      new SplittableRandom(size).nextBytes(bytes);
      value = wrap.apply(bytes);
      bySize.set(size, value);
    }
    return value;
  }
}
