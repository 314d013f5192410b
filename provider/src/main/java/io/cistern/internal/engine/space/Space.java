package io.cistern.internal.engine.space;

import io.cistern.Stats;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;

/** The parts of a pool that hand out room and win it back, each built from those before it. */
public final class Space {
  public final PoolState pool;
  public final Packer packer;
  public final Remover remover;
  final ReclaimStep.Factory reclaims;
  final Compactor compactor;
  public final Relocator relocator;
  public final TableGrower grower;
  public final Evictor evictor;
  public final Reaper reaper;

  public Space(PoolState pool) {
    this.pool = pool;
    packer = new Packer(pool);
    remover = new Remover(pool, packer);
    reclaims = new ReclaimStep.Factory(pool, packer, remover);
    compactor = new Compactor(pool, packer);
    relocator = new Relocator(pool, packer, remover, reclaims);
    grower = new TableGrower(pool, relocator);
    evictor = new Evictor(pool, packer, remover, relocator, reclaims);
    reaper = new Reaper(pool, packer, evictor);
  }

  /** Returns how many packed extents have been evicted from, for tests. */
  public long extentsEvicted() {
    return reclaims.evictions;
  }

  /** Returns how many have been compacted, for tests. */
  public long extentsCompacted() {
    return reclaims.compactions;
  }

  /** Returns a cache's counts, with what it holds. It takes the pool's lock. */
  public Stats statsOf(CacheState cache) {
    pool.lock.lock();
    try {
      if (pool.isClosed()) {
        return cache.counters.toStats();
      }
      long bytes = packer.bytesInUse(cache);
      return cache.counters.toStats(
          cache.index.size(),
          bytes,
          cache.heapBytes(),
          pool.allocator.freeRuns(),
          cache.hot.bytes());
    } finally {
      pool.lock.unlock();
    }
  }
}
