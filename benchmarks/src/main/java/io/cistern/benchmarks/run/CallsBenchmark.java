package io.cistern.benchmarks.run;

import io.cistern.ByteCache;
import io.cistern.Pool;
import io.cistern.benchmarks.subject.Expiry;
import io.cistern.benchmarks.subject.JCacheStore;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Driver;
import io.cistern.benchmarks.workload.Workload;
import java.nio.ByteBuffer;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;

/**
 * The ways to get a hit. Values are small, so that the cost of the call is not hidden by a copy.
 */
@Threads(2)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, then calls fill.
public class CallsBenchmark {
  private static final Workload WORKLOAD = Workload.GET_128;
  private static final GetOrLoad GET_OR_LOAD = new GetOrLoad();

  @Benchmark
  public byte[] get(Standard state, Cursor cursor) {
    return state.driver.request(cursor.next());
  }

  @Benchmark
  public byte[] invoke(Standard state, Cursor cursor) {
    Supplier<byte[]> loader = () -> Driver.hit(null);
    return state.cache.invoke(state.driver.key(cursor.next()), GET_OR_LOAD, loader);
  }

  @Benchmark
  public long read(Bytes state, Destination into, Cursor cursor) {
    long size = state.cache.read(state.driver.key(cursor.next()), 0, into.buffer.clear());
    return size >= 0 ? size : Driver.<Long>hit(null);
  }

  /** What Spring does for {@code sync = true}: one processor, given the loader as an argument. */
  private static final class GetOrLoad implements EntryProcessor<Long, byte[], byte[]> {
    @Override
    public byte[] process(MutableEntry<Long, byte[]> entry, Object... arguments) {
      if (!entry.exists()) {
        entry.setValue((byte[]) ((Supplier<?>) arguments[0]).get());
      }
      return entry.getValue();
    }
  }

  /** A filled JCache. */
  @State(Scope.Benchmark)
  public static class Standard {
    @Param public Subject subject;

    @Param("false")
    public boolean timed;

    @Param("1")
    public int scale;

    private Cache<Long, byte[]> cache;
    private Driver<Long, byte[]> driver;

    @Setup
    public void fill() {
      Spec<Long, byte[]> spec = WORKLOAD.bytesSpec(scale);
      JCacheStore<Long, byte[]> store =
          subject.openJCache(timed ? spec.expiring(Expiry.POLICY_AND_STATISTICS) : spec);
      cache = store.cache();
      driver = new Driver<>(WORKLOAD.kind(), spec, store, id -> id, WORKLOAD::bytes);
    }

    @TearDown
    public void close() {
      driver.close();
    }
  }

  /** A filled byte cache, whose keys are the same numbers in eight bytes. */
  @State(Scope.Benchmark)
  public static class Bytes implements Store<byte[], byte[]> {
    @Param("1")
    public int scale;

    private Pool pool;
    private ByteCache cache;
    private Driver<byte[], byte[]> driver;

    @Setup
    public void fill() {
      Spec<Long, byte[]> spec = WORKLOAD.bytesSpec(scale);
      pool = Pool.builder().size(spec.budget()).open();
      cache = pool.newCache("measured").create();
      driver =
          new Driver<>(
              WORKLOAD.kind(),
              spec,
              this,
              id -> ByteBuffer.allocate(Long.BYTES).putLong(id).array(),
              WORKLOAD::bytes);
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
      return cache.get(key);
    }

    @Override
    public void put(byte[] key, byte[] value) {
      cache.put(key, value);
    }

    @Override
    public long entries() {
      return cache.stats().entries();
    }

    @TearDown
    @Override
    public void close() {
      pool.close();
    }
  }

  /** A thread's buffer to read into. */
  @State(Scope.Thread)
  public static class Destination {
    private final ByteBuffer buffer = ByteBuffer.wrap(WORKLOAD.bytes(0));
  }
}
