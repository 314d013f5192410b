package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.models.partitions.ClusterPartitionParser;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A cluster of the test's own, whose masters have equal shares of the hash slots. */
final class Cluster {
  static final int SLOTS = 16384;

  /** Redis 6 has no setting for the port of its bus, which lies this far above the other. */
  private static final int BUS = 10_000;

  final List<RedisServer> masters = new ArrayList<>();
  private final List<RedisServer> all = new ArrayList<>();
  private final Site site;
  private final List<String> options;

  Cluster(Site site, int size, String... options) {
    this.site = site;
    this.options = List.of(options);
    for (int i = 0; i < size; i++) {
      addMaster()
          .admin()
          .clusterAddSlots(IntStream.range(SLOTS * i / size, SLOTS * (i + 1) / size).toArray());
    }
    awaitAgreement();
  }

  /** Returns the setting that tells a node of the first master alone. */
  String setting() {
    return "cistern.redis.uri=" + masters.get(0).uri();
  }

  RedisServer addMaster() {
    RedisServer server = join();
    masters.add(server);
    return server;
  }

  RedisServer addReplicaOf(RedisServer master) {
    RedisServer replica = join();
    eventually(() -> replica.admin().clusterReplicate(master.admin().clusterMyId()));
    eventually(
        () -> assertThat(replica.admin().info("replication")).contains("master_link_status:up"));
    awaitAgreement();
    return replica;
  }

  private RedisServer join() {
    var first =
        new ArrayList<>(
            List.of("--save", "", "--cluster-enabled", "yes", "--repl-diskless-sync", "no"));
    first.addAll(options);
    var server = site.own(new RedisServer(site.newDirectory(), freePortWithBus(), first));
    server.admin().clusterSetConfigEpoch(all.size() + 1);
    all.forEach(known -> known.admin().clusterMeet(RedisServer.HOST, server.port));
    all.add(server);
    return server;
  }

  static int freePortWithBus() {
    while (true) {
      int bus = RedisServer.freePort();
      try (var socket = new ServerSocket(bus - BUS, 1, InetAddress.getLoopbackAddress())) {
        return socket.getLocalPort();
      } catch (IOException taken) {
        // The next pair may be free.
      }
    }
  }

  void awaitAgreement() {
    for (RedisServer server : all) {
      eventually(
          () -> {
            assertThat(server.admin().clusterInfo()).contains("cluster_state:ok");
            String nodes = server.admin().clusterNodes();
            assertThat(nodes).hasLineCount(all.size()).doesNotContain("handshake");
            assertThat(nodes.lines().filter(line -> line.contains("master")))
                .hasSameSizeAs(masters);
          });
    }
  }

  long entries() {
    return masters.stream().mapToLong(master -> master.admin().dbsize()).sum();
  }

  /** Moves a slot with its keys, as {@code redis-cli --cluster reshard} does. */
  void move(int slot, RedisServer from, RedisServer to) {
    beginMove(slot, from, to);
    moveKeys(slot, from, to);
    endMove(slot, from, to);
  }

  void beginMove(int slot, RedisServer from, RedisServer to) {
    to.admin().clusterSetSlotImporting(slot, from.admin().clusterMyId());
    from.admin().clusterSetSlotMigrating(slot, to.admin().clusterMyId());
  }

  void moveKeys(int slot, RedisServer from, RedisServer to) {
    for (String name : from.admin().clusterGetKeysInSlot(slot, 100_000)) {
      from.admin().migrate(RedisServer.HOST, to.port, name, 0, 60_000);
    }
  }

  void endMove(int slot, RedisServer from, RedisServer to) {
    String id = to.admin().clusterMyId();
    Stream.concat(Stream.of(to, from), masters.stream())
        .distinct()
        .forEach(master -> master.admin().clusterSetSlotNode(slot, id));
    // The next move may go the other way, and two masters that raise their epochs at once can
    // disagree for good.
    eventually(() -> assertThat(masters.stream().map(Cluster::epochsSeenBy).distinct()).hasSize(1));
  }

  private static Map<String, Long> epochsSeenBy(RedisServer server) {
    return ClusterPartitionParser.parse(server.admin().clusterNodes()).stream()
        .filter(node -> node.getRole().isUpstream())
        .collect(Collectors.toMap(RedisClusterNode::getNodeId, RedisClusterNode::getConfigEpoch));
  }

  /** Returns the slots in which a master has keys. */
  static List<Integer> usedSlots(RedisServer master) {
    return master.keys("*").stream()
        .map(name -> SlotHash.getSlot(name.getBytes(ISO_8859_1)))
        .distinct()
        .toList();
  }
}
