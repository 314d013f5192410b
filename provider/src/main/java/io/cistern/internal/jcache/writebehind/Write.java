package io.cistern.internal.jcache.writebehind;

import io.cistern.internal.jcache.store.PinnedValue;
import org.jspecify.annotations.Nullable;

/**
 * One change to a key: a new value or a removal. Compared by identity.
 *
 * <p>A value is {@code kept} in the store or, if the store did not take it, is a {@code copy} on
 * the heap of about {@code heapBytes}. A removal has neither.
 */
final class Write<V> {
  final long heapBytes;

  private final @Nullable PinnedValue<V> kept;
  private final @Nullable V copy;

  Write(@Nullable PinnedValue<V> kept, @Nullable V copy, long heapBytes) {
    this.kept = kept;
    this.copy = copy;
    this.heapBytes = heapBytes;
  }

  boolean isRemoval() {
    return kept == null && copy == null;
  }

  /** Returns the value, or null for a removal. May run a serializer, and throw. */
  @Nullable V value() {
    return kept == null ? copy : kept.value();
  }

  /** Lets the store evict or free the value. */
  void release() {
    if (kept != null) {
      kept.release();
    }
  }
}
