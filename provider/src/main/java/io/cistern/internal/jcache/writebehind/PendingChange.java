package io.cistern.internal.jcache.writebehind;

import io.cistern.internal.jcache.store.PinnedValue;
import org.jspecify.annotations.Nullable;

/**
 * One change to a key: a new value or a removal. Compared by identity.
 *
 * <p>A value is {@code pinned} in the store or, if the store did not take it, is a {@code copy} on
 * the heap of about {@code heapBytes}. A removal has neither.
 */
final class PendingChange<V> {
  final long heapBytes;

  private final @Nullable PinnedValue<V> pinned;
  private final @Nullable V copy;

  PendingChange(@Nullable PinnedValue<V> pinned, @Nullable V copy, long heapBytes) {
    this.pinned = pinned;
    this.copy = copy;
    this.heapBytes = heapBytes;
  }

  boolean isRemoval() {
    return pinned == null && copy == null;
  }

  /** Returns the value, or null for a removal. May run a serializer, and throw. */
  @Nullable V value() {
    return pinned == null ? copy : pinned.value();
  }

  void written() {
    if (pinned != null) {
      pinned.written();
    }
  }

  /** Lets the store evict or free the value. */
  void release() {
    if (pinned != null) {
      pinned.release();
    }
  }
}
