package io.cistern.internal.jcache.parts;

import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.jcache.event.EventDispatcher;
import io.cistern.internal.jcache.event.EventKind;
import io.cistern.internal.jcache.store.EvictionCandidate;
import io.cistern.internal.lock.KeyLock;

/**
 * Turns the store's evictions and expiries into events. The entry is removed, and its event
 * dispatched, under its key's lock, which keeps the event in order with the key's others. This
 * never waits for that lock: the store takes another victim, or offers an expired entry again
 * later.
 */
public final class EvictionEvents<K, V> {
  private final CacheParts<K, V> parts;
  private final EventDispatcher<K, V> listeners;

  public EvictionEvents(CacheParts<K, V> parts) {
    this.parts = parts;
    this.listeners = parts.listeners();
  }

  /** Observes the store only while someone listens, since each event costs a decoded key. */
  public void followListeners() {
    parts
        .store()
        .observe(Cause.EVICTED, listeners.listenTo(EventKind.EVICTED) ? this::evict : null);
    parts
        .store()
        .observe(Cause.EXPIRED, listeners.listenTo(EventKind.EXPIRED) ? this::expire : null);
  }

  private void evict(EvictionCandidate<K, V> candidate) {
    remove(candidate, EventKind.EVICTED);
  }

  /** Does not wait for a backlog: that would tie up a thread, and the entry can stay for now. */
  private void expire(EvictionCandidate<K, V> candidate) {
    if (!listeners.areBehindOn(EventKind.EXPIRED)) {
      remove(candidate, EventKind.EXPIRED);
    }
  }

  private void remove(EvictionCandidate<K, V> candidate, EventKind kind) {
    K key = candidate.key();
    if (key == null) {
      candidate.remove();
      return;
    }
    var lock = new KeyLock(candidate.hash(), key);
    if (parts.locks().tryLock(lock) != null) {
      return;
    }
    try {
      V value = candidate.value();
      if (candidate.remove() && value != null) {
        listeners.dispatchQuietly(kind, key, value, candidate.weight());
      }
    } finally {
      parts.locks().unlock(lock);
    }
  }
}
