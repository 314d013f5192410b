package io.cistern.internal.jcache.ops;

import io.cistern.internal.jcache.management.Statistics;
import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.parts.Expiry;
import io.cistern.internal.jcache.store.RemoteSlot;
import io.cistern.internal.jcache.store.RemoteStore;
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
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * The reads of a cache. They wait for no lock, unless they miss and go on to load.
 *
 * <p>A get has two routes. On the fast one the store finds and decodes a live entry by itself, and
 * calls {@link #hit}. Everything else takes the general one, {@link #resume}, which goes on from
 * the look-up that the store has already made.
 */
final class ReadPath<K, V> implements Store.Getter<K, V> {
  private final Store<K, V> store;
  private final Expiry expiry;
  private final boolean hitsArePlain;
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
    // A refresh must see the age of the entry, which only a slot shows.
    hitsArePlain = refreshes == null && expiry.hasFixedIdleTime();
    this.statistics = parts.statistics();
    this.path = path;
    this.readThrough = readThrough;
    this.refreshes = refreshes;
  }

  @Nullable V get(K key) {
    long started = statistics.getTimer.start();
    return hitsArePlain ? store.get(key, this, started) : store.getThroughSlot(key, this, started);
  }

  /** Returns the value of a remote store's plain hit that needs no round trip, or else null. */
  @Nullable V getLocalCopy(K key) {
    return hitsArePlain ? remoteStore().getLocalCopy(key, this, statistics.getTimer.start()) : null;
  }

  CompletableFuture<@Nullable V> getAsync(K key, Executor executor) {
    long started = statistics.getTimer.start();
    RemoteSlot<K, V> slot = remoteStore().detachedSlot(key);
    return slot.fetchAhead()
        .<@Nullable V>thenApplyAsync(fetched -> resume(slot, slot.readForGet(), started), executor);
  }

  private RemoteStore<K, V> remoteStore() {
    return (RemoteStore<K, V>) store;
  }

  @Override
  public long idleMillis() {
    return expiry.idleMillis();
  }

  @Override
  public V hit(V value, long started) {
    statistics.countLookup(true);
    statistics.getTimer.stop(started, 1);
    return value;
  }

  @Override
  public @Nullable V resume(Slot<K, V> slot, Found found, long started) {
    V value = use(slot, found);
    statistics.getTimer.stop(started, 1);
    return value != null || readThrough == null ? value : readThrough.load(slot);
  }

  Map<K, V> getAll(Set<? extends K> keys) {
    long start = statistics.getTimer.start();
    var found = new HashMap<K, V>();
    var missed = new ArrayList<K>();
    for (Iterator<Slot<K, V>> slots = slotsOf(keys); slots.hasNext(); ) {
      try (Slot<K, V> slot = slots.next()) {
        V value = use(slot, slot.readForGet());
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
    if (!(store instanceof RemoteStore<K, V> remote)) {
      return keys.stream().map(store::slot).iterator();
    }
    List<Slot<K, V>> slots = keys.stream().map(store::detachedSlot).toList();
    remote.readAhead(slots, Read.USE);
    return slots.iterator();
  }

  boolean containsKey(K key) {
    try (Slot<K, V> slot = store.slot(key)) {
      Found found = slot.read(Read.PRESENCE);
      if (found == Found.EXPIRED) {
        path.dropIfStale(slot, Need.PRESENCE);
      }
      return found == Found.LIVE;
    }
  }

  /** Returns the value of the live entry, and drops one that has expired or cannot be decoded. */
  @Nullable V valueOf(Slot<K, V> slot, Found found) {
    V value = found == Found.LIVE ? slot.value() : null;
    if (value == null && found != Found.NOTHING) {
      path.dropIfStale(slot, found == Found.LIVE ? Need.VALUE : Need.PRESENCE);
    }
    return value;
  }

  /** Counts a hit on the entry that the slot has fetched, and tells the expiry policy. */
  void countAccess(Slot<K, V> slot, V value) {
    statistics.countLookup(true);
    expiry.access(slot, value);
  }

  private @Nullable V use(Slot<K, V> slot, Found found) {
    V value = valueOf(slot, found);
    if (value == null) {
      statistics.countLookup(false);
    } else {
      countAccess(slot, value);
      if (refreshes != null) {
        refreshes.consider(slot);
      }
    }
    return value;
  }
}
