package io.cistern.examples.behind;

import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import javax.cache.CacheManager;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;

/** Counters that change far more often than a database should hear of. */
final class PageViews {
  private PageViews() {}

  static CisternCache<String, Long> count(
      CacheManager manager, CacheLoader<String, Long> loader, CacheWriter<String, Long> writer) {
    var configuration =
        new CisternConfiguration<String, Long>()
            .setCacheLoaderFactory(() -> loader)
            .setReadThrough(true)
            .setCacheWriterFactory(() -> writer)
            .setWriteThrough(true)
            .setWriteBehindDelay(Duration.ofMinutes(1))
            .setRefreshAfter(Duration.ofMinutes(10));
    CisternCache<String, Long> views =
        manager.unwrap(CisternCacheManager.class).createCache("views", configuration);

    for (int i = 0; i < 1000; i++) {
      views.increment("/home", 1, Duration.ofDays(1)); // one load, and no write yet
    }
    views.flush(); // one write
    return views;
  }

  static boolean admit(CisternCache<String, Long> requests, String client) {
    return requests.increment(client, 1, Duration.ofMinutes(1)) <= 100;
  }

  static void preview(CisternCache<String, Long> views) {
    views.cacheOnly().put("/draft", 0L, Duration.ofHours(1)); // never written
  }
}
