package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.persist.Place.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.Lease;
import io.cistern.Pool;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.persist.Ledger.Kind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;

/**
 * Reopens a pool and changes it from several threads, noting each step in a ledger, until it is
 * killed.
 */
final class Victim {
  private final Ledger ledger;
  private final Engine pool;

  private Victim(Ledger ledger, Engine pool) {
    this.ledger = ledger;
    this.pool = pool;
  }

  public static void main(String[] arguments) throws IOException {
    Logger.getLogger("").setLevel(Level.WARNING);
    System.out.println("starting");
    Pool pool =
        Pool.builder()
            .size(8 * MIB)
            .path(Path.of(arguments[0]))
            .persistent(true)
            .keepAfterCrash(true)
            .open();
    new Victim(new Ledger(Path.of(arguments[1])), (Engine) pool)
        .run(new SplittableRandom(Long.parseLong(arguments[2])));
    System.out.println("running");
    // The parent's end of this closes if it dies first.
    System.in.read();
    Runtime.getRuntime().halt(0);
  }

  private void run(SplittableRandom seeds) {
    List<Runnable> steps = new ArrayList<>();
    for (Kind kind : Kind.values()) {
      ByteCache cache = kind.createIn(pool);
      settle(kind, cache);
      int threads = kind == Kind.CLEARED ? 1 : 2;
      for (int thread = 0; thread < threads; thread++) {
        SplittableRandom random = seeds.split();
        int own = thread;
        // Each key has one thread, so its order of operations is known.
        steps.add(
            () -> step(kind, cache, random.nextInt(kind.keys / threads) * threads + own, random));
      }
    }
    SplittableRandom random = seeds.split();
    steps.add(() -> resize(random));
    for (Runnable step : steps) {
      var thread =
          new Thread(
              () -> {
                while (true) {
                  step.run();
                }
              });
      thread.setUncaughtExceptionHandler(
          (dead, e) -> {
            e.printStackTrace();
            Runtime.getRuntime().halt(1);
          });
      thread.start();
    }
  }

  /** Finds out what became of the operations that the last kill interrupted. */
  private void settle(Kind kind, ByteCache cache) {
    if (kind == Kind.CLEARED && ledger.get(Ledger.CLEARING) != 0) {
      clear(cache);
    }
    for (int key = 0; key < kind.keys; key++) {
      if (ledger.get(Ledger.acknowledged(kind, key)) != ledger.get(Ledger.begun(kind, key))) {
        acknowledge(kind, key, Ledger.versionOf(cache.get(key(key))));
      }
    }
  }

  private void acknowledge(Kind kind, int key, long version) {
    ledger.set(Ledger.acknowledged(kind, key), version);
    ledger.set(Ledger.begun(kind, key), version);
  }

  private void step(Kind kind, ByteCache cache, int drawn, SplittableRandom random) {
    int choice = random.nextInt(10_000);
    // The large values get more than their share.
    int key = choice % 50 == 0 && drawn % 2 == 0 ? drawn / 1000 * 1000 : drawn;
    long version = ledger.add(Ledger.OPERATIONS, 1);
    if (choice < 7000) {
      ledger.set(Ledger.begun(kind, key), version);
      try {
        cache.put(key(key), Ledger.valueOf(kind, key, version));
        acknowledge(kind, key, version);
      } catch (PoolFullException e) {
        acknowledge(kind, key, ledger.get(Ledger.acknowledged(kind, key)));
      }
    } else if (choice < 8000) {
      ledger.set(Ledger.begun(kind, key), 0);
      cache.remove(key(key));
      acknowledge(kind, key, 0);
    } else if (choice < 8050) {
      Optional.ofNullable(cache.retain(key(key))).ifPresent(Lease::close);
    } else if (choice < 9992 || kind != Kind.CLEARED) {
      cache.get(key(key));
    } else {
      clear(cache);
    }
  }

  private void clear(ByteCache cache) {
    ledger.set(Ledger.CLEARING, Math.max(1, ledger.get(Ledger.CLEARING)));
    cache.clear();
    ledger.set(Ledger.CLEARING, 2);
    IntStream.range(0, Kind.CLEARED.keys).forEach(key -> acknowledge(Kind.CLEARED, key, 0));
    ledger.set(Ledger.CLEARING, 0);
    ledger.add(Ledger.CLEARS, 1);
  }

  private void resize(SplittableRandom random) {
    long compactions = pool.space().extentsCompacted();
    long evictions = pool.space().extentsEvicted();
    LockSupport.parkNanos(random.nextLong(30_000_000));
    try {
      pool.resize(random.nextLong(4 * MIB, 8 * MIB));
      ledger.add(Ledger.RESIZES, 1);
    } catch (IllegalStateException e) {
      assertThat(e).hasMessageMatching("The pool (shrank|cannot shrink) to .*");
    }
    ledger.add(Ledger.COMPACTIONS, pool.space().extentsCompacted() - compactions);
    ledger.add(Ledger.EVICTIONS, pool.space().extentsEvicted() - evictions);
  }
}
