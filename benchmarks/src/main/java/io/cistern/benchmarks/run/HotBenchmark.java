package io.cistern.benchmarks.run;

import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Driver;
import io.cistern.benchmarks.workload.Item;
import io.cistern.benchmarks.workload.Zipf;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;

/** A hit on one of 200 immutable lists of records, chosen by Zipf. */
@Threads(1)
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, then calls fill.
public class HotBenchmark {
  private static final int KEYS = 200;
  private static final int REQUESTS = 1 << 14;

  @Param public Subject subject;

  @Param("1")
  public int records;

  @Param("1")
  public int scale;

  private Store<Long, Object> store;
  private Long[] requests;

  @Setup
  public void fill() {
    store = subject.open(new Spec<>(Long.class, Object.class, 256 << 20, 1 << 16, KEYS));
    int keys = Math.max(1, KEYS / scale);
    for (long id = 0; id < keys; id++) {
      store.put(id, Item.listOf(id, records));
    }
    Zipf zipf = new Zipf(keys, 0);
    requests = Stream.generate(() -> (long) zipf.next()).limit(REQUESTS).toArray(Long[]::new);
  }

  @Benchmark
  public Object get(Cursor cursor) {
    return Driver.hit(store.get(requests[cursor.next() & (REQUESTS - 1)]));
  }

  @TearDown
  public void close() {
    store.close();
  }
}
