package io.cistern.internal.codec.reflect;

import io.cistern.internal.codec.Input;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the weight of each decoded object that a later reference may point to: the bytes that it
 * spans, plus the weights of what it refers to. Each reference is charged to the {@link
 * DecodeBudget}.
 */
public final class HashCosts {
  private final DecodeBudget budget;
  private final Input in;

  /** The weight by handle. While an object is being read, it holds {@code ~start} instead. */
  private long[] weights = new long[16];

  /** What references have added to the bytes read so far, and identity hashes have taken off. */
  private long correction;

  public HashCosts(DecodeBudget budget, Input in) {
    this.budget = budget;
    this.in = in;
    this.correction = in.remaining();
  }

  /** Returns the weight of all that has been read. */
  public long total() {
    return correction - in.remaining();
  }

  public void begin(int handle, long start) {
    if (handle >= weights.length) {
      weights = Arrays.copyOf(weights, 2 * handle);
    }
    weights[handle] = ~start;
  }

  public void end(int handle, @Nullable Object object) {
    long start = ~weights[handle];
    if (object == null || object instanceof String || !DecodeBudget.hashesParts(object)) {
      correction += start + 1 - total(); // A string caches its hash; the others hash no parts.
    } else {
      correction += budget.weightOf(object) - 1;
    }
    weights[handle] = total() - start;
    if (object instanceof Set || object instanceof Map) {
      budget.spend(weights[handle]);
    }
  }

  public void refer(int handle, @Nullable Object object) {
    long weight = weights[handle];
    if (weight >= 0) {
      correction += weight;
      budget.spend(weight);
    } else if (object instanceof Collection || object instanceof Map) {
      // This is a cycle. Other classes cannot hash through one, or hashCode would never return.
      budget.spend(total() - ~weight);
    }
  }
}
