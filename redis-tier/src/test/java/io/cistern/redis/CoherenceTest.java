package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static io.cistern.redis.Waiting.together;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCache;
import java.time.DayOfWeek;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Nodes agree, and hits stay local. */
class CoherenceTest {
  @RegisterExtension final Site site = new Site();

  record Product(String name, List<DayOfWeek> days) {}

  @Test
  void aHitAsksRedisNothing() {
    CisternCache<String, Product> writer = site.cache();
    CisternCache<String, Product> reader = site.cache();
    var tea = new Product("tea", List.of(DayOfWeek.MONDAY));
    writer.put("k", tea);
    Site.awaitCopy(reader, "k", tea);

    eventually(
        () -> {
          long before = site.redis().scriptsRun();
          for (int i = 0; i < 100; i++) {
            assertThat(reader.get("k")).isEqualTo(tea);
          }
          assertThat(site.redis().scriptsRun()).isPositive().isEqualTo(before);
        });
  }

  @Test
  void maxEntriesBoundsTheCopiesAndLeavesRedisAlone() {
    CisternCache<Integer, Integer> cache =
        site.cache("cistern.caches.c.max-entries=3", "cistern.caches.c.evictable=false");
    for (int key = 0; key < 10; key++) {
      cache.put(key, key);
      Site.awaitCopy(cache, key, key);
    }

    assertThat(cache.stats().entries()).isBetween(1L, 3L);
    assertThat(cache).hasSize(10);
    assertThat(site.log).contains("cistern.caches.c.evictable", "Redis decides");
  }

  @Test
  void anAddressWithNoSharedCacheIsReported() {
    var settings = Site.settings("cistern.redis.uri=" + site.redis().uri());
    settings.remove("cistern.defaults.shared");

    Site.open(settings).close();

    assertThat(site.log)
        .contains("cistern.redis.uri", "no cache is shared")
        .doesNotContain("redis://");
  }

  @Test
  void everyKindOfChangeReachesAnotherNodesCopy() {
    CisternCache<String, Integer> one = site.cache();
    CisternCache<String, Integer> other = site.cache();
    List<Runnable> removals =
        List.of(
            () -> one.remove("k"),
            one::removeAll,
            one::clear,
            () -> site.redis().admin().flushall(),
            () -> one.getCacheManager().destroyCache("c"));

    for (Runnable removal : removals) {
      one.put("k", 1);
      Site.awaitCopy(other, "k", 1);
      one.put("k", 2);
      Site.awaitCopy(other, "k", 2);
      removal.run();
      eventually(() -> assertThat(other.get("k")).isNull());
    }
  }

  @Test
  void aNodeReadsItsOwnWritesWhileItsOtherThreadsRead() {
    CisternCache<String, Integer> cache = site.cache();
    CisternCache<String, Integer> other = site.cache();
    var done = new AtomicBoolean();

    together(
        3,
        thread -> {
          while (thread > 0 && !done.get()) {
            (thread == 1 ? cache : other).get("k");
            LockSupport.parkNanos(1000);
          }
          try {
            for (int i = 1; thread == 0 && i <= 500; i++) {
              cache.put("k", i);
              assertThat(cache.get("k")).isEqualTo(i);
            }
          } finally {
            done.set(true);
          }
        });

    Site.awaitCopy(other, "k", 500);
  }

  @Test
  void changingAnArrayThatWasPutOrReadChangesNoCopy() {
    CisternCache<String, byte[]> cache = site.cache();
    byte[] value = {1};
    cache.put("k", value);
    value[0] = 2;
    cache.get("k")[0] = 3;

    Site.awaitCopy(cache, "k", new byte[] {1});
  }

  @Test
  void aDeadlineIsInRedisAndEndsTheCopiesWithoutIt() {
    Relay relay = site.newRelay();
    CisternCache<String, Integer> writer = site.cache("cistern.defaults.ttl=1h");
    CisternCache<String, Integer> reader = site.cache(relay.setting());
    writer.put("k", 1);
    String name = site.redis().keys("*").get(0);
    assertThat(site.redis().admin().ttl(name)).isBetween(3000L, 3600L);

    eventually(
        () -> {
          writer.put("k", 1, Duration.ofSeconds(1));
          long copies = reader.stats().puts();
          assertThat(reader.get("k")).isEqualTo(1);
          assertThat(reader.stats().puts()).isGreaterThan(copies);
        });
    relay.hold();

    eventually(() -> assertThat(reader.stats().entries()).isZero());
    relay.mend();
  }

  @Test
  void readingPutsAnIdleDeadlineOffButNotOnEveryHit() {
    CisternCache<String, Integer> cache = site.cache("cistern.defaults.tti=10h");
    var admin = site.redis().admin();
    cache.put("k", 1);
    String name = site.redis().keys("*").get(0);
    Site.awaitCopy(cache, "k", 1);
    assertThat(admin.info("commandstats")).doesNotContain("pexpire");

    admin.expire(name, 3600);

    eventually(
        () -> {
          cache.get("k");
          assertThat(admin.ttl(name)).isGreaterThan(9 * 3600);
        });
  }

  @Test
  void listenersHearTheirOwnNodesChangesOnly() {
    List<String> heard = new CopyOnWriteArrayList<>();
    CacheEntryCreatedListener<String, Integer> listener =
        events -> events.forEach(event -> heard.add(event.getKey()));
    CisternCache<String, Integer> listening = site.cache();
    CisternCache<String, Integer> other = site.cache();
    listening.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> listener, null, false, true));

    other.put("theirs", 1);
    listening.put("ours", 1);
    Site.awaitCopy(listening, "theirs", 1);

    assertThat(heard).containsExactly("ours");
  }

  @Test
  void aCacheMayOutgrowThePool() {
    CisternCache<Integer, byte[]> cache = site.cache("cistern.defaults.evictable=false");
    for (int key = 0; key < 12; key++) {
      cache.put(key, new byte[key << 19]);
    }

    for (int key = 0; key < 12; key++) {
      assertThat(cache.get(key)).hasSize(key << 19);
    }
  }
}
