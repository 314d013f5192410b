package io.cistern.examples.behind;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.examples.Snippets;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import java.io.IOException;
import java.net.URI;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import org.junit.jupiter.api.Test;

/** Keeps {@code docs/write-behind.md} true. */
class WriteBehindManualTest {
  @Test
  void everySnippetIsCompiledSource() throws IOException {
    Snippets.assertCompiled("docs/write-behind.md", 3, "behind");
  }

  @Test
  void aThousandIncrementsAreOneLoadAndOneWrite() {
    var database = new Database();
    try (CacheManager manager = open()) {
      var views = PageViews.count(manager, database, database);
      PageViews.preview(views);

      assertThat(views.get("/draft")).isZero();
    }
    assertThat(database.calls).containsExactly("load /home", "write /home=1005");
  }

  @Test
  void theFirstExampleStartsARowOnAnEmptyTable() {
    var database = new Database();
    database.row = null;
    try (CacheManager manager = open()) {
      PageViews.count(manager, database, database);
    }
    assertThat(database.calls).containsExactly("load /home", "write /home=1000");
  }

  @Test
  void theRateLimiterAdmitsAHundredRequests() {
    try (CacheManager manager = open()) {
      CisternCache<String, Long> requests =
          manager.unwrap(CisternCacheManager.class).createCache("r", new CisternConfiguration<>());

      assertThat(IntStream.range(0, 150).filter(i -> PageViews.admit(requests, "c"))).hasSize(100);
    }
  }

  private static CacheManager open() {
    return Caching.getCachingProvider().getCacheManager(URI.create("cistern:behind-manual"), null);
  }

  private static final class Database
      implements CacheLoader<String, Long>, CacheWriter<String, Long> {
    final List<String> calls = new CopyOnWriteArrayList<>();
    volatile Long row = 5L;

    @Override
    public Long load(String key) {
      calls.add("load " + key);
      return row;
    }

    @Override
    public Map<String, Long> loadAll(Iterable<? extends String> keys) {
      var loaded = new HashMap<String, Long>();
      keys.forEach(key -> loaded.put(key, load(key)));
      return loaded;
    }

    @Override
    public void write(Cache.Entry<? extends String, ? extends Long> entry) {
      calls.add("write " + entry.getKey() + "=" + entry.getValue());
    }

    @Override
    public void writeAll(Collection<Cache.Entry<? extends String, ? extends Long>> entries) {
      entries.forEach(this::write);
    }

    @Override
    public void delete(Object key) {
      calls.add("delete " + key);
    }

    @Override
    public void deleteAll(Collection<?> keys) {
      keys.forEach(this::delete);
    }
  }
}
