package io.cistern.internal.engine.history;

import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.Eviction;
import io.cistern.Stats;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Pools;
import io.cistern.internal.engine.history.CheckedCache.Held;
import io.cistern.internal.engine.history.CheckedCache.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Eight threads use seven caches of a small pool while entries are evicted, expire, are leased and
 * become hot, caches are cleared and destroyed, and the pool is resized. {@link KeyHistory} judges
 * every hit.
 */
class HistoryTest {
  private static final long OPERATIONS = Boolean.getBoolean("soak") ? 100_000_000 : 2_000_000;
  private static final long SEED = Long.getLong("history.seed", 1);
  private static final int POOL_MIB = 4;
  private static final int THREADS = 8;
  private static final int LEASES_PER_THREAD = 2;
  private static final int MAX_LENGTH = 1 << 17;
  private static final long STALL_MILLIS = 120_000;
  private static final Kind[] KINDS = Kind.values();

  @RegisterExtension final Pools pools = new Pools();

  private final AtomicReferenceArray<CheckedCache> caches =
      new AtomicReferenceArray<>(KINDS.length);
  private final List<Throwable> failures = new CopyOnWriteArrayList<>();
  private final AtomicLong created = new AtomicLong();
  private final AtomicLong cleared = new AtomicLong();
  private final AtomicLong resized = new AtomicLong();
  private final AtomicLong progress = new AtomicLong();
  private Engine pool;

  @ParameterizedTest
  @CsvSource({"ADAPTIVE, 80", "LRU, 20"})
  void everyHitIsAValueThatSomeOrderAllows(Eviction eviction, int percent) throws Exception {
    pool = pools.open(POOL_MIB * MIB, eviction);
    pool.hotBudget().admitAtOnce();
    for (int i = 0; i < KINDS.length; i++) {
      caches.set(i, create(KINDS[i]));
    }
    long operations = OPERATIONS / 100 * percent;

    runWorkers(operations / THREADS);

    // Calls off a shrink that leases held up, so that the validator finds the pool quiet.
    pool.resize(POOL_MIB * MIB);
    Stats stats = pool.stats();
    System.out.printf(
        "%s, %d operations: %s, %s clears, %d caches destroyed, %s resizes, %d extents evicted, %d compacted%n",
        eviction,
        operations,
        stats,
        cleared,
        created.get() - KINDS.length,
        resized,
        pool.space().extentsEvicted(),
        pool.space().extentsCompacted());
    assertThat(stats.hits()).isGreaterThan(operations / 10);
    assertThat(stats.hotHits()).isGreaterThan(operations / 100);
    assertThat(stats.evictions()).isGreaterThan(operations / 1000);
    assertThat(stats.expirations()).isGreaterThan(operations / 1000);
    if (eviction == Eviction.ADAPTIVE) {
      assertThat(pool.space().extentsEvicted()).isGreaterThan(operations / 10_000);
      assertThat(pool.space().extentsCompacted()).isGreaterThan(operations / 10_000);
      assertThat(pool.space().reaper.packedEntriesRead()).isPositive();
    }
    assertThat(cleared).hasPositiveValue();
    assertThat(resized).hasPositiveValue();
    assertThat(created).hasValueGreaterThan(KINDS.length);
  }

