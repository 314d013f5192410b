package io.cistern.benchmarks.run;

import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Item;
import io.cistern.benchmarks.workload.Order;
import io.cistern.benchmarks.workload.Zipf;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import java.util.function.LongFunction;
import java.util.stream.IntStream;

/**
 * The workloads that hot values cannot help, on one thread. A cache with them and one without take
 * {@link Turns}.
 */
public enum UnhelpedRun {
  UNIFORM("uniform gets of 2 million records", 2_000_000, false, 0, Item::of),
  MUTABLE("gets of 200 mutable objects", 200, true, 0, Order::new),
  HOLDER(
      "gets of 200 records that hold an ArrayList",
      200,
      true,
      0,
      id -> new Page(id, new ArrayList<>(Item.listOf(id, 3)))),
  BYTES("gets of 200 byte arrays", 200, true, 0, id -> new byte[128]),
  CHANGING("a put for each get of 200 records", 200, true, 2, Item::of),
  INSERTS("evicting inserts of records", 8_000_000, false, 1, Item::of);

  // Nanoseconds for a request with hot values and without, and the one speed over the other.
  public static final String WITH = "with";
  public static final String WITHOUT = "without";
  public static final String RATIO = "ratio";

  private static final int REQUESTS = 1 << 22;
  private static final int REQUESTS_PER_TURN = 100_000;

  private static final int DISTINCT_VALUES = 1024;

  private record Page(long number, List<Item> items) {}

  private final String title;
  private final int keys;
  private final boolean zipf;

  /** One request in so many is a put, or with zero none. */
  private final int putEvery;

  @SuppressWarnings("ImmutableEnumChecker") // The functions have no state.
  private final LongFunction<Object> valueOf;

  UnhelpedRun(String title, int keys, boolean zipf, int putEvery, LongFunction<Object> valueOf) {
    this.title = title;
    this.keys = keys;
    this.zipf = zipf;
    this.putEvery = putEvery;
    this.valueOf = valueOf;
  }

  public String title() {
    return title;
  }

  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  public void run(Options options, Recorder recorder) {
    int count = Math.max(1, keys / options.scale());
    var random = new SplittableRandom(0);
    IntSupplier draw = zipf ? new Zipf(count, 0)::next : () -> random.nextInt(count);
    int[] requests = IntStream.generate(draw).limit(REQUESTS / options.scale()).toArray();
    Object[] values = IntStream.range(0, DISTINCT_VALUES).mapToObj(valueOf::apply).toArray();
    // Their places in memory can favour one cache, so each round has a new pair. The first round
    // only warms up.
    for (int round = 0; round <= options.samples(); round++) {
      try (Client with = new Client(Subject.CISTERN, count, requests, values, options.scale());
          Client without =
              new Client(Subject.CISTERN_COLD, count, requests, values, options.scale())) {
        Turns turns = Turns.take(with::takeTurn, without::takeTurn);
        if (round > 0) {
          recorder.record(WITH, turns.first());
          recorder.record(WITHOUT, turns.second());
          recorder.record(RATIO, turns.ratio());
        }
      }
    }
  }

  private final class Client implements AutoCloseable {
    private final Store<Long, Object> store;
    private final int[] requests;
    private final Object[] values;
    private final int perTurn;
    private int next;

    Client(Subject subject, int count, int[] requests, Object[] values, int scale) {
      this.requests = requests;
      this.values = values;
      perTurn = REQUESTS_PER_TURN / scale;
      boolean evicts = putEvery == 1;
      long budget = Math.max(1 << 20, (evicts ? 32 << 20 : 256 << 20) / scale);
      store = subject.open(new Spec<>(Long.class, Object.class, budget, 1, count));
      for (long id = 0; id < (evicts ? count / 8 : count); id++) {
        store.put(id, values[(int) id % values.length]);
      }
    }

    /** Returns the nanoseconds for a request. */
    double takeTurn() {
      long start = System.nanoTime();
      for (int i = 0; i < perTurn; i++) {
        next = next + 1 == requests.length ? 0 : next + 1;
        long key = requests[next];
        if (putEvery != 0 && i % putEvery == 0) {
          store.put(key, values[next % values.length]);
        } else if (store.get(key) == null) {
          throw new IllegalStateException("A resident key was missed");
        }
      }
      return (double) (System.nanoTime() - start) / perTurn;
    }

    @Override
    public void close() {
      store.close();
    }
  }
}
