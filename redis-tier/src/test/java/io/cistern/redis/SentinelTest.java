package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCache;
import io.lettuce.core.protocol.CommandType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A master, its replica, and a sentinel with a password that watches them. */
class SentinelTest {
  @RegisterExtension final Site site = new Site();

  private RedisServer newSentinel(RedisServer master) throws IOException {
    Path directory = site.newDirectory();
    Path file =
        Files.writeString(
            directory.resolve("sentinel.conf"),
            """
            sentinel monitor shop %s %d 1
            sentinel down-after-milliseconds shop 1000
            sentinel failover-timeout shop 3000
            user watcher on >p@ss +@all
            """
                .formatted(RedisServer.HOST, master.port));
    return site.own(
        new RedisServer(directory, RedisServer.freePort(), List.of(file.toString(), "--sentinel")));
  }

  private static String setting(String hosts, String password, String master) {
    return "cistern.redis.uri=redis-sentinel://%s/2?sentinelUsername=watcher&sentinelPassword=%s#%s"
        .formatted(hosts, password, master);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void nodesFollowAFailoverUnderLoad(boolean masterDies) throws IOException {
    RedisServer master = site.newServer("--repl-diskless-sync", "no");
    RedisServer replica = site.newServer("--replicaof", RedisServer.HOST, "" + master.port);
    eventually(
        () -> assertThat(replica.admin().info("replication")).contains("master_link_status:up"));
    RedisServer sentinel = newSentinel(master);
    RedisServer stopped = site.newServer();
    stopped.close();
    String uri =
        setting(
            "%1$s:%2$d,%1$s:%3$d".formatted(RedisServer.HOST, stopped.port, sentinel.port),
            "p%40ss",
            "shop");
    var load = new Load(site, uri);
    load.mayLoseWrites = true;
    load.awaitWrites();
    eventually(() -> assertThat(sentinel.directory.resolve("log")).content().contains("+slave"));

    if (masterDies) {
      master.close();
    } else {
      // The old master goes on taking writes for some seconds, so only the sentinel tells.
      eventually(() -> sentinel.run(CommandType.SENTINEL, "FAILOVER", "shop"));
      eventually(() -> assertThat(site.log).contains("the sentinels name another master"));
    }
    eventually(() -> assertThat(replica.scriptsRun()).isGreaterThan(200));
    eventually(
        () ->
            assertThat(
                    replica.admin().clientList().lines().filter(line -> line.contains("flags=t")))
                .hasSize(2));

    load.assertNoStaleCopy(site, uri);
    replica.admin().select(2);
    assertThat(replica.admin().dbsize()).isPositive();
  }

  @Test
  void aSentinelThatNamesADeadMasterIsPassedOver() throws IOException {
    RedisServer dead = site.newServer();
    String hosts =
        "%1$s:%2$d,%1$s:%3$d"
            .formatted(RedisServer.HOST, newSentinel(dead).port, newSentinel(site.redis()).port);
    dead.close();

    CisternCache<String, Integer> cache = site.cache(setting(hosts, "p%40ss", "shop"));

    eventually(() -> cache.put("k", 1));
    assertThat(site.redis().scriptsRun()).isPositive();
  }

  @Test
  void aWrongNameOrPasswordIsExplainedAndALostSentinelIsNoOutage() throws IOException {
    RedisServer sentinel = newSentinel(site.redis());
    String host = RedisServer.HOST + ":" + sentinel.port;

    assertThatThrownBy(() -> site.cache(setting(host, "p%40ss", "shoe")).put("k", 1))
        .hasMessageContainingAll("'shoe'", "knows no master of that name");
    assertThatThrownBy(() -> site.cache(setting(host, "hunter2", "shop")).put("k", 1))
        .hasMessageContaining("WRONGPASS")
        .hasMessageNotContaining("hunter");
    assertThat(site.log).doesNotContain("hunter");

    CisternCache<String, Integer> cache =
        site.cache(setting(host, "p%40ss", "shop"), "cistern.redis.timeout=1s");
    sentinel.close();
    site.redis().admin().configResetstat();
    eventually(
        () ->
            assertThat(site.redis().admin().info("commandstats"))
                .containsPattern("ping:calls=([4-9]|\\d\\d)"));
    cache.put("k", 1);
    assertThat(Site.linkOf(cache).disconnects()).isZero();
  }
}