  private void runWorkers(long operationsEach) throws InterruptedException {
    SplittableRandom seeds = new SplittableRandom(SEED);
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < THREADS; i++) {
      Worker worker = new Worker(seeds.split());
      Thread thread = new Thread(() -> worker.run(operationsEach));
      thread.setDaemon(true);
      thread.setUncaughtExceptionHandler((dead, e) -> failures.add(e));
      thread.start();
      threads.add(thread);
    }
    for (Thread thread : threads) {
      for (long seen = -1; thread.isAlive(); thread.join(STALL_MILLIS)) {
        assertThat(progress).as("progress, with failures %s", failures).hasValueGreaterThan(seen);
        seen = progress.get();
      }
    }
    if (!failures.isEmpty()) {
      // Its leases and pins are left over, and the validator would only report those.
      pool.close();
      throw new AssertionError(failures.get(0));
    }
  }

  private CheckedCache create(Kind kind) {
    return new CheckedCache(pool, kind, created.incrementAndGet(), failures);
  }

  private final class Worker {
    private final SplittableRandom random;
    private final byte[] buffer = new byte[Values.MIN_LENGTH + MAX_LENGTH];
    private final Held[] leases = new Held[LEASES_PER_THREAD];

    Worker(SplittableRandom random) {
      this.random = random;
    }

    void run(long operations) {
      for (long done = 0; done < operations && failures.isEmpty(); done++) {
        int which = random.nextInt(KINDS.length);
        CheckedCache cache = caches.get(which);
        try {
          step(cache, which);
        } catch (IllegalStateException e) {
          if (!cache.excuses(e)) {
            throw e;
          }
        }
        if (done % 1024 == 0) {
          progress.incrementAndGet();
          pools.advance(Duration.ofMillis(20));
        }
      }
      for (int slot = 0; slot < leases.length; slot++) {
        hold(slot, null);
      }
    }

    private void step(CheckedCache cache, int which) {
      // Half of all operations meet on a few keys; the rest keep the pool full.
      int key = random.nextInt(random.nextBoolean() ? 4 : cache.kind.keys);
      int choice = random.nextInt(100_000);
      if (choice < 20_000) {
        cache.get(key);
      } else if (choice < 40_000) {
        cache.getHot(key);
      } else if (choice < 55_000) {
        cache.read(key, buffer);
      } else if (choice < 82_000) {
        cache.put(key, length(key), choice % 16 == 0 ? choice : 0);
      } else if (choice < 86_000) {
        cache.putIfAbsent(key, length(key));
      } else if (choice < 91_000) {
        cache.compareAndSet(key, length(key));
      } else if (choice < 95_000) {
        cache.remove(key);
      } else if (choice < 98_000) {
        hold(choice % LEASES_PER_THREAD, cache.retain(key));
      } else if (choice < 99_000) {
        hold(choice % LEASES_PER_THREAD, cache.putAndRetain(key, length(key)));
      } else if (choice < 99_500) {
        cache.evict(key);
      } else if (choice < 99_900) {
        cache.evictOne();
      } else if (choice < 99_920) {
        cache.watch(random.nextInt(4) == 0);
      } else if (choice < 99_984) {
        pool.expire();
      } else if (choice < 99_987) {
        cache.clear();
        cleared.incrementAndGet();
      } else if (choice < 99_990) {
        replace(which, cache.kind);
      } else {
        resize();
      }
    }

    /** Mostly a key's usual length, which is written in place; now and then one that is chained. */
    private int length(int key) {
      int choice = random.nextInt(1000);
      int most = choice < 1 && random.nextInt(4) == 0 ? MAX_LENGTH : choice < 5 ? 8192 : 256;
      return Values.MIN_LENGTH + (choice < 400 ? random.nextInt(most) : (key + 1) * 101 % 256);
    }

    private void hold(int slot, Held held) {
      Held old = leases[slot];
      leases[slot] = held;
      if (old != null) {
        old.checkAndClose();
      }
    }

    private void replace(int which, Kind kind) {
      CheckedCache fresh;
      try {
        fresh = create(kind);
      } catch (IllegalArgumentException e) {
        // At its smallest, the pool can be nearly full of the cache that cannot evict.
        assertThat(e).hasMessageContaining("not yet promised");
        return;
      }
      caches.getAndSet(which, fresh).destroy();
    }

    private void resize() {
      try {
        pool.resize((1 + random.nextInt(POOL_MIB)) * MIB);
        resized.incrementAndGet();
      } catch (IllegalStateException e) {
        // Leases and entries that cannot be evicted may need more than the size.
        assertThat(e).hasMessageMatching("The pool (shrank|cannot shrink) to .*");
      }
    }
  }
}
