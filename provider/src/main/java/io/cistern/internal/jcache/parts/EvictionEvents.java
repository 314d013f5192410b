package io.cistern.internal.jcache.parts;

import io.cistern.internal.engine.state.Departure.Cause;
import io.cistern.internal.jcache.event.EventDispatcher;
import io.cistern.internal.jcache.event.EventKind;
import io.cistern.internal.jcache.store.EvictionCandidate;
import io.cistern.internal.lock.KeyLock;

/**
 * Turns the store's evictions and expiries into events. The entry is removed and announced under
 * its key's lock, which keeps the event in order with the key's others. This never waits for that
 * lock: the store takes another victim, or offers an expired entry again later.
 */
public final class EvictionEvents<K, V> {
  private final CacheParts<K, V> parts;
  private final EventDispatcher<K, V> listeners;

  public EvictionEvents(CacheParts<K, V> parts) {
    this.parts = parts;
    this.listeners = parts.listeners();
  }

  /** Observes the store only while someone listens, since each departure costs a decoded key. */
  public void followListeners() {
    parts.store().observe(Cause.EVICTED, listeners.hear(EventKind.EVICTED) ? this::evict : null);
    parts.store().observe(Cause.EXPIRED, listeners.hear(EventKind.EXPIRED) ? this::expire : null);
  }

  private void evict(EvictionCandidate<K, V> departure) {
    depart(departure, EventKind.EVICTED);
  }

  /** Does not wait for a backlog: that would tie up a thread, and the entry can stay for now. */
  private void expire(EvictionCandidate<K, V> departure) {
    if (!listeners.areBehindOn(EventKind.EXPIRED)) {
      depart(departure, EventKind.EXPIRED);
    }
  }

  private void depart(EvictionCandidate<K, V> departure, EventKind happening) {
    K key = departure.key();
    if (key == null) {
      departure.remove();
      return;
    }
    var hold = new KeyLock(departure.hash(), key);
    if (parts.locks().tryLock(hold) != null) {
      return;
    }
    try {
      V value = departure.value();
      if (departure.remove() && value != null) {
        listeners.announceDeparture(happening, key, value, departure.weight());
      }
    } finally {
      parts.locks().unlock(hold);
    }
  }
}
