package io.cistern.internal.engine.state;

import org.jspecify.annotations.Nullable;

/**
 * Why a single entry's bytes must stay where and as they are. It exists while there is a reason,
 * and is guarded by the pool's lock.
 */
public final class Pin {
  public final CacheState cache;
  public final long entry;

  final Key key = new Key();

  /** The number of open leases. */
  public int leases;

  /** Whether the entry is on offer to an observer. */
  boolean offered;

  /** Whether the entry has left its cache, and only its bytes remain. */
  public boolean gone;

  Pin(CacheState cache, long entry) {
    this.cache = cache;
    this.entry = entry;
    key.entry = entry;
  }

  /** Unlike a {@code Long} it can be reused, so a look-up half way through a change cannot fail. */
  static final class Key {
    long entry;

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key key && key.entry == entry;
    }

    @Override
    public int hashCode() {
      return Long.hashCode(entry);
    }
  }
}
