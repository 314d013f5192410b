package io.cistern.internal.engine.persist;

import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.ParkedCache;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.support.Backoff;
import io.cistern.internal.support.Names;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The life of a persistent pool's caches. One is <em>parked</em> until it is created, then open,
 * and parked again when it closes. Destroying it takes it out of the catalogue first, so that no
 * restart finds a part of it.
 */
public final class KeptCaches {
  /** Past this many, opening a cache makes the pool forget one that is parked. */
  private static final int MAX_CACHES = 8192;

  private static final int FREED_PER_LOCK = 256;
  private static final long PATIENCE_NANOS = 30_000_000_000L;

  private final Persistence persistence;
  private final Catalogue catalogue;
  private final Space space;
  private final PoolState pool;
  private final Housekeeper housekeeper;

  /** The identities that two caches have had at once. Guarded by the catalogue. */
  private final Set<List<String>> contested = new HashSet<>();

  public KeptCaches(Persistence persistence, Space space, Housekeeper housekeeper) {
    this.persistence = persistence;
    this.space = space;
    this.housekeeper = housekeeper;
    catalogue = persistence.catalogue;
    pool = space.pool;
  }

  /** Runs under the pool's lock and the catalogue's monitor. */
  private <T extends @Nullable Object> T locked(Supplier<T> action) {
    pool.lock.lock();
    try {
      synchronized (catalogue) {
        return action.get();
      }
    } finally {
      pool.lock.unlock();
    }
  }

  /**
   * Returns the record of a cache that is being created, which the caller must {@link #close}. Two
   * open caches cannot have one identity: then none of that identity is kept in this run, and this
   * returns null.
   *
   * @param finishClosing parks the caches that have closed, if that has been put off
   */
  public @Nullable StoredCache open(CacheIdentity identity, Runnable finishClosing) {
    List<String> key = Catalogue.keyOf(identity.owner(), identity.name());
    var log = new RestartLog("Cache " + Names.quote(identity.name()));
    awaitPredecessor(key, finishClosing);
    while (true) {
      StoredCache obstacle;
      pool.lock.lock();
      try {
        pool.checkOpen();
        synchronized (catalogue) {
          StoredCache known = catalogue.caches.get(key);
          if (contested.contains(key)) {
            return null;
          } else if (known != null && !known.open && known.signature == identity.signature()) {
            known.open = true;
            return known;
          }
          if (known != null && known.open) {
            contested.add(key);
          }
          obstacle = known == null ? surplus() : known;
          if (obstacle == null) {
            return add(key, identity);
          }
        }
      } finally {
        pool.lock.unlock();
      }
      boolean isNamesake = List.of(obstacle.owner, obstacle.name).equals(key);
      if (forget(obstacle) && isNamesake) {
        log.warn(
            "is not kept over a restart, because two open caches have its name and its manager's URI. Give one of the managers another URI.");
        return null;
      } else if (isNamesake) {
        log.info(
            "starts empty, because its types, its entity, its serializers or its use of refresh-after have changed.");
      }
    }
  }

  /** The wait has an end, since the thread that closes a manager may be the one that is waiting. */
  private void awaitPredecessor(List<String> key, Runnable finishClosing) {
    long end = System.nanoTime() + PATIENCE_NANOS;
    while (isClosing(key) && System.nanoTime() - end < 0) {
      finishClosing.run();
      Backoff.nap(1);
    }
  }

  private boolean isClosing(List<String> key) {
    synchronized (catalogue) {
      StoredCache known = catalogue.caches.get(key);
      return known != null && known.open && known.isClosing.getAsBoolean();
    }
  }

  private @Nullable StoredCache surplus() {
    return catalogue.caches.size() < MAX_CACHES
        ? null
        : catalogue.caches.values().stream().filter(cache -> !cache.open).findFirst().orElse(null);
  }

  private StoredCache add(List<String> key, CacheIdentity identity) {
    var cache =
        new StoredCache(
            pool.caches.freeId(),
            persistence.newSalt(),
            key.get(0),
            key.get(1),
            identity.signature());
    cache.expires = identity.expires();
    cache.open = true;
    pool.caches.setReserved(cache.id, true);
    catalogue.add(cache);
    return cache;
  }

