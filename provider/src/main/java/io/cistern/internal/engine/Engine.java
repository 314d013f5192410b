package io.cistern.internal.engine;

import static java.util.Objects.requireNonNull;

import io.cistern.ByteCache;
import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.internal.engine.hot.HotBudget;
import io.cistern.internal.engine.lease.Leases;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.persist.CacheIdentity;
import io.cistern.internal.engine.persist.ClassRegister;
import io.cistern.internal.engine.persist.KeptCaches;
import io.cistern.internal.engine.persist.Persistence;
import io.cistern.internal.engine.resize.AutoResizer;
import io.cistern.internal.engine.resize.MemoryGauge;
import io.cistern.internal.engine.resize.Resizer;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Counters;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.engine.state.StatsSnapshot;
import io.cistern.internal.report.ReportPage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A pool: opens and closes it and its {@link Keyspace}s, and sums up their counts. */
public final class Engine implements Pool {
  private static final long FIXED_HEAP_BYTES = 40 << 10;

  final PoolState state;
  private final Space space;
  private final HotBudget hotBudget;
  final Leases leases;

  /** The names of the byte caches. JCache's caches are named by their managers. */
  final Set<String> names = ConcurrentHashMap.newKeySet();

  private final PoolSettings settings;
  private final @Nullable Persistence persistence;
  private final @Nullable KeptCaches kept;
  private final Keyspaces keyspaces;
  private final Resizer resizer;
  private final Reports reports;
  private final Housekeeper housekeeper;
  private final @Nullable AutoResizer autoResizer;
  private volatile boolean lent;

  /** Opens a volatile pool. */
  Engine(PoolSettings settings, Memory memory, MemoryGauge gauge, long seed) {
    this(settings, memory, gauge, seed, null);
    start();
  }

  /** Prepares a persistent pool, which has yet to {@link #recover} and {@link #start}. */
  Engine(PoolSettings settings, Memory memory, MemoryGauge gauge, Persistence persistence) {
    this(settings, memory, gauge, persistence.seed(), persistence);
  }

  private Engine(
      PoolSettings settings,
      Memory memory,
      MemoryGauge gauge,
      long seed,
      @Nullable Persistence persistence) {
    this.settings = settings;
    this.persistence = persistence;
    state =
        new PoolState(
            memory,
            settings.eviction(),
            settings.nanoClock(),
            seed,
            persistence == null ? null : persistence.continuity());
    space = new Space(state);
    hotBudget = new HotBudget(settings.hotSize());
    resizer = new Resizer(space);
    housekeeper =
        new Housekeeper(
            state, this::maintain, () -> settings.isElastic() || resizer.hasUnfinishedWork());
    leases = new Leases(space, housekeeper);
    kept = persistence == null ? null : new KeptCaches(persistence, space, housekeeper);
    reports = new Reports(this, settings, state);
    keyspaces = new Keyspaces(space, leases, housekeeper, hotBudget, reports.forecaster, kept);
    LongConsumer follow = size -> resizer.resize(settings.round(size), false);
    autoResizer =
        settings.isElastic()
            ? new AutoResizer(state, gauge, settings.minSize(), settings.size(), follow)
            : null;
  }

  void recover() throws IOException {
    requireNonNull(persistence).recover(state);
    if (size() > settings.size()) {
      resizer.resize(settings.size(), false);
    }
  }

  void start() {
    if (autoResizer != null) {
      autoResizer.start();
      startHousekeeper();
    }
  }

  private void startHousekeeper() {
    state.lock.lock();
    try {
      housekeeper.ensureRunning();
    } finally {
      state.lock.unlock();
    }
  }

  public static Engine open(PoolSettings settings) {
    return Opening.open(settings);
  }

  /** Returns what counts the reclaims and compactions, for tests. */
  public Space space() {
    return space;
  }

  /** Returns what admits hot copies, for tests. */
  public HotBudget hotBudget() {
    return hotBudget;
  }

  public PoolSettings settings() {
    return settings;
  }

  /** Returns the milliseconds since the pool opened, by its clock. */
  public long now() {
    return state.now();
  }

