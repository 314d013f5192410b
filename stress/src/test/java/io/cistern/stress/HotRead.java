package io.cistern.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.cistern.internal.engine.Engine;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicLong;
import javax.cache.Cache;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.IIII_Result;

/**
 * A read that makes or hits a hot copy, against a change of its entry. Each race reports two reads
 * that run beside the change, the writer's own read after it, and a last read. A 3 stands for a hot
 * hit on the old value.
 */
public final class HotRead {
  private static final int MISS = 0;
  private static final int HOT = 3;
  private static final Cache<Long, Box> CACHE = open();
  private static final AtomicLong SERIAL = new AtomicLong();

  /** Each decoding makes a new one, so getting the same instance twice shows a hot hit. */
  record Box(int number, String padding) {}

  private HotRead() {}

  /** A value is replaced, in place or not, while its copy is being made or read. */
  @JCStressTest
  @Outcome(
      id = {"[13], [123], 2, 2", "2, 2, 2, 2"},
      expect = ACCEPTABLE,
      desc = "Values in order.")
  @Outcome(expect = FORBIDDEN, desc = "The old value after the new.")
  @State
  public static class Replace {
    private final long key = newEntry();
    private final Box hot = heatEveryOther(key);

    @Actor
    public void write(IIII_Result result) {
      CACHE.put(key, new Box(2, (key & 2) == 0 ? "" : "too long to fit in its place"));
      result.r3 = read(key, hot);
    }

    @Actor
    public void readTwice(IIII_Result result) {
      result.r1 = read(key, hot);
      result.r2 = read(key, hot);
    }

    @Arbiter
    public void readLast(IIII_Result result) {
      result.r4 = read(key, hot);
      CACHE.remove(key);
    }
  }

  /** An entry is removed likewise. */
  @JCStressTest
  @Outcome(
      id = {"[13], [013], 0, 0", "0, 0, 0, 0"},
      expect = ACCEPTABLE,
      desc = "The value, until it is gone.")
  @Outcome(expect = FORBIDDEN, desc = "A hit after the removal.")
  @State
  public static class Remove {
    private final long key = newEntry();
    private final Box hot = heatEveryOther(key);

    @Actor
    public void write(IIII_Result result) {
      CACHE.remove(key);
      result.r3 = read(key, hot);
    }

    @Actor
    public void readTwice(IIII_Result result) {
      result.r1 = read(key, hot);
      result.r2 = read(key, hot);
    }

    @Arbiter
    public void readLast(IIII_Result result) {
      result.r4 = read(key, hot);
    }
  }

  private static Cache<Long, Box> open() {
    var settings = new Properties();
    settings.setProperty("cistern.pool.size", "128MiB");
    settings.setProperty("cistern.pool.hot-size", "16MiB");
    var manager =
        new CisternCachingProvider()
            .getCacheManager(null, null, settings)
            .unwrap(CisternCacheManager.class);
    ((Engine) manager.pool()).hotBudget().admitAtOnce();
    Cache<Long, Box> cache = manager.createCache("hot", new CisternConfiguration<Long, Box>());
    // With these the cache is large enough to pack its entries.
    for (long key = -1; key > -4096; key--) {
      cache.put(key, new Box(0, "x".repeat(200)));
    }
    return cache;
  }

  private static long newEntry() {
    long key = SERIAL.incrementAndGet();
    CACHE.put(key, new Box(1, ""));
    return key;
  }

  /** Returns the hot value, or null for a key whose copy is to be made during its race. */
  private static Box heatEveryOther(long key) {
    return (key & 1) == 0 ? CACHE.get(key) : null;
  }

  @SuppressWarnings("ReferenceEquality")
  private static int read(long key, Box hot) {
    Box box = CACHE.get(key);
    return box == null ? MISS : box == hot ? HOT : box.number();
  }
}
