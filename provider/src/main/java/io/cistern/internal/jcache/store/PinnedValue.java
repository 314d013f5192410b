package io.cistern.internal.jcache.store;

/**
 * A stored value that any thread can still read, even if its entry expires, is replaced or is
 * removed. Its entry is not evicted meanwhile.
 */
public interface PinnedValue<V> {
  /**
   * Returns the value.
   *
   * @throws RuntimeException if it cannot be decoded, or perhaps once it is released
   */
  V value();

  /** Lets go of it. Needs no key lock, and does nothing a second time. */
  void release();
}
