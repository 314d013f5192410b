package io.cistern.internal.engine;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.memory.MemoryGauge;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** A pool: opens and closes it and its {@link Region}s, and sums up their counts. */
public final class Engine implements Pool {
  private static final long FIXED_HEAP_BYTES = 16 << 10;

  final Ledger ledger;
  final KeyHasher hasher;
  final Eviction eviction;
  final TableGrower grower;
  final Resizer resizer;
  final Lanes lanes;
  final Leases leases;
  final Housekeeper housekeeper;

  /** The names of the byte caches. JCache's caches are named by their managers. */
  final Set<String> names = ConcurrentHashMap.newKeySet();

  private final PoolSettings settings;
  private final Reaper reaper;
  private final @Nullable Elasticity elasticity;
  private final Queue<Region> unemptied = new ConcurrentLinkedQueue<>();
  private volatile boolean postponing;
  private volatile boolean lent;
  private Stats retired = new Counters().toStats(0, 0, 0, 0);

  Engine(PoolSettings settings, Memory memory, MemoryGauge gauge, long seed) {
    this.settings = settings;
    hasher = new KeyHasher(seed);
    eviction = settings.eviction();
    ledger = new Ledger(settings, memory);
    Relocator relocator = new Relocator(ledger);
    grower = new TableGrower(ledger, relocator);
    resizer = new Resizer(ledger, relocator);
    reaper = new Reaper(ledger);
    lanes = new Lanes(ledger);
    leases = new Leases(this, ledger);
    housekeeper = new Housekeeper(this, ledger);
    elasticity = settings.isElastic() ? new Elasticity(this, gauge) : null;
    if (elasticity != null) {
      elasticity.start();
      startHousekeeper();
    }
  }

  private void startHousekeeper() {
    ledger.lock.lock();
    try {
      housekeeper.ensureRunning();
    } finally {
      ledger.lock.unlock();
    }
  }

  public static Engine open(PoolSettings settings) {
    long seed = new SecureRandom().nextLong();
    Memory memory = Memory.open(settings.path(), settings.size(), settings.extentSize());
    return new Engine(settings, memory, new MemoryGauge(Path.of("/")), seed);
  }

  public PoolSettings settings() {
    return settings;
  }

  /** Returns the milliseconds since the pool opened, by its clock. */
  public long now() {
    return ledger.now();
  }

  /** Expires all that is due on the calling thread, as the pool's own would within 100 ms. */
  public void expire() {
    reaper.expireAll();
  }

  /** Frees for a cache's put what no eviction would: expired entries and dropped leases. */
  void reclaim(Region region) {
    reaper.expireFor(region);
    leases.releaseDropped();
  }

  /** Does one round of the pool's upkeep. */
  void maintain() {
    reaper.expireInBackground();
    leases.releaseDropped();
    resizer.resume();
    if (elasticity != null) {
      elasticity.poll();
    }
  }

  /**
   * Adds a cache. The name is for messages, and need not be unique.
   *
   * @throws IllegalArgumentException if the pool cannot grant the minimum
   */
  public Region newRegion(String name, Quota quota) {
    ledger.lock.lock();
    try {
      ledger.checkOpen();
      long unpromised = Math.max(0, ledger.capacity() - ledger.shares.promised());
      if (quota.minSize() > unpromised) {
        throw new IllegalArgumentException(
            ("Cache %s asks for a min-size of %d bytes, but only %d of the pool's %d are not yet"
                    + " promised. Lower a min-size, or raise cistern.pool.size.")
                .formatted(Names.quote(name), quota.minSize(), unpromised, size()));
      }
      int id = ledger.regions.freeId();
      boolean evictable = quota.evictable() && eviction != Eviction.NONE;
      Region region =
          new Region(
              this,
              name,
              id,
              ledger.shares.open(quota.minSize(), quota.maxSize(), quota.maxEntries(), evictable));
      ledger.regions.add(region);
      return region;
    } finally {
      ledger.lock.unlock();
    }
  }

  /**
   * While it is on, caches that close keep their entries, which spares a pool that is about to
   * close from freeing them one by one. Turning it off frees what has been kept.
   */
  public void postponeEmptying(boolean on) {
    postponing = on;
    emptyClosed();
  }

  void dispose(Region region) {
    if (postponing) {
      unemptied.add(region);
      emptyClosed();
    } else {
      retire(region);
    }
  }

  private void emptyClosed() {
    for (Region region; !postponing && (region = unemptied.poll()) != null; ) {
      retire(region);
    }
  }

  /** Empties and forgets a cache that is closed, but not what it has done. */
  private void retire(Region region) {
    region.empty();
    ledger.lock.lock();
    try {
      retired = Counters.add(retired, region.counters.toStats(0, 0, 0, 0));
      ledger.regions.remove(region);
      if (!ledger.isClosed()) {
        ledger.shares.close(region.share);
      }
    } finally {
      ledger.lock.unlock();
    }
  }

  @Override
  public ByteCache.Builder newCache(String name) {
    return new ByteCacheBuilder(this, Objects.requireNonNull(name, "name"));
  }

  @Override
  public long size() {
    return ledger.memory.size();
  }

  @Override
  public void resize(long bytes) {
    long least = Math.max(PoolSettings.MIN_SIZE, settings.minSize());
    if (bytes < least || bytes > settings.size()) {
      throw new IllegalArgumentException(
          ("The pool cannot be resized to %d bytes. Choose from %d to %d, the size it was opened"
                  + " with; RAM is taken only as it fills, so open it as large as it may become.")
              .formatted(bytes, least, settings.size()));
    }
    try {
      resizer.resize(settings.round(bytes), true);
    } finally {
      if (resizer.hasUnfinishedWork()) {
        startHousekeeper();
      }
    }
  }

  @Override
  public Stats stats() {
    ledger.lock.lock();
    try {
      Stats total = retired;
      long entries = 0;
      long heapBytes =
          FIXED_HEAP_BYTES + lanes.heapBytes() + ledger.order.ghosts().pages().heapBytes();
      for (Region region : ledger.regions.all()) {
        total = Counters.add(total, region.counters.toStats(0, 0, 0, 0));
        entries += region.index.size();
        heapBytes += region.heapBytes();
      }
      long poolBytes =
          ledger.shares.bytes() + ledger.order.ghosts().pages().count() * ledger.pageCost();
      return ledger.isClosed()
          ? total
          : Counters.add(
              total,
              new StatsSnapshot(
                  0, 0, 0, 0, 0, 0, entries, poolBytes, heapBytes, ledger.allocator.freeRuns()));
    } finally {
      ledger.lock.unlock();
    }
  }

  public boolean isClosed() {
    return ledger.isClosed();
  }

  /** Makes {@link #close} do nothing, for a pool whose users do not own it. */
  public void keepOpenUntilShutDown() {
    lent = true;
  }

  @Override
  public void close() {
    if (!lent) {
      shutDown();
    }
  }

  /** Closes the pool for its owner. */
  public void shutDown() {
    List<Region> regions;
    ledger.lock.lock();
    try {
      if (ledger.isClosed()) {
        return;
      }
      regions = ledger.regions.all();
      ledger.markClosed();
      for (Region region : regions) {
        region.markClosed();
        // Waits for the puts that are still copying their values.
        region.stripes.lockAll();
        region.stripes.unlockAll();
      }
    } finally {
      ledger.lock.unlock();
    }
    housekeeper.wake();
    reaper.close();
    ledger.memory.close();
  }

  @Override
  public String toString() {
    return "Pool of " + size() + " bytes in " + ledger.memory;
  }
}
