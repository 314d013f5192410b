package io.cistern.internal.jcache;

import io.cistern.internal.engine.state.Departure.Cause;
import io.cistern.internal.jcache.event.Happening;
import io.cistern.internal.jcache.event.Listeners;
import io.cistern.internal.jcache.lock.Hold;
import io.cistern.internal.jcache.store.Departure;

/**
 * Turns the store's evictions and expiries into events. The entry is removed and announced under
 * its key's lock, which keeps the event in order with the key's others. This never waits for that
 * lock: the store takes another victim, or offers an expired entry again later.
 */
final class Departures<K, V> {
  private final CacheParts<K, V> parts;
  private final Listeners<K, V> listeners;

  Departures(CacheParts<K, V> parts) {
    this.parts = parts;
    this.listeners = parts.listeners();
  }

  /** Observes the store only while someone listens, since each departure costs a decoded key. */
  void followListeners() {
    parts.store().observe(Cause.EVICTED, listeners.hear(Happening.EVICTED) ? this::evict : null);
    parts.store().observe(Cause.EXPIRED, listeners.hear(Happening.EXPIRED) ? this::expire : null);
  }

  private void evict(Departure<K, V> departure) {
    depart(departure, Happening.EVICTED);
  }

  /** Does not wait for a backlog: that would tie up a thread, and the entry can stay for now. */
  private void expire(Departure<K, V> departure) {
    if (!listeners.areBehindOn(Happening.EXPIRED)) {
      depart(departure, Happening.EXPIRED);
    }
  }

  private void depart(Departure<K, V> departure, Happening happening) {
    K key = departure.key();
    if (key == null) {
      departure.remove();
      return;
    }
    var hold = new Hold(departure.hash(), key);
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
