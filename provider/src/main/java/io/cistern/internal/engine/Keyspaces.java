package io.cistern.internal.engine;

import io.cistern.Eviction;
import io.cistern.Stats;
import io.cistern.internal.engine.forecast.Forecaster;
import io.cistern.internal.engine.forecast.SampledCache;
import io.cistern.internal.engine.hot.HotBudget;
import io.cistern.internal.engine.lease.Leases;
import io.cistern.internal.engine.persist.CacheIdentity;
import io.cistern.internal.engine.persist.KeptCaches;
import io.cistern.internal.engine.persist.StoredCache;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Counters;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.engine.state.StatsSnapshot;
import io.cistern.internal.report.Inventory;
import io.cistern.internal.support.Backoff;
import io.cistern.internal.support.Names;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** Opens a pool's caches, and empties or parks those that close. */
final class Keyspaces {
  private final PoolState state;
  private final Space space;
  private final Leases leases;
  private final Housekeeper housekeeper;
  private final HotBudget hotBudget;
  private final Forecaster forecaster;

  /** Null in a volatile pool. */
  private final @Nullable KeptCaches kept;

  private final Queue<Keyspace> unemptied = new ConcurrentLinkedQueue<>();
  private volatile boolean postponing;
  private Stats retired = new Counters().toStats();

  Keyspaces(
      Space space,
      Leases leases,
      Housekeeper housekeeper,
      HotBudget hotBudget,
      Forecaster forecaster,
      @Nullable KeptCaches kept) {
    this.forecaster = forecaster;
    this.space = space;
    this.leases = leases;
    this.housekeeper = housekeeper;
    this.hotBudget = hotBudget;
    this.kept = kept;
    state = space.pool;
  }

  /** Returns the counts of the caches that have closed. It needs the pool's lock. */
  Stats retired() {
    return retired;
  }

  Keyspace open(CacheIdentity identity, Quota quota) {
    StoredCache record = kept == null ? null : kept.open(identity, this::retirePostponed);
    if (kept == null || record == null) {
      return add(identity.name(), quota, null);
    }
    Keyspace keyspace = null;
    try {
      keyspace = add(identity.name(), quota, record);
      kept.restore(keyspace.cache, record, identity, keyspace::put);
      return keyspace;
    } catch (RuntimeException | Error e) {
      if (keyspace == null) {
        kept.close(record);
      } else {
        keyspace.close();
      }
      throw e;
    }
  }

  Keyspace add(String name, Quota quota, @Nullable StoredCache record) {
    boolean evictable = quota.evictable() && state.eviction != Eviction.NONE;
    SampledCache sample =
        forecaster.newCache(
            new Quota(quota.minSize(), quota.maxSize(), quota.maxEntries(), evictable).bounds());
    state.lock.lock();
    try {
      state.checkOpen();
      if (quota.minSize() > 0) {
        space.packer.sealAll(null); // The room in open extents would pass for promised.
      }
      quota.checkMinimum(Names.quote(name), state, 0);
      int id = record == null ? state.caches.freeId() : record.id;

      Share share =
          state.shares.open(
              quota.minSize(),
              quota.maxSize(),
              quota.maxEntries(),
              evictable,
              hotBudget.newTable());
      var cache = new CacheState(state, name, id, share, record == null ? 0 : record.salt, sample);
      var keyspace =
          new Keyspace(space, leases, housekeeper, cache, record, this::clear, this::dispose);
      state.caches.add(cache);
      return keyspace;
    } finally {
      state.lock.unlock();
    }
  }

  void postponeEmptying(boolean on) {
    postponing = on;
    emptyClosed();
  }

  private void clear(Keyspace keyspace) {
    if (kept == null || keyspace.record == null) {
      keyspace.empty();
    } else {
      kept.clear(keyspace.cache, keyspace.record, keyspace::empty);
    }
  }

  private void dispose(Keyspace keyspace) {
    Inventory.Listing listing = keyspace.listing;
    if (listing != null) {
      listing.remove();
    }
    if (postponing) {
      unemptied.add(keyspace);
      emptyClosed();
    } else {
      retire(keyspace);
    }
  }

  private void retirePostponed() {
    for (Keyspace keyspace; (keyspace = unemptied.poll()) != null; ) {
      retire(keyspace);
    }
  }

  private void emptyClosed() {
    for (Keyspace keyspace; !postponing && (keyspace = unemptied.poll()) != null; ) {
      retire(keyspace);
    }
  }

  /** Parks or empties a cache that is closed, and forgets it, but not what it has done. */
  private void retire(Keyspace keyspace) {
    StoredCache record = keyspace.record;
    if (kept == null || record == null || !kept.park(keyspace.cache, record)) {
      keyspace.empty();
    }
    state.lock.lock();
    try {
      for (int round = 0; !state.isClosed() && keyspace.cache.packing.isBeingReclaimed(); round++) {
        state.lock.unlock();
        Backoff.pause(round);
        state.lock.lock();
      }
      retired = StatsSnapshot.sum(retired, keyspace.cache.counters.toStats());
      if (!state.isClosed()) {
        space.packer.forget(keyspace.cache);
        state.shares.close(keyspace.cache.share);
      }
      state.caches.remove(keyspace.cache);
    } finally {
      state.lock.unlock();
    }
    if (kept != null && record != null) {
      kept.close(record);
    }
  }
}
