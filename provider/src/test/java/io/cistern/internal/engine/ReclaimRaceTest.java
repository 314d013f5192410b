package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.space.Step;
import io.cistern.internal.engine.state.CacheState;
import java.util.SplittableRandom;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A reclaim runs without the pool's lock, so only the stripes keep it from other threads. */
class ReclaimRaceTest {
  @RegisterExtension final Pools pools = new Pools();
  private final Engine pool = pools.open(2 * MIB);
  private final ByteCache cache = pool.newCache("cache").create();

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aReclaimLeavesAnEntryAloneWhileItsStripeIsHeld(boolean evicts) {
    fill(cache, 0, 10_000, 100);
    CacheState state = Pools.keyspaceOf(cache).cache;
    Probe probe = Pools.keyspaceOf(cache).probe(key(5000));
    long entry = state.index.find(probe);
    Step step = beginReclaim(entry, evicts ? Long.MAX_VALUE : 0);
    var reclaim = new FutureTask<>(() -> step.finish(pool.state.lock));
    var reclaimer = new Thread(reclaim);

    state.stripes.lock(probe.hash());
    reclaimer.start();
    while (reclaimer.isAlive() && reclaimer.getState() != Thread.State.TIMED_WAITING) {
      Thread.onSpinWait();
    }
    long whileHeld = state.index.find(probe);
    state.stripes.unlock(probe.hash());
    Threads.finish(reclaim);

    assertThat(whileHeld).isEqualTo(entry);
    assertThat(state.index.find(probe)).isNotEqualTo(entry);
    assertThat(cache.get(key(5000))).isEqualTo(evicts ? null : value(5000, 100));
  }

  /**
   * Removes the extent's first entry beforehand, so that the entry moves even within its own
   * extent.
   */
  private Step beginReclaim(long entry, long bytesToEvict) {
    long extent = pool.state.entries.extentOf(entry);
    cache.remove(pool.state.entries.key(pool.state.packed.firstLive(extent)));
    pool.state.lock.lock();
    try {
      return pool.space().evictor.beginEviction(extent, /* forced= */ true, bytesToEvict);
    } finally {
      pool.state.lock.unlock();
    }
  }

  @Test
  void noPutIsLostWhileOtherThreadsMoveItsEntry() {
    int threads = 4;
    int keysEach = 5000;

    Threads.race(
        threads,
        thread -> {
          var random = new SplittableRandom(thread);
          byte[][] latest = new byte[keysEach][];
          for (int version = 0; version < 200_000; version++) {
            int own = random.nextInt(keysEach);
            long key = (long) own * threads + thread;
            byte[] found = cache.get(key(key));
            if (found != null) {
              assertThat(found).isEqualTo(latest[own]);
            }
            latest[own] = value(key, 40 + random.nextInt(120), version);
            cache.put(key(key), latest[own]);
          }
        });

    assertThat(pool.space().extentsEvicted()).isGreaterThan(100);
    assertThat(pool.space().extentsCompacted()).isGreaterThan(100);
  }
}
