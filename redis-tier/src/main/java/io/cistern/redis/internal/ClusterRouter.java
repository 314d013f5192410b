package io.cistern.redis.internal;

import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.cluster.models.partitions.ClusterPartitionParser;
import io.lettuce.core.cluster.models.partitions.Partitions;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode.NodeFlag;
import io.lettuce.core.codec.ByteArrayCodec;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Sends each command to the master of its key, and follows the cluster as one node sees it. */
final class ClusterRouter implements AutoCloseable {
  private final RedisClusterClient client;
  private final StatefulRedisClusterConnection<byte[], byte[]> routes;
  private final List<RedisClusterNode> masters;
  private CompletableFuture<?> refresh = CompletableFuture.completedFuture(true);

  ClusterRouter(Connector connector, RedisURI seed) {
    client = connector.clusterAt(seed);
    try {
      routes = client.connect(ByteArrayCodec.INSTANCE);
      if (routes.getPartitions().stream().allMatch(node -> node.getSlots().isEmpty())) {
        throw new IllegalStateException(
            "the node knows of no hash slots, so it has left its cluster or not yet joined one");
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    masters = mastersIn(routes.getPartitions());
  }

  private static List<RedisClusterNode> mastersIn(Partitions nodes) {
    return nodes.stream()
        .filter(node -> node.getRole().isUpstream())
        .filter(
            node ->
                Stream.of(NodeFlag.FAIL, NodeFlag.NOADDR, NodeFlag.HANDSHAKE).noneMatch(node::is))
        .toList();
  }

  RedisClusterAsyncCommands<byte[], byte[]> commands() {
    return routes.async();
  }

  /** Returns the working masters, by host name if they announce one, as Lettuce knows them. */
  List<RedisURI> masters() {
    return masters.stream().map(RedisClusterNode::getUri).toList();
  }

  /** Returns every node, the replicas too. */
  List<RedisURI> nodes() {
    return routes.getPartitions().stream().map(RedisClusterNode::getUri).toList();
  }

  /** Returns the very connection that commands for this master's keys take. */
  StatefulRedisConnection<byte[], byte[]> connectionTo(RedisURI master) {
    return routes.getConnection(master.getHost(), master.getPort());
  }

  /**
   * Takes a reply to {@code CLUSTER NODES}. Throws if the masters have changed, since a new one is
   * not tracked. Moved hash slots only cost redirects until the routes have caught up.
   */
  void follow(String nodes) {
    Map<String, List<Integer>> current = slotsOf(mastersIn(ClusterPartitionParser.parse(nodes)));
    if (!current.keySet().equals(slotsOf(masters).keySet())) {
      throw new IllegalStateException("the cluster has other masters now");
    } else if (refresh.isDone() && !current.equals(slotsOf(mastersIn(routes.getPartitions())))) {
      refresh = client.refreshPartitionsAsync().toCompletableFuture();
    }
  }

  private static Map<String, List<Integer>> slotsOf(List<RedisClusterNode> nodes) {
    return nodes.stream()
        .collect(Collectors.toMap(RedisClusterNode::getNodeId, RedisClusterNode::getSlots));
  }

  @Override
  public void close() {
    Connector.awaitClosing(client.shutdownAsync(0, 1, TimeUnit.SECONDS));
  }
}
