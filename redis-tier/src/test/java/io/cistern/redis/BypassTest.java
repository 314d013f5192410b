package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternConfiguration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A node with {@code when-down=bypass} that is cut off, beside one that is not. */
class BypassTest {
  @RegisterExtension final Site site = new Site();

  private Relay relay;
  private CisternCache<String, Long> other;

  private CisternCache<String, Long> cutOff(CisternConfiguration<String, Long> configuration) {
    relay = site.newRelay();
    other = site.cache();
    other.putAll(Map.of("k", 1L, "untouched", 1L));
    var cache = site.cache(configuration, relay.setting(), "cistern.redis.when-down=bypass");
    Site.awaitCopy(cache, "k", 1L);
    relay.cut();
    return cache;
  }

  private void mend(Cache<?, ?> cache) {
    relay.mend();
    eventually(() -> assertThat(Site.linkOf(cache).pendingDeletes()).isZero());
  }

  @Test
  void everyPutAndRemovalGoesOnAndItsKeyIsDeletedLater() {
    var cache = cutOff(new CisternConfiguration<>());
    Map<String, Consumer<String>> changes =
        Map.of(
            "put", key -> cache.put(key, 2L),
            "put for a time", key -> cache.put(key, 2L, ofHours(1)),
            "putAll", key -> cache.putAll(Map.of(key, 2L)),
            "getAndPut", key -> assertThat(cache.getAndPut(key, 2L)).isNull(),
            "remove", key -> assertThat(cache.remove(key)).isFalse(),
            "removeAll", key -> cache.removeAll(Set.of(key)),
            "getAndRemove", key -> assertThat(cache.getAndRemove(key)).isNull());
    changes.keySet().forEach(key -> other.put(key, 1L));

    changes.forEach((key, change) -> change.accept(key));

    assertThat(Site.linkOf(cache).pendingDeletes()).isEqualTo(changes.size());
    mend(cache);
    assertThat(other).map(Cache.Entry::getKey).containsExactlyInAnyOrder("k", "untouched");
  }

  @Test
  void whatDependsOnTheEntryStillThrows() {
    var cache = cutOff(new CisternConfiguration<>());
    List<Runnable> changes =
        List.of(
            () -> cache.putIfAbsent("k", 2L),
            () -> cache.replace("k", 2L),
            () -> cache.getAndReplace("k", 2L),
            () -> cache.remove("k", 1L),
            () -> cache.increment("k", 1),
            () -> Counting.addOne(cache));

    changes.forEach(change -> assertThatThrownBy(change::run).isInstanceOf(CacheException.class));
    assertThat(Site.linkOf(cache).pendingDeletes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"clear", "removeAll", "too many keys"})
  void theWholeCacheIsClearedLaterAfter(String what) {
    var cache = cutOff(new CisternConfiguration<>());
    Cache<String, Long> neighbour =
        cache.getCacheManager().createCache("n", new CisternConfiguration<>());
    Cache<String, Long> neighbourOfOther =
        other.getCacheManager().createCache("n", new CisternConfiguration<>());
    neighbourOfOther.putAll(Map.of("changed", 1L, "untouched", 1L));
    neighbour.remove("changed");

    switch (what) {
      case "clear" -> cache.clear();
      case "removeAll" -> cache.removeAll();
      default ->
          LongStream.range(0, PendingDeletes.MAX_BYTES / 1000)
              .forEach(i -> cache.remove("x".repeat(1000) + i));
    }

    assertThat(Site.linkOf(cache).pendingDeletes()).isLessThan(1000);
    mend(cache);
    assertThat(other).isEmpty();
    assertThat(neighbourOfOther).map(Cache.Entry::getKey).containsExactly("untouched");
  }

  @Test
  void theWriterIsCalledOnceForEachChange() {
    var backend = new Backend();
    var cache = cutOff(backend.writeThrough());
    backend.rows.put("gone", 1L);

    cache.put("k", 2L);
    cache.putAll(Map.of("new", 3L));
    cache.remove("gone");

    assertThat(backend.written).containsExactly(2L, 3L);
    assertThat(backend.rows).isEqualTo(Map.of("k", 2L, "new", 3L));
    assertThatThrownBy(cache::removeAll)
        .as("the writer would not hear of it")
        .isInstanceOf(CacheException.class);
    mend(cache);
    assertThat(other).map(Cache.Entry::getKey).containsExactly("untouched");
  }

  @Test
  void theNodeNeverReadsWhatItHasReplacedEvenWhileTheDeleteIsRefused() {
    assumeTrue(site.redis().majorVersion() >= 7, "Redis 6 lets a script write without replicas");
    CisternCache<String, Long> cache = site.cache("cistern.redis.when-down=bypass");
    cache.put("k", 1L);
    Site.awaitCopy(cache, "k", 1L);
    site.redis().admin().configSet("min-replicas-to-write", "1");

    cache.put("k", 2L);

    assertThat(cache.get("k")).isNull();
    assertThat(site.cache().get("k")).isEqualTo(1L);
    assertThat(site.log).contains("NOREPLICAS");
    site.redis().admin().configSet("min-replicas-to-write", "0");
    assertThat(cache.putIfAbsent("k", 3L)).isTrue();
    assertThat(Site.linkOf(cache).pendingDeletes()).isZero();
  }

  @Test
  void aCacheThatHasClosedStillHasItsKeysDeleted() {
    var cache = cutOff(new CisternConfiguration<>());
    cache.remove("k");
    cache.close();

    relay.mend();

    eventually(() -> assertThat(other.get("k")).isNull());
  }

  @Test
  void aNodeThatClosesFirstNamesTheCachesThatMayBeStale() {
    var cache = cutOff(new CisternConfiguration<>());
    cache.remove("k");

    cache.getCacheManager().close();

    assertThat(site.log).contains("may read stale entries", "cistern:default:c:");
  }
}
