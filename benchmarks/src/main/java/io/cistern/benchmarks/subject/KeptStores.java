package io.cistern.benchmarks.subject;

import static org.ehcache.config.builders.CacheConfigurationBuilder.newCacheConfigurationBuilder;
import static org.ehcache.config.builders.ResourcePoolsBuilder.newResourcePoolsBuilder;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Properties;
import java.util.stream.StreamSupport;
import net.openhft.chronicle.map.ChronicleMap;
import org.ehcache.PersistentCacheManager;
import org.ehcache.config.builders.CacheManagerBuilder;
import org.ehcache.config.units.MemoryUnit;
import org.jspecify.annotations.Nullable;

/** Opens the subjects that can keep their entries in a directory, with whatever they left there. */
public final class KeptStores {
  private KeptStores() {}

  /**
   * Opens Cistern.
   *
   * @param afterCrash the value of {@code cistern.pool.after-crash}, or null for a volatile pool
   */
  public static Store<Long, byte[]> cistern(
      Spec<Long, byte[]> spec, Path directory, @Nullable String afterCrash) {
    Properties settings = new Properties();
    settings.setProperty("cistern.pool.name", directory.getFileName().toString());
    settings.setProperty("cistern.pool.path", directory.toString());
    if (afterCrash != null) {
      settings.setProperty("cistern.pool.persistent", "true");
      settings.setProperty("cistern.pool.after-crash", afterCrash);
    }
    return JCaches.cistern(spec, settings);
  }

  /** Opens a persistent disk tier, with no tier above it. */
  public static Store<Long, byte[]> ehcache(Spec<Long, byte[]> spec, Path directory) {
    var configuration =
        newCacheConfigurationBuilder(
            Long.class,
            byte[].class,
            newResourcePoolsBuilder().disk(spec.budget(), MemoryUnit.B, true));
    PersistentCacheManager manager =
        CacheManagerBuilder.newCacheManagerBuilder()
            .with(CacheManagerBuilder.persistence(directory.toFile()))
            .withCache("measured", configuration)
            .build(true);
    org.ehcache.Cache<Long, byte[]> cache = manager.getCache("measured", Long.class, byte[].class);
    return new Store<>() {
      @Override
      public byte @Nullable [] get(Long key) {
        return cache.get(key);
      }

      @Override
      public void put(Long key, byte[] value) {
        cache.put(key, value);
      }

      @Override
      public long entries() {
        return StreamSupport.stream(cache.spliterator(), false).count();
      }

      @Override
      public void close() {
        manager.close();
      }
    };
  }

  /**
   * Opens a persisted map. One that exists is recovered, which checks every entry as Cistern does.
   */
  public static Store<Long, byte[]> chronicle(Spec<Long, byte[]> spec, Path directory)
      throws IOException {
    File file = directory.resolve("map").toFile();
    var builder =
        ChronicleMap.of(Long.class, byte[].class)
            .entries(spec.keys())
            .constantValueSizeBySample(new byte[spec.valueBytes()])
            .putReturnsNull(true);
    ChronicleMap<Long, byte[]> map =
        file.exists() ? builder.recoverPersistedTo(file, true) : builder.createPersistedTo(file);
    return new Store<>() {
      @Override
      public byte @Nullable [] get(Long key) {
        return map.get(key);
      }

      @Override
      public void put(Long key, byte[] value) {
        map.put(key, value);
      }

      @Override
      public long entries() {
        return map.longSize();
      }

      @Override
      public void close() {
        map.close();
      }
    };
  }
}
