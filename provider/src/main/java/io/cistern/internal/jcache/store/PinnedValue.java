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

  /** Says that the writer has it. Only then does a persistent pool keep it over a restart. */
  default void written() {}

  /** Lets go of it. Needs no key lock, and does nothing a second time. */
  void release();
}
