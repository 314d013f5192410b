package io.cistern.benchmarks.run;

import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.subject.KeptStores;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.workload.Driver;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;

/** The speed of a persistent pool beside a volatile one in the same file system, on one thread. */
public final class KeptSpeedRun {
  public static final List<String> OPERATIONS = List.of("get", "evicting insert", "update");

  // After an operation's name: nanoseconds in each pool, and the one speed over the other.
  public static final String KEPT = " kept";
  public static final String VOLATILE = " volatile";
  public static final String RATIO = " ratio";

  private static final long BUDGET = 256 << 20;
  private static final int PER_TURN = 50_000;

  private final Store<Long, byte[]> store;
  private final SplittableRandom random = new SplittableRandom(0);
  private final byte[] value = new byte[ReopenRun.VALUE_BYTES];
  private final int perTurn;
  private final long resident;
  private long nextKey;

  private KeptSpeedRun(Store<Long, byte[]> store, long budget, int scale) {
    this.store = store;
    perTurn = Math.max(1, PER_TURN / scale);
    resident = budget / ReopenRun.ENTRY_BYTES * 3 / 4;
    while (nextKey < resident) {
      insert();
    }
  }

  public static void run(String afterCrash, Path parent, Options options, Recorder recorder)
      throws IOException {
    long budget = Math.max(4 << 20, BUDGET / options.scale());
    Spec<Long, byte[]> spec = Spec.ofBytes(budget, ReopenRun.VALUE_BYTES, 1);
    // Each round has a new pair of pools, and the first only warms up.
    for (int round = 0; round <= options.samples(); round++) {
      try (var one = new ScratchDirectory(parent);
          var other = new ScratchDirectory(parent);
          Store<Long, byte[]> keptStore = KeptStores.cistern(spec, one.path(), afterCrash);
          Store<Long, byte[]> volatileStore = KeptStores.cistern(spec, other.path(), null)) {
        var kept = new KeptSpeedRun(keptStore, budget, options.scale());
        var plain = new KeptSpeedRun(volatileStore, budget, options.scale());
        Turns gets = Turns.take(() -> kept.time(kept::get), () -> plain.time(plain::get));
        Turns updates = Turns.take(() -> kept.time(kept::update), () -> plain.time(plain::update));
        Turns inserts = Turns.take(() -> kept.time(kept::insert), () -> plain.time(plain::insert));
        List<Turns> results = List.of(gets, inserts, updates);
        for (int i = 0; round > 0 && i < results.size(); i++) {
          recorder.record(OPERATIONS.get(i) + KEPT, results.get(i).first());
          recorder.record(OPERATIONS.get(i) + VOLATILE, results.get(i).second());
          recorder.record(OPERATIONS.get(i) + RATIO, results.get(i).ratio());
        }
      }
    }
  }

  private double time(Runnable operation) {
    long start = System.nanoTime();
    for (int i = 0; i < perTurn; i++) {
      operation.run();
    }
    return (double) (System.nanoTime() - start) / perTurn;
  }

  private void get() {
    Driver.hit(store.get(random.nextLong(resident)));
  }

  private void update() {
    store.put(random.nextLong(resident), value);
  }

  private void insert() {
    store.put(nextKey++, value);
  }
}
