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
 * that run beside the change, the writer's own read after it, and whether a last read was a hot
 * hit.
 */
public final class HotRead {
  private static final int MISS = 0;
  private static final Cache<Long, Box> CACHE = open();
  private static final AtomicLong SERIAL = new AtomicLong();

  /** Each decoding makes a new one, so getting the same instance twice shows a hot hit. */
  record Box(int number, String padding) {}

  private HotRead() {}

  /** A value is replaced, in place or not, while its copy is being made or read. */
  @JCStressTest
  @Outcome(
      id = {"1, 1, 2, 1", "1, 2, 2, 1", "2, 2, 2, 1"},
      expect = ACCEPTABLE,
      desc = "Values in order, and the new one is hot.")
  @Outcome(expect = FORBIDDEN, desc = "The old value after the new, or no hot hit.")
  @State
  public static class Replace {
    private final long key = newEntry();

    @Actor
    public void write(IIII_Result result) {
      CACHE.put(key, new Box(2, (key & 2) == 0 ? "" : "too long to fit in its place"));
      result.r3 = read(key);
    }

    @Actor
    public void readTwice(IIII_Result result) {
      result.r1 = read(key);
      result.r2 = read(key);
    }

    @Arbiter
    @SuppressWarnings("ReferenceEquality")
    public void readLast(IIII_Result result) {
      Box last = CACHE.get(key);
      result.r4 = last.number() == 2 && CACHE.get(key) == CACHE.get(key) ? 1 : 0;
      CACHE.remove(key);
    }
  }

  /** An entry is removed likewise. */
  @JCStressTest
  @Outcome(
      id = {"1, 1, 0, 0", "1, 0, 0, 0", "0, 0, 0, 0"},
      expect = ACCEPTABLE,
      desc = "The value, until it is gone.")
  @Outcome(expect = FORBIDDEN, desc = "A hit after the removal.")
  @State
  public static class Remove {
    private final long key = newEntry();

    @Actor
    public void write(IIII_Result result) {
      CACHE.remove(key);
      result.r3 = read(key);
    }

    @Actor
    public void readTwice(IIII_Result result) {
      result.r1 = read(key);
      result.r2 = read(key);
    }

    @Arbiter
    public void readLast(IIII_Result result) {
      result.r4 = read(key);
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

  /** Every other entry is hot before its race begins. */
  private static long newEntry() {
    long key = SERIAL.incrementAndGet();
    CACHE.put(key, new Box(1, ""));
    if ((key & 1) == 0) {
      CACHE.get(key);
    }
    return key;
  }

  private static int read(long key) {
    Box box = CACHE.get(key);
    return box == null ? MISS : box.number();
  }
}
