package io.cistern.released;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.internal.engine.Bytes;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolSettings;
import io.cistern.internal.engine.persist.PersistenceSettings;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;

/** What the pool in {@code released/pool-1.zip} holds, and the program that wrote it. */
final class ReleasedPool {
  static final int PACKED_KEYS = 4000;

  /** Its bytes and its fingerprint are in the fixture, so it must not change. */
  record Order(long id, String customer, List<BigDecimal> prices, DayOfWeek day) {}

  record Shift(String shop, DayOfWeek day) {}

  private ReleasedPool() {}

  static CisternCacheManager open(Path directory) {
    var settings = new Properties();
    settings.setProperty("cistern.pool.size", "2MiB");
    settings.setProperty("cistern.pool.path", directory.toString());
    settings.setProperty("cistern.pool.persistent", "true");
    settings.setProperty("cistern.pool.version", "fixture");
    return new CisternCachingProvider()
        .getCacheManager(URI.create("cistern:released"), null, settings)
        .unwrap(CisternCacheManager.class);
  }

  static Map<Object, Object> objects() {
    Map<Object, Object> entries = new LinkedHashMap<>();
    for (int i = 0; i < PACKED_KEYS; i++) {
      DayOfWeek day = DayOfWeek.of(1 + i % 7);
      entries.put(
          i % 2 == 0 ? (Object) (long) i : new Shift("shop " + i, day),
          new Order(i, "customer " + i % 10, List.of(BigDecimal.valueOf(i % 100, 2)), day));
    }
    entries.put(
        DayOfWeek.MONDAY, new HashMap<>(Map.of(new UUID(1, 2), Optional.of(Instant.EPOCH))));
    return entries;
  }

  /** Key 0 has a value longer than a chunk, and so is chained. */
  static byte[] bytesOf(int key) {
    byte[] value = new byte[key == 0 ? 1_100_000 : 100];
    for (int i = 0; i < value.length; i++) {
      value[i] = (byte) (i + key);
    }
    return value;
  }

  public static void main(String[] arguments) {
    try (CisternCacheManager manager = open(Path.of(arguments[0]))) {
      var objects = manager.createCache("objects", new CisternConfiguration<>());
      objects.putAll(objects());
      objects.put("removed", "value");
      objects.remove("removed");

      ByteCache bytes = manager.pool().newCache("bytes").create();
      for (int key = 0; key < 10; key++) {
        bytes.put(new byte[] {(byte) key}, bytesOf(key), key == 1 ? 1 : 1_000_000);
      }
    }
    // The pool is last closed in 2020, so that no machine that opens it finds its clock gone back.
    var in2020 = new PersistenceSettings("fixture", false, () -> 1_577_836_800_000L);
    try (Pool pool =
        Engine.open(
            new PoolSettings(
                2 << 20, Path.of(arguments[0]), 0, Eviction.ADAPTIVE, () -> 0, 0, 0, in2020))) {
      Bytes.fill(pool.newCache("timed").ttl(Duration.ofDays(36_500)).create(), 0, PACKED_KEYS, 40);
    }
  }
}