  /** Expires all that is due on the calling thread, as the pool's own would within 100 ms. */
  public void expire() {
    space.reaper.expireAll();
  }

  /** Does one round of the pool's upkeep. */
  void maintain() {
    space.reaper.expireInBackground();
    leases.releaseDropped();
    resizer.resume();
    if (persistence != null) {
      persistence.noteTime(now());
    }
    if (autoResizer != null) {
      autoResizer.poll();
    }
  }

  /** Returns the numbers that classes must have in encoded values, or null in a volatile pool. */
  public @Nullable ClassRegister classes() {
    return persistence == null ? null : persistence.classes();
  }

  /**
   * Adds a cache that a persistent pool keeps, with the entries that it had. It may run user code.
   */
  public Keyspace openKeyspace(CacheIdentity identity, Quota quota) {
    return keyspaces.open(identity, quota);
  }

  /**
   * Adds a cache that starts empty and is not kept. The name is for messages, and need not be
   * unique.
   *
   * @throws IllegalArgumentException if the pool cannot grant the minimum
   */
  public Keyspace newKeyspace(String name, Quota quota) {
    return keyspaces.add(name, quota, null);
  }

  /** Deletes what a persistent pool keeps of a cache, which is no longer kept if it is open. */
  public void forget(String owner, String name) {
    if (kept != null) {
      kept.forget(owner, name);
    }
  }

  /**
   * While it is on, caches that close keep their entries, which spares a pool that is about to
   * close from freeing them one by one. Turning it off frees what has been kept.
   */
  public void postponeEmptying(boolean on) {
    keyspaces.postponeEmptying(on);
  }

  @Override
  public ByteCache.Builder newCache(String name) {
    return new ByteCacheBuilder(this, Objects.requireNonNull(name, "name"));
  }

  @Override
  public long size() {
    return state.memory.size();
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
    long forecastBytes = reports.forecaster.heapBytes();
    state.lock.lock();
    try {
      Stats total = keyspaces.retired();
      long entries = 0;
      long unused = 0;
      long hotBytes = 0;
      long heapBytes =
          FIXED_HEAP_BYTES
              + forecastBytes
              + hotBudget.overheadBytes()
              + state.order.ghosts().pages().heapBytes();
      for (CacheState cache : state.caches.all()) {
        total = StatsSnapshot.sum(total, cache.counters.toStats());
        long inUse = state.isClosed() ? 0 : space.packer.bytesInUse(cache);
        unused += cache.share.bytes() - inUse;
        entries += cache.index.size();
        heapBytes += cache.heapBytes();
        hotBytes += cache.hot.bytes();
      }
      long poolBytes =
          state.shares.bytes() - unused + state.order.ghosts().pages().count() * state.pageCost();
      Stats held =
          new Counters()
              .toStats(entries, poolBytes, heapBytes, state.allocator.freeRuns(), hotBytes);
      return state.isClosed() ? total : StatsSnapshot.sum(total, held);
    } finally {
      state.lock.unlock();
    }
  }

  @Override
  public OptionalDouble hitRatioAt(long bytes) {
    return reports.hitRatioAt(bytes);
  }

  @Override
  public void writeReport(Appendable out) throws IOException {
    out.append(ReportPage.of(reports.report()));
  }

  @Override
  public void writeReport(Path file) throws IOException {
    Files.writeString(file, ReportPage.of(reports.report()));
  }

  public Reports reports() {
    return reports;
  }

  public boolean isClosed() {
    return state.isClosed();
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

    state.lock.lock();
    try {
      if (state.isClosed()) {
        return;
      }
      List<CacheState> caches = state.caches.all();
      state.markClosed();
      for (CacheState cache : caches) {
        cache.markClosed();
        // Waits for the puts that are still copying their values.
        cache.stripes.lockAll();
        cache.stripes.unlockAll();
      }
      if (kept != null) {
        kept.countEntries();
      }
    } finally {
      state.lock.unlock();
    }
    housekeeper.wake();
    space.reaper.close();
    state.memory.close();
    if (persistence != null) {
      persistence.close(state);
    }
  }

  @Override
  public String toString() {
    return "Pool of " + size() + " bytes in " + state.memory;
  }
}
