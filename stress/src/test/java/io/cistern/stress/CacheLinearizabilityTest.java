package io.cistern.stress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import io.cistern.Pool;
import io.cistern.internal.engine.Engine;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The model checker cannot see the pool's memory, so it gets the cache that is on the heap. */
class CacheLinearizabilityTest {
  private static final String NAME = "cache";

  private static CacheManager manager;

  /** The one cache in the pool, which all runs share, or null for the runs on the heap. */
  private static Cache<Integer, String> pooled;

  private static Ballast ballast;

  private final CachingProvider provider = new CisternCachingProvider();

  @BeforeEach
  void open() {
    Properties settings = new Properties();
    settings.setProperty("cistern.pool.size", Long.toString(Ballast.POOL_SIZE));
    manager =
        provider.getCacheManager(
            provider.getDefaultURI(), provider.getDefaultClassLoader(), settings);
    pooled = null;
  }

  @AfterEach
  void close() {
    provider.close();
  }

  @Test
  void everyOperationOnAKeyInThePoolIsAtomic() {
    checkInThePool();
  }

  @Test
  void everyOperationOnAHotKeyIsAtomic() {
    Pool pool = manager.unwrap(CisternCacheManager.class).pool();
    ((Engine) pool).hotBudget().admitAtOnce();

    checkInThePool();

    assertThat(pool.stats().hotHits()).isGreaterThan(1000);
  }

  private static void checkInThePool() {
    pooled =
        manager.createCache(
            NAME,
            new CisternConfiguration<Integer, String>()
                .setEvictable(false)
                .setMaxSize(Ballast.CACHE_SIZE));
    Pool pool = manager.unwrap(CisternCacheManager.class).pool();
    ballast = new Ballast(pool, (key, length) -> pooled.put(key, "x".repeat(length)));
    Effort.stress().sequentialSpecification(Model.class).check(Operations.class);
    ballast.assertThatExtentsWereReclaimed();
  }

  @Test
  void everyOperationOnAKeyOnTheHeapIsAtomic() {

    Effort.stress().sequentialSpecification(Model.class).check(Operations.class);
  }

  @Test
  @EnabledIfSystemProperty(named = "soak", matches = "true")
  void theModelCheckerFindsNoBadInterleavingOnTheHeap() {

    Effort.modelChecking().sequentialSpecification(Model.class).check(Operations.class);
  }

  /** The model checker replays runs, so each must start from the very same state. */
  private static Cache<Integer, String> newCache() {
    if (pooled != null) {
      pooled.removeAll(Set.of(1, 2));
      return pooled;
    }
    manager.destroyCache(NAME);
    return manager.createCache(
        NAME,
        new MutableConfiguration<Integer, String>()
            .setTypes(Integer.class, String.class)
            .setStoreByValue(false));
  }

  /** Two values have the same length, so that some puts write in place and others do not. */
  private static String text(int value) {
    return switch (value) {
      case 1 -> "one";
      case 2 -> "two";
      default -> "the third and longest";
    };
  }

  @Param(name = "key", gen = IntGen.class, conf = "1:2")
  @Param(name = "value", gen = IntGen.class, conf = "1:3")
  public static class Operations {
    private final Cache<Integer, String> cache = newCache();

    /** One key starts out present, and has been read, so that it can be hot. */
    public Operations() {
      cache.put(1, text(1));
      cache.get(1);
    }

    @Operation
    public void churn() {
      if (pooled != null) {
        ballast.churn();
      }
    }

    @Operation(params = "key")
    public String get(int key) {
      return cache.get(key);
    }

    /** The first read can make a hot copy, and the second can hit it. */
    @Operation(params = "key")
    public String getAgain(int key) {
      cache.get(key);
      return cache.get(key);
    }

    @Operation(params = "key")
    public boolean containsKey(int key) {
      return cache.containsKey(key);
    }

    @Operation(params = {"key", "value"})
    public void put(int key, int value) {
      cache.put(key, text(value));
    }

    @Operation(params = {"key", "value"})
    public String getAndPut(int key, int value) {
      return cache.getAndPut(key, text(value));
    }

    @Operation(params = {"key", "value"})
    public boolean putIfAbsent(int key, int value) {
      return cache.putIfAbsent(key, text(value));
    }

    @Operation(params = {"key", "value"})
    public boolean replace(int key, int value) {
      return cache.replace(key, text(value));
    }

    @Operation(params = {"key", "value", "value"})
    public boolean replaceIf(int key, int expected, int value) {
      return cache.replace(key, text(expected), text(value));
    }

    @Operation(params = {"key", "value"})
    public String getAndReplace(int key, int value) {
      return cache.getAndReplace(key, text(value));
    }

    @Operation(params = "key")
    public boolean remove(int key) {
      return cache.remove(key);
    }

    @Operation(params = {"key", "value"})
    public boolean removeIf(int key, int expected) {
      return cache.remove(key, text(expected));
    }

    @Operation(params = "key")
    public String getAndRemove(int key) {
      return cache.getAndRemove(key);
    }

    @Operation(params = "key")
    public String invoke(int key) {
      return cache.invoke(
          key,
          (entry, arguments) -> {
            entry.setValue(entry.exists() ? entry.getValue() + "+" : "+");
            return entry.getValue();
          });
    }
  }

  /** What the operations mean, one at a time. */
  public static class Model {
    private final Map<Integer, String> map = new HashMap<>(Map.of(1, text(1)));

    public void churn() {}

    public String get(int key) {
      return map.get(key);
    }

    public String getAgain(int key) {
      return get(key);
    }

    public boolean containsKey(int key) {
      return map.containsKey(key);
    }

    public void put(int key, int value) {
      map.put(key, text(value));
    }

    public String getAndPut(int key, int value) {
      return map.put(key, text(value));
    }

    public boolean putIfAbsent(int key, int value) {
      return map.putIfAbsent(key, text(value)) == null;
    }

    public boolean replace(int key, int value) {
      return getAndReplace(key, value) != null;
    }

    public boolean replaceIf(int key, int expected, int value) {
      return map.replace(key, text(expected), text(value));
    }

    public String getAndReplace(int key, int value) {
      return map.replace(key, text(value));
    }

    public boolean remove(int key) {
      return map.remove(key) != null;
    }

    public boolean removeIf(int key, int expected) {
      return map.remove(key, text(expected));
    }

    public String getAndRemove(int key) {
      return map.remove(key);
    }

    public String invoke(int key) {
      return map.merge(key, "+", String::concat);
    }
  }
}
