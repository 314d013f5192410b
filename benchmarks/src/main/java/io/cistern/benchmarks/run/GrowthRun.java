package io.cistern.benchmarks.run;

import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Pauses;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.SplittableRandom;
import org.HdrHistogram.Histogram;

/**
 * Fills one subject from one thread, stopping at each step to take stock, and then goes on while it
 * evicts. Every put is timed, and so is a get of an earlier key after every fourth.
 */
public final class GrowthRun {
  // Metrics of a step, whose number follows them.
  public static final String GIB = "gib";
  public static final String LIVE_HEAP = "live heap";
  public static final List<String> OPERATIONS = List.of("get", "put");
  public static final List<String> PAUSES = List.of("longest", "total");

  // Metrics of the whole run. A latency is named by phase, operation and rank.
  public static final String REACHED = "reached";
  public static final String ENTRIES = "entries";
  public static final String MAX_HEAP = "max heap";
  public static final List<String> PHASES = List.of("growing", "evicting");
  public static final List<String> RANKS = List.of("p50", "p99", "p99.9", "max");

  private static final double[] PERCENTILES = {50, 99, 99.9, 100};
  private static final int VALUE_BYTES = 200;

  /** A key, a value and ample room for overhead. It turns a step into a count of entries. */
  private static final int ENTRY_BYTES = Long.BYTES + VALUE_BYTES + 48;

  private static final int OPERATIONS_PER_SAMPLE = 400_000;
  private static final double MIB = 1 << 20;

  private final Store<Long, byte[]> store;
  private final Options options;
  private final Recorder recorder;
  private final byte[] value = new byte[VALUE_BYTES];
  private final SplittableRandom random = new SplittableRandom(0);
  private final Histogram gets = new Histogram(3);
  private final Histogram puts = new Histogram(3);
  private long keys;

  @SuppressWarnings("UnusedVariable") // Keeps the compiler from leaving out the copy.
  private int checksum;

  private GrowthRun(Store<Long, byte[]> store, Options options, Recorder recorder) {
    this.store = store;
    this.options = options;
    this.recorder = recorder;
  }

  /** Grows a subject through the given sizes in bytes, the last of which is its budget. */
  public static void run(Subject subject, long[] steps, Options options, Recorder recorder) {
    long budget = steps[steps.length - 1];
    long entries = budget / ENTRY_BYTES;
    // Only Cistern pays for its overhead from the budget. The others get room for as many entries.
    long room = subject == Subject.CISTERN ? budget : entries * VALUE_BYTES;
    try (Store<Long, byte[]> store = subject.open(Spec.ofBytes(room, VALUE_BYTES, entries));
        Pauses pauses = new Pauses()) {
      GrowthRun run = new GrowthRun(store, options, recorder);
      for (int step = 0; step < steps.length; step++) {
        run.add(steps[step] / ENTRY_BYTES - run.keys);
        run.takeStock(" " + step, steps[step], pauses);
      }
      run.recordLatencies(PHASES.get(0));
      recorder.record(REACHED, budget / MIB / 1024);
      recorder.record(ENTRIES, (double) store.entries());
      recorder.record(MAX_HEAP, Math.rint(Runtime.getRuntime().maxMemory() / MIB));
      run.addUntilFull();
      run.add(entries / 10);
      run.recordLatencies(PHASES.get(1));
    }
  }

  private void add(long count) {
    for (long end = keys + count; keys < end; ) {
      long start = System.nanoTime();
      store.put(keys++, value);
      puts.recordValue(System.nanoTime() - start);
      if (keys % 4 == 0) {
        long key = random.nextLong(keys);
        start = System.nanoTime();
        get(key);
        gets.recordValue(System.nanoTime() - start);
      }
    }
  }

  /** Uses up whatever room is left, which belongs to neither phase. */
  private void addUntilFull() {
    while (store.entries() == keys) {
      add(keys / 100);
    }
    gets.reset();
    puts.reset();
  }

  private void takeStock(String step, long bytes, Pauses pauses) {
    int count = OPERATIONS_PER_SAMPLE / options.scale();
    // The first round lets the compiler catch up: a slow first step would hide any growth.
    for (int round = 0; round <= options.samples(); round++) {
      double get = meanNanos(count, false);
      double put = meanNanos(count, true);
      if (round > 0) {
        recorder.record(OPERATIONS.get(0) + step, get);
        recorder.record(OPERATIONS.get(1) + step, put);
      }
    }
    System.gc();
    long live = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    recorder.record(GIB + step, bytes / MIB / 1024);
    recorder.record(LIVE_HEAP + step, live / MIB);
    recorder.record(PAUSES.get(0) + step, (double) pauses.longestMillis());
    recorder.record(PAUSES.get(1) + step, (double) pauses.totalMillis());
  }

  private double meanNanos(int count, boolean putting) {
    long start = System.nanoTime();
    for (int i = 0; i < count; i++) {
      long key = random.nextLong(keys);
      if (putting) {
        store.put(key, value);
      } else {
        get(key);
      }
    }
    return (double) (System.nanoTime() - start) / count;
  }

  private void get(long key) {
    byte[] read = store.get(key);
    checksum += read == null ? 0 : read[VALUE_BYTES - 1];
  }

  private void recordLatencies(String phase) {
    List<Histogram> histograms = List.of(gets, puts);
    for (int i = 0; i < histograms.size(); i++) {
      for (int rank = 0; rank < PERCENTILES.length; rank++) {
        recorder.record(
            String.join(" ", phase, OPERATIONS.get(i), RANKS.get(rank)),
            histograms.get(i).getValueAtPercentile(PERCENTILES[rank]) / 1e3);
      }
    }
  }
}
