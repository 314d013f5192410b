package io.cistern.benchmarks.run;

import io.cistern.benchmarks.lab.Pauses;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.subject.JCaches;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Item;
import io.cistern.benchmarks.workload.Zipf;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;

/**
 * Fills a large pool with a million lists of records, and then with texts. After every put it reads
 * one of the lists by Zipf, which is far more than can be hot, and after every fourth it reads any
 * key.
 */
public final class HotGrowthRun {
  // Metrics of a step, whose number follows them.
  public static final String GIB = "gib";
  public static final String LIVE_HEAP = "live heap";
  public static final String HOT_HEAP = "hot heap";
  public static final String LONGEST_PAUSE = "longest pause";
  public static final int STEPS = 2;

  private static final int RECORDS = 12;
  private static final int LISTS = 1_000_000;
  private static final int TEXT_LENGTH = 1000;
  private static final int BATCH = 10_000;
  private static final double MIB = 1 << 20;

  private HotGrowthRun() {}

  /** Takes stock when the pool is a tenth full, and when it is all but full. */
  public static void run(Subject subject, long budget, int scale, Recorder recorder) {
    List<List<Item>> values =
        LongStream.range(0, 64).mapToObj(id -> Item.listOf(id, RECORDS)).toList();
    String text = "x".repeat(TEXT_LENGTH);
    int lists = LISTS / scale;
    Zipf popular = new Zipf(lists, 0);
    var random = new SplittableRandom(0);
    System.gc(); // What the start has left is copied now, and not in a pause that is counted.

    try (Store<Long, Object> store =
            subject.open(new Spec<>(Long.class, Object.class, budget, 1, 1));
        Pauses pauses = new Pauses()) {
      long keys = 0;
      for (int step = 0; step < STEPS; step++) {
        long goal = step == 0 ? budget / 10 : budget / 100 * 95;
        while (JCaches.cisternStats(store).poolBytes() < goal) {
          for (long end = keys + BATCH / scale; keys < end; ) {
            store.put(keys, keys < lists ? values.get((int) (keys % values.size())) : text);
            keys++;
            store.get((long) popular.next());
            if (keys % 4 == 0) {
              store.get(random.nextLong(keys));
            }
          }
        }
        System.gc();
        long live = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
        recorder.record(GIB + step, JCaches.cisternStats(store).poolBytes() / MIB / 1024);
        recorder.record(LIVE_HEAP + step, live / MIB);
        recorder.record(HOT_HEAP + step, JCaches.cisternStats(store).hotBytes() / MIB);
        recorder.record(LONGEST_PAUSE + step, (double) pauses.longestMillis());
      }
    }
  }
}
