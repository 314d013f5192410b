package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.internal.engine.memory.Backing;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.resize.MemoryGauge;
import io.cistern.internal.engine.state.CacheState;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Opens pools with a fixed seed and a clock that tests advance; validates and closes them after.
 */
public final class Pools implements AfterEachCallback {
  public static final long MIB = 1 << 20;

  private static final long HOT_SIZE = 64 << 10;
  private static final MemoryGauge GAUGE = new MemoryGauge(Path.of("/"));

  private final List<Engine> opened = new ArrayList<>();
  private final AtomicLong nanos = new AtomicLong(Long.MAX_VALUE - 1_000_000_000);
  private final AtomicLong clockReads = new AtomicLong();

  public Engine open(long size) {
    return open(size, Eviction.ADAPTIVE);
  }

  public Engine open(long size, Eviction eviction) {
    return open(size, eviction, 0);
  }

  public Engine open(long size, Eviction eviction, int extentSize) {
    PoolSettings settings =
        new PoolSettings(size, null, extentSize, eviction, this::readClock, 0, HOT_SIZE, null);
    return watch(
        new Engine(settings, Memory.open(null, settings.size(), settings.extentSize()), GAUGE, 1));
  }

  public Engine open(Backing backing, long size) {
    PoolSettings settings = new PoolSettings(size, null, 0, Eviction.ADAPTIVE, this::readClock);
    return watch(new Engine(settings, new Memory(backing, size, settings.extentSize()), GAUGE, 1));
  }

  /** Opens an elastic pool on a system whose files are under {@code root}. */
  public Engine openElastic(long minSize, long size, Path root) {
    PoolSettings settings =
        new PoolSettings(size, null, 0, Eviction.ADAPTIVE, this::readClock, minSize, 0, null);
    Memory memory = Memory.open(null, size, settings.extentSize());
    return watch(new Engine(settings, memory, new MemoryGauge(root), 1));
  }

  public Engine watch(Pool pool) {
    opened.add((Engine) pool);
    return (Engine) pool;
  }

  public static CacheState stateOf(ByteCache cache) {
    return keyspaceOf(cache).cache;
  }

  public static Keyspace keyspaceOf(ByteCache cache) {
    return ((PoolByteCache) cache).keyspace;
  }

  /** Returns whether a key of a quiet cache is present and shares an extent with others. */
  public static boolean isPacked(Engine pool, ByteCache cache, byte[] key) {
    Keyspace keyspace = keyspaceOf(cache);
    long entry = keyspace.cache.index.find(keyspace.probe(key));
    return entry != NULL && pool.state.entries.isPacked(entry);
  }

  private long readClock() {
    clockReads.incrementAndGet();
    return nanos.get();
  }

  public long clockReads() {
    return clockReads.get();
  }

  public void advance(Duration duration) {
    nanos.addAndGet(duration.toNanos());
  }

  @Override
  public void afterEach(ExtensionContext context) {
    try {
      opened.forEach(PoolValidator::validate);
    } finally {
      opened.forEach(Engine::close);
    }
  }
}
