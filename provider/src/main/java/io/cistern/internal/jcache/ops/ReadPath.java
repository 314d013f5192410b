package io.cistern.internal.jcache.ops;

import io.cistern.internal.jcache.management.Statistics;
import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.parts.Expiry;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Slot.Found;
import io.cistern.internal.jcache.store.Slot.Read;
import io.cistern.internal.jcache.store.Store;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The reads of a cache. They wait for no lock, unless they miss and go on to load. */
final class ReadPath<K, V> {
  private final Store<K, V> store;
  private final Expiry expiry;
  private final long idleMillis;
  private final Statistics statistics;
  private final WritePath<K, V> path;
  private final @Nullable EntryLoader<K, V> readThrough;
  private final @Nullable RefreshAhead<K, V> refreshes;

  ReadPath(
      CacheParts<K, V> parts,
      WritePath<K, V> path,
      @Nullable EntryLoader<K, V> readThrough,
      @Nullable RefreshAhead<K, V> refreshes) {
    this.store = parts.store();
    this.expiry = parts.expiry();
    // A refresh needs to see the entry's age, which the quick read does not show.
    this.idleMillis = refreshes == null ? expiry.idleMillis() : -1;
    this.statistics = parts.statistics();
    this.path = path;
    this.readThrough = readThrough;
    this.refreshes = refreshes;
  }

  @SuppressWarnings({"unchecked", "ReferenceEquality"}) // All that is not the marker is a value.
  @Nullable V get(K key) {
    long start = statistics.getTimer.start();
    Object found = idleMillis < 0 ? null : store.quickRead(key, idleMillis);
    if (found == null) {
      return getThroughSlot(key, start);
    }
    statistics.countLookup(found != Store.MISS);
    statistics.getTimer.stop(start, 1);
    return found == Store.MISS ? load(key) : (V) found;
  }

  private @Nullable V load(K key) {
    if (readThrough == null) {
      return null;
    }
    try (Slot<K, V> slot = store.slot(key)) {
      return readThrough.load(slot);
    }
  }

  private @Nullable V getThroughSlot(K key, long start) {
    try (Slot<K, V> slot = store.slot(key)) {
      V value = lookUp(slot);
      statistics.getTimer.stop(start, 1);
      return value != null || readThrough == null ? value : readThrough.load(slot);
    }
  }

  Map<K, V> getAll(Set<? extends K> keys) {
    long start = statistics.getTimer.start();
    var found = new HashMap<K, V>();
    var missed = new ArrayList<K>();
    for (Iterator<Slot<K, V>> slots = slotsOf(keys); slots.hasNext(); ) {
      try (Slot<K, V> slot = slots.next()) {
        V value = lookUp(slot);
        if (value == null) {
          missed.add(slot.key());
        } else {
          found.put(slot.key(), value);
        }
      }
    }
    statistics.getTimer.stop(start, keys.size());
    if (readThrough != null && !missed.isEmpty()) {
      found.putAll(readThrough.loadAll(missed, false, Need.VALUE));
    }
    return found;
  }

  /** A local store makes each slot as it is needed, and so can use the same one for all. */
  private Iterator<Slot<K, V>> slotsOf(Set<? extends K> keys) {
    if (!store.isRemote()) {
      return keys.stream().map(store::slot).iterator();
    }
    List<Slot<K, V>> slots = keys.stream().map(store::detachedSlot).toList();
    store.readAhead(slots, Read.USE);
    return slots.iterator();
  }

  boolean containsKey(K key) {
    try (Slot<K, V> slot = store.slot(key)) {
      Found found = slot.read(Read.PRESENCE);
      if (found == Found.EXPIRED) {
        path.tidy(slot, Need.PRESENCE);
      }
      return found == Found.LIVE;
    }
  }

  /** Returns the value of the live entry, and drops one that has expired or cannot be decoded. */
  @Nullable V fetch(Slot<K, V> slot, Read how) {
    Found found = slot.read(how);
    V value = found == Found.LIVE ? slot.value() : null;
    if (value == null && found != Found.NOTHING) {
      path.tidy(slot, found == Found.LIVE ? Need.VALUE : Need.PRESENCE);
    }
    return value;
  }

  /** Counts a hit on the entry that the slot has fetched, and tells the expiry policy. */
  void hit(Slot<K, V> slot, V value) {
    statistics.countLookup(true);
    expiry.access(slot, value);
  }

  private @Nullable V lookUp(Slot<K, V> slot) {
    V value = fetch(slot, Read.USE);
    if (value == null) {
      statistics.countLookup(false);
    } else {
      hit(slot, value);
      if (refreshes != null) {
        refreshes.consider(slot);
      }
    }
    return value;
  }
}