  /** Gives a cache that has been opened its entries. Only then may it be used. */
  public void restore(
      CacheState cache,
      StoredCache record,
      CacheIdentity identity,
      BiConsumer<Probe, Payload> put) {
    synchronized (catalogue) {
      record.isClosing = () -> cache.isClosed() || identity.ownerIsClosing().getAsBoolean();
      record.onEternal = () -> allowEternal(record);
    }
    ParkedCache parked = locked(() -> pool.parked.of(record.id));
    if (locked(parked::isEmpty)) {
      locked(parked::takeGivenUp);
    } else {
      new Restorer(space, housekeeper, cache, record, identity, put).run(parked);
    }
    synchronized (catalogue) {
      boolean changes =
          record.idleRuns == 0 || record.deadlinesAreVoid || record.expires != identity.expires();
      record.expires = identity.expires();
      record.deadlinesAreVoid = false;
      record.idleRuns = 0;
      record.entries = StoredCache.UNKNOWN;
      if (changes) {
        persistence.changed();
      }
    }
    persistence.countClears(record, 0); // The id may have been another cache's.
  }

  private void allowEternal(StoredCache record) {
    synchronized (catalogue) {
      record.expires = false;
      persistence.changed();
    }
  }

  /** Runs a clearing so that a restart finds either all of it done or none. */
  public void clear(CacheState cache, StoredCache record, Runnable clearing) {
    persistence.countClears(record, 1);
    try {
      cache.checkOpen(); // Either this sees the closing, or the parking sees the count.

      clearing.run();
    } finally {
      // The pool's closing cuts a clearing short, and the next start completes it.
      persistence.countClears(record, pool.isClosed() ? 0 : -1);
    }
  }

  /** Parks the entries of a cache that has closed. Returns false if it has been destroyed. */
  public boolean park(CacheState cache, StoredCache record) {
    ParkedCache parked =
        locked(() -> record.forgotten || record.clears > 0 ? null : pool.parked.of(record.id));
    if (parked != null) {
      long entries = new Parker(space, cache, parked).run();
      synchronized (catalogue) {
        record.entries = entries;
      }
    }
    return parked != null;
  }

  /** Ends the use of a record that {@link #open} returned. One with no entries is forgotten. */
  public void close(StoredCache record) {
    boolean gone =
        locked(
            () -> {
              record.open = false;
              record.isClosing = () -> false; // The old one holds the classes of a manager.

              if (!pool.isClosed() && pool.parked.of(record.id).isEmpty()) {
                catalogue.remove(record);
              }
              return record.forgotten;
            });
    if (gone) {
      discard(record);
    }
  }

  /** Deletes a cache for good. One that is open keeps its entries until it closes. */
  public void forget(String owner, String name) {
    StoredCache known = locked(() -> catalogue.caches.get(Catalogue.keyOf(owner, name)));
    if (known != null) {
      forget(known);
    }
  }

  /** Returns whether it is open. */
  private boolean forget(StoredCache record) {
    boolean first;
    boolean open;
    synchronized (catalogue) {
      first = !record.forgotten;
      open = record.open;
      catalogue.remove(record);
      persistence.changed();
    }
    if (first && !open) {
      discard(record);
    }
    return open;
  }

  /** Frees the extents and the id of a cache that is neither open nor in the catalogue. */
  private void discard(StoredCache record) {
    for (boolean done = false; !done; ) {
      pool.lock.lock();
      try {
        done = pool.isClosed() || discardSome(record.id);
      } finally {
        pool.lock.unlockForOthers();
      }
    }
  }

  private boolean discardSome(int id) {
    ParkedCache parked = pool.parked.of(id);
    for (int i = 0; i < FREED_PER_LOCK && !parked.isEmpty(); i++) {
      pool.parked.free(pool.parked.take(parked));
    }
    if (parked.isEmpty()) {
      pool.parked.forget(id);
      pool.caches.setReserved(id, false);
    }
    return parked.isEmpty();
  }

  /** Notes how many entries each cache has, as the pool closes. The caller holds its lock. */
  public void countEntries() {
    Map<Integer, CacheState> open = new HashMap<>();
    pool.caches.all().forEach(cache -> open.put(cache.id, cache));
    synchronized (catalogue) {
      for (StoredCache record : catalogue.caches.values()) {
        CacheState cache = open.get(record.id);
        if (cache == null) {
          record.entries -= pool.parked.of(record.id).takeGivenUp();
        } else {
          space.packer.takeCounts(cache);
          // A reclaim counts the entries that it has dropped only when it ends.
          record.entries =
              cache.packing.isBeingReclaimed() ? StoredCache.UNKNOWN : cache.index.size();
        }
      }
    }
  }
}
