package io.cistern.internal.engine.state;

/**
 * An entry that is due to be evicted or to expire, on offer to its cache's observer. It stays
 * readable, and its bytes stay put even if it is removed or replaced, until the observer returns.
 * An observer that returns without calling {@link #remove} has declined; one that throws has not.
 * Valid only on that thread and during that call.
 */
public interface OfferedEntry {
  /** Why an entry is to go. */
  enum Cause {
    EVICTED,
    EXPIRED
  }

  int hash();

  /** Returns whether the value was put as raw. */
  boolean isRaw();

  /** Returns a copy of the key. */
  byte[] key();

  /** Returns a copy of the value. */
  byte[] value();

  /**
   * Takes the entry out of its cache and counts it. Returns false if it has been removed or
   * replaced meanwhile, or was to expire and no longer is.
   */
  boolean remove();
}
