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
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Servers that keep some commands from their users, as managed ones do. */
class RestrictedServerTest {
  @RegisterExtension final Site site = new Site();

  /** Returns the rules of each user that the manual creates. */
  private static List<String> rulesInTheManual() throws IOException {
    return Files.readAllLines(Path.of("../docs/redis-servers.md")).stream()
        .filter(line -> line.startsWith("ACL SETUSER shop "))
        .map(line -> line.substring("ACL SETUSER shop ".length()))
        .toList();
  }

  private static String asUser(List<RedisServer> servers, String rules) {
    servers.forEach(
        server -> server.run(CommandType.ACL, ("SETUSER shop reset " + rules).split(" ")));
    return "cistern.redis.uri=" + servers.get(0).uri().replace("//", "//shop:secret@");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theManualsUsersCanDoEverything(boolean inCluster) throws IOException {
    List<RedisServer> servers = inCluster ? new Cluster(site, 2).masters : List.of(site.redis());
    assertThat(rulesInTheManual()).hasSize(2);

    for (String rules : rulesInTheManual()) {
      String uri = asUser(servers, rules) + (inCluster ? "" : "/1");
      CisternCache<String, Long> writer =
          site.cache(new Backend().writeThrough(), uri, "cistern.defaults.tti=1h");
      CisternCache<String, Long> reader = site.cache(uri, "cistern.defaults.tti=2h");
      servers.forEach(server -> server.admin().scriptFlush());

      writer.putAll(Map.of("a", 1L, "b", 1L));
      Site.awaitCopy(reader, "a", 1L);
      Counting.addOne(writer);
      writer.replace("a", 1L, 2L);
      Site.awaitCopy(reader, "a", 2L);
      assertThat(reader).hasSize(3);
      writer.remove("b");
      reader.clear();

      assertThat(writer).isEmpty();
      assertThat(Site.linkOf(writer).failures() + Site.linkOf(reader).failures()).isZero();
      assertThat(site.log).isEmpty();
      List.of(writer, reader).forEach(cache -> cache.getCacheManager().close());
    }
    if (inCluster) {
      String blind = asUser(servers, "on >secret ~* +@all -cluster");
      assertThatThrownBy(() -> site.cache(blind).putAll(Map.of(1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6)))
          .hasMessageContaining("+cluster|nodes");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void withoutTrackingEveryReadAsksRedisAndTheLogSaysSoOnce(boolean renamed) {
    RedisServer server = renamed ? site.newServer("--rename-command", "CLIENT", "") : site.redis();
    String uri =
        renamed
            ? "cistern.redis.uri=" + server.uri()
            : asUser(List.of(server), "on >secret ~* +@all -client");
    CisternCache<Integer, Integer> cache = site.cache(uri);
    assertThat(site.log).contains("refused CLIENT TRACKING");
    CisternCache<Integer, Integer> other = site.cache(uri);
    site.log.setLength(0);

    for (int i = 0; i < 3; i++) {
      other.putAll(Map.of(1, i, 2, i));
      assertThat(cache.get(1)).isEqualTo(i);
      long before = server.scriptsRun();
      assertThat(cache.getAll(Set.of(1, 2))).isEqualTo(Map.of(1, i, 2, i));
      assertThat(server.scriptsRun()).isEqualTo(before + 2);
    }
    assertThat(cache.stats().entries()).isZero();
    assertThat(Site.linkOf(cache).keepsCopies()).isFalse();

    server.close();
    server.start();
    if (!renamed) {
      asUser(List.of(server), "on >secret ~* +@all -client");
    }
    eventually(() -> cache.put(1, 1));
    assertThat(site.log).doesNotContain("TRACKING");
  }

  @Test
  void aDeniedWriteIsNoOutageAndSoDoesNotBypass() {
    String uri = asUser(List.of(site.redis()), "on >secret ~* +@all -set");
    CisternCache<String, Integer> cache = site.cache(uri, "cistern.redis.when-down=bypass");

    assertThatThrownBy(() -> cache.put("k", 1)).hasMessageContaining("refused a command");
  }
}
