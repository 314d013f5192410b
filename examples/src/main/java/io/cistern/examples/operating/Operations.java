package io.cistern.examples.operating;

import io.cistern.Pool;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import javax.cache.Cache;
import javax.cache.CacheManager;

/** What an application does to size and to tune its caches. */
final class Operations {
  private Operations() {}

  static void report(CacheManager manager, Path page) throws IOException {
    Pool pool = manager.unwrap(CisternCacheManager.class).pool();
    pool.hitRatioAt(2 * pool.size())
        .ifPresent(ratio -> System.out.println("At twice the size: " + ratio));
    pool.writeReport(page);
  }

  static void tighten(CacheManager manager) {
    CisternCache<Long, String> names = manager.unwrap(CisternCacheManager.class).getCache("names");
    if (names != null) {
      names.setTimeToLive(Duration.ofMinutes(1));
      names.setMaxSize(16L << 20);
    }
  }

  static Cache<Long, String> createNames(CacheManager manager) {
    return manager.createCache(
        "names",
        new CisternConfiguration<Long, String>()
            .setTypes(Long.class, String.class)
            .setTimeToLive(Duration.ofMinutes(10))
            .setMaxSize(64L << 20));
  }
}
