package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCache;
import io.lettuce.core.KillArgs;
import io.lettuce.core.protocol.CommandType;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Redis goes away, in each of the ways that it can, and comes back. */
class OutageTest {
  @RegisterExtension final Site site = new Site();

  enum Mishap {
    KILLED_CONNECTIONS,
    RESTART,
    FLUSH;

    void strike(RedisServer redis) {
      switch (this) {
        case KILLED_CONNECTIONS -> redis.admin().clientKill(KillArgs.Builder.typeNormal());
        case FLUSH -> redis.admin().flushall();
        case RESTART -> {
          redis.close();
          redis.start();
        }
      }
    }
  }

  @Test
  void whileRedisIsDownReadsMissAndLoadAndWritesThrow() {
    var backend = new Backend();
    var cache = site.cache(backend.readThrough());
    cache.put("k", 1L);
    Site.awaitCopy(cache, "k", 1L);
    backend.rows.put("k", 2L);

    site.redis().close();

    eventually(() -> assertThat(cache.get("k")).isEqualTo(2));
    assertThat(cache.getAll(Set.of("k", "absent"))).isEqualTo(Map.of("k", 2L));
    assertThat(cache.containsKey("k")).isFalse();
    List<Runnable> writes =
        List.of(
            () -> cache.put("k", 3L),
            () -> cache.putAll(Map.of("k", 3L)),
            () -> cache.replace("k", 3L),
            () -> cache.remove("k"),
            () -> Counting.addOne(cache),
            cache::removeAll,
            cache::clear);
    for (Runnable write : writes) {
      assertThatThrownBy(write::run)
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("Redis at 127.0.0.1:" + site.redis().port);
    }

    site.redis().start();
    Site.awaitCopy(cache, "k", 2L);
    assertThat(site.log).contains("cannot be reached", site.redis().port + " is back");
  }

  @Test
  void aNodeStartsWithoutRedisAndFindsItLater() {
    site.redis().close();
    CisternCache<String, Integer> cache = site.cache();
    assertThat(cache.get("k")).isNull();

    site.redis().start();

    eventually(() -> cache.put("k", 1));
    Site.awaitCopy(cache, "k", 1);
  }

  @Test
  void aLinkThatGoesSilentStopsServingCopies() {
    Relay relay = site.newRelay();
    CisternCache<String, Integer> cache =
        site.cache(relay.setting(), "cistern.redis.timeout=300ms");
    CisternCache<String, Integer> other = site.cache();
    other.put("k", 1);
    Site.awaitCopy(cache, "k", 1);

    relay.hold();
    other.put("k", 2);

    eventually(() -> assertThat(cache.get("k")).isNull());
    relay.mend();
    Site.awaitCopy(cache, "k", 2);
  }

  @Test
  void aWriteThatGetsNoAnswerThrows() {
    Relay relay = site.newRelay();
    CisternCache<String, Integer> cache =
        site.cache(relay.setting(), "cistern.redis.timeout=300ms");
    relay.hold();

    assertThatThrownBy(() -> cache.put("k", 1)).isInstanceOf(CacheException.class);
    relay.mend();
  }

  @Test
  void aServerThatForgetsItsScriptsOrIsFullIsNoOutage() {
    CisternCache<String, Integer> cache = site.cache();
    site.redis().admin().scriptFlush();
    cache.put("k", 1);
    site.redis().admin().configSet("maxmemory", "1");

    assertThatThrownBy(() -> cache.put("k", 2)).hasMessageContainingAll("refused", "OOM");
    assertThat(Site.linkOf(cache).problem()).contains("OOM command not allowed");
    assertThat(cache.get("k")).isEqualTo(1);
    assertThat(cache.remove("k")).isTrue();
  }

  @Test
  void aNodeLeavesAServerThatHasBecomeAReplica() {
    Relay relay = site.newRelay();
    CisternCache<String, Integer> cache = site.cache(relay.setting());
    RedisServer promoted = site.newServer();

    relay.redirect(promoted.port);
    site.redis().admin().replicaof(RedisServer.HOST, promoted.port);

    eventually(() -> cache.put("k", 1));
    assertThat(promoted.admin().dbsize()).isEqualTo(1);
    assertThat(site.log).contains("READONLY");
  }

  @Test
  void anInterruptFailsNothingAndIsKept() {
    CisternCache<String, Integer> cache = site.cache();
    Thread.currentThread().interrupt();

    cache.put("k", 1);

    assertThat(cache.get("k")).isEqualTo(1);
    assertThat(Thread.interrupted()).isTrue();
  }

  @ParameterizedTest
  @EnumSource
  void underLoadNoNodeIsLeftWithAStaleCopy(Mishap mishap) {
    var load = new Load(site);
    for (int round = 0; round < 4; round++) {
      load.awaitWrites();
      mishap.strike(site.redis());
    }
    load.assertNoStaleCopy(site);
  }

  @Test
  void afterOneCallHasTimedOutTheNextAreNotSentUntilRedisAnswers() {
    CisternCache<String, Integer> cache = site.cache("cistern.redis.timeout=300ms");
    eventually(() -> cache.put("k", 1));
    site.redis().run(CommandType.CLIENT, "PAUSE", "60000", "WRITE");

    assertThatThrownBy(() -> cache.put("k", 2)).hasMessageContaining("did not answer");
    assertThat(Site.linkOf(cache).up()).isFalse();
    assertThatThrownBy(() -> cache.put("unsent", 1)).isInstanceOf(CacheException.class);
    assertThat(cache.get("unsent")).isNull();

    site.redis().run(CommandType.CLIENT, "UNPAUSE");
    eventually(() -> cache.put("k", 3));
    assertThat(cache.containsKey("unsent")).isFalse();
  }

  @Test
  void aServerThatCannotSaveStillServesReadsAndTheLogHasItsReason() throws IOException {
    CisternCache<String, Integer> cache = site.cache();
    cache.put("k", 1);
    var admin = site.redis().admin();
    Files.createDirectories(site.redis().directory.resolve("dump.rdb/in-the-way"));
    admin.configSet("save", "3600 1");
    admin.bgsave();

    eventually(() -> assertThat(site.log).contains("answers pings with 'MISCONF"));

    Site.awaitCopy(cache, "k", 1);
    assertThatThrownBy(() -> cache.put("k", 2)).hasMessageContaining("MISCONF");
    assertThat(Site.linkOf(cache).disconnects()).isZero();
    assertThat(Site.linkOf(cache).problem()).contains("MISCONF");
    admin.configSet("save", "");
    eventually(() -> cache.put("k", 2));
    assertThat(site.log).containsOnlyOnce("answers pings");
  }
}
