package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static io.cistern.redis.Waiting.together;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCache;
import io.cistern.redis.internal.ClusterTopology;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.StatusOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.cache.Cache;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A cluster of three masters, of which the nodes are told of one. */
class ClusterTest {
  private static final int SLOTS = 16384;

  @RegisterExtension final Site site = new Site();

  private final List<RedisServer> masters = new ArrayList<>();
  private final Map<Integer, Long> entries =
      IntStream.range(0, 60).boxed().collect(Collectors.toMap(i -> i, i -> 1L));
  private String seed;

  @BeforeEach
  void formCluster() {
    for (int i = 0; i < 3; i++) {
      join().admin().clusterAddSlots(IntStream.range(SLOTS * i / 3, SLOTS * (i + 1) / 3).toArray());
    }
    awaitAgreement();
    seed = "cistern.redis.uri=" + masters.get(0).uri();
  }

  private RedisServer join() {
    String bus = "" + RedisServer.freePort();
    RedisServer server = site.newServer("--cluster-enabled", "yes", "--cluster-port", bus);
    server.admin().clusterSetConfigEpoch(masters.size() + 1);
    for (RedisServer known : masters) {
      run(known, "MEET", RedisServer.HOST, "" + server.port, bus);
    }
    masters.add(server);
    return server;
  }

  private static void run(RedisServer server, String... arguments) {
    var args = new CommandArgs<>(StringCodec.UTF8);
    List.of(arguments).forEach(args::add);
    server.admin().dispatch(CommandType.CLUSTER, new StatusOutput<>(StringCodec.UTF8), args);
  }

  private void awaitAgreement() {
    for (RedisServer master : masters) {
      eventually(
          () -> {
            assertThat(master.admin().clusterInfo()).contains("cluster_state:ok");
            assertThat(ClusterTopology.parse(master.admin().clusterNodes()).masters())
                .hasSameSizeAs(masters);
          });
    }
  }

  @Test
  void everyMasterHoldsKeysAnnouncesChangesAndIsScanned() {
    CisternCache<Integer, Long> one = site.cache(seed);
    CisternCache<Integer, Long> other = site.cache(seed);

    one.putAll(entries);
    assertThat(masters).allMatch(master -> master.admin().dbsize() > 0);
    entries.keySet().forEach(key -> Site.awaitCopy(other, key, 1L));
    entries.keySet().forEach(key -> one.replace(key, 1L, 2L));
    entries.keySet().forEach(key -> Site.awaitCopy(other, key, 2L));
    assertThat(other)
        .map(Cache.Entry::getKey)
        .containsExactlyInAnyOrderElementsOf(entries.keySet());

    one.clear();
    assertThat(masters).allMatch(master -> master.admin().dbsize() == 0);
    eventually(() -> assertThat(other.getAll(entries.keySet())).isEmpty());

    var backend = new Backend();
    String apart = "cistern.redis.namespace=written";
    var nodes =
        List.of(
            site.cache(backend.writeThrough(), seed, apart),
            site.cache(backend.writeThrough(), seed, apart));
    together(2, node -> IntStream.range(0, 50).forEach(i -> Counting.addOne(nodes.get(node))));
    assertThat(backend.written).isEqualTo(LongStream.rangeClosed(1, 100).boxed().toList());
  }

  @Test
  void aKeyThatMovesToANewMasterAndARestartOfThatMasterLeaveNoStaleCopy() {
    CisternCache<Integer, Long> one = site.cache(seed);
    CisternCache<Integer, Long> other = site.cache(seed);
    one.put(1, 1L);
    Site.awaitCopy(other, 1, 1L);
    RedisServer from =
        masters.stream().filter(master -> master.admin().dbsize() > 0).findAny().orElseThrow();
    String name = from.keys("*").get(0);
    int slot = from.admin().clusterKeyslot(name).intValue();

    RedisServer to = join();
    awaitAgreement();
    String id = to.admin().clusterMyId();
    to.admin().clusterSetSlotImporting(slot, from.admin().clusterMyId());
    from.admin().clusterSetSlotMigrating(slot, id);
    from.admin().migrate(RedisServer.HOST, to.port, name, 0, 60_000);
    eventually(() -> one.put(1, 2L));
    eventually(() -> assertThat(other.get(1)).isEqualTo(2));
    to.admin().clusterSetSlotNode(slot, id);
    masters.forEach(master -> master.admin().clusterSetSlotNode(slot, id));
    Site.awaitCopy(other, 1, 2L);
    eventually(() -> one.put(1, 3L));
    Site.awaitCopy(other, 1, 3L);
    assertThat(to.admin().dbsize()).isEqualTo(1);

    to.admin().clusterSaveconfig();
    to.close();
    eventually(() -> assertThat(other.get(1)).isNull());
    to.start();
    eventually(() -> one.put(1, 4L));
    Site.awaitCopy(other, 1, 4L);
  }
}
