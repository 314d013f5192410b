package io.cistern.internal.engine.forecast;

/** What one cache may hold of the real pool. Caches that have no bounds are simulated as one. */
public record Bounds(long min, long max, long maxEntries, boolean evictable) {
  boolean isShared() {
    return min == 0 && max == Long.MAX_VALUE && maxEntries == Long.MAX_VALUE;
  }
}
