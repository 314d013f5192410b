package io.cistern.redis.internal;

import static java.util.Objects.requireNonNull;

import io.cistern.redis.internal.ReconnectingClient.Observer;
import io.lettuce.core.RedisBusyException;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisLoadingException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TrackingArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.push.PushMessage;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The connections that a {@link ReconnectingClient} uses from one connect until the next failure.
 * Each master has two: one for commands, and one on which it announces every change to a key of the
 * namespace. That is Redis's broadcast tracking, which keeps no table of who has read which key.
 *
 * <p>The client's thread opens them, and lets others use them only once every master is tracked.
 */
public final class Connections implements AutoCloseable {
  private final RedisClient lettuce;
  private final String prefix;
  private final Observer observer;
  private final Runnable wakeUp;
  private final List<StatefulRedisConnection<byte[], byte[]>> owned = new ArrayList<>();
  private final List<RedisClusterAsyncCommands<byte[], byte[]>> trackers = new ArrayList<>();
  private final List<RedisClusterAsyncCommands<byte[], byte[]>> masters = new ArrayList<>();
  private @Nullable RedisClusterAsyncCommands<byte[], byte[]> commands;
  private CompletableFuture<?> commandPing = CompletableFuture.completedFuture(true);

  // Only for a cluster.
  private @Nullable RedisClusterClient cluster;
  private @Nullable StatefulRedisClusterConnection<byte[], byte[]> router;
  private @Nullable StatefulRedisConnection<byte[], byte[]> seedNode;
  private @Nullable ClusterTopology topology;
  private CompletableFuture<?> refresh = CompletableFuture.completedFuture(true);

  private volatile boolean broken;
  private volatile boolean closed;

  Connections(RedisClient lettuce, String prefix, Observer observer, Runnable wakeUp) {
    this.lettuce = lettuce;
    this.prefix = prefix;
    this.observer = observer;
    this.wakeUp = wakeUp;
  }

  /** Returns commands that are routed to the master of their key. */
  RedisClusterAsyncCommands<byte[], byte[]> commands() {
    return requireNonNull(commands);
  }

  /** Returns the commands of each master. */
  public List<RedisClusterAsyncCommands<byte[], byte[]>> masters() {
    return masters;
  }

  boolean isBroken() {
    return broken;
  }

  /** Connects through a node. Returns the masters of its cluster, or null if it is in none. */
  @Nullable List<RedisURI> open(RedisAddress address, RedisURI seed) {
    StatefulRedisConnection<byte[], byte[]> first = connect(seed);
    topology = topologyAt(first);
    if (topology == null) {
      commands = first.async();
      addMaster(first, seed);
      return null;
    }
    seedNode = first;
    cluster = RedisClusterClient.create(lettuce.getResources(), seed);
    var options = ClusterClientOptions.builder(lettuce.getOptions());
    cluster.setOptions(options.validateClusterNodeMembership(false).build());
    router = cluster.connect(ByteArrayCodec.INSTANCE);
    commands = router.async();
    List<RedisURI> nodes = new ArrayList<>();
    for (ClusterTopology.Master master : topology.masters()) {
      String host = master.host().isEmpty() ? seed.getHost() : master.host();
      RedisURI node = address.node(host, master.port(), seed.getTimeout());
      addMaster(watch(router.getConnection(node.getHost(), node.getPort())), node);
      nodes.add(node);
    }
    return nodes;
  }

  private StatefulRedisConnection<byte[], byte[]> connect(RedisURI node) {
    var connection = lettuce.connect(ByteArrayCodec.INSTANCE, node);
    owned.add(connection);
    return watch(connection);
  }

  /** Takes a master's connection for commands, and opens its connection for tracking. */
  private void addMaster(StatefulRedisConnection<byte[], byte[]> master, RedisURI node) {
    masters.add(master.async());
    LuaScript.loadAll(master.async());
    var tracker = connect(node);
    tracker.addListener(this::receive);
    tracker.sync().clientTracking(TrackingArgs.Builder.enabled().bcast().prefixes(prefix));
    trackers.add(tracker.async());
  }

  private <C extends StatefulRedisConnection<?, ?>> C watch(C connection) {
    connection.addListener(
        new RedisConnectionStateListener() {
          @Override
          public void onRedisDisconnected(RedisChannelHandler<?, ?> lost) {
            broken = true;
            reportTrackingLost();
          }
        });
    return connection;
  }

  /** Handles an invalidation. After a flush, Redis sends null in place of the list of keys. */
  private void receive(PushMessage message) {
    if (closed || !message.getType().equals("invalidate")) {
      return;
    }
    try {
      if (message.getContent().get(1) instanceof List<?> keys && !keys.isEmpty()) {
        for (Object key : keys) {
          byte[] bytes = new byte[((ByteBuffer) key).remaining()];
          ((ByteBuffer) key).get(bytes);
          observer.invalidated(bytes);
        }
      } else {
        reportTrackingLost();
      }
    } catch (RuntimeException | Error e) {
      reportTrackingLost(); // Lettuce would only log it, and skip the remaining keys.
      throw e;
    }
  }

  private void reportTrackingLost() {
    if (!closed) {
      observer.trackingLost();
      wakeUp.run();
    }
  }

  /** The heartbeat. Throws unless every connection answers and the masters are still the same. */
  void check(ReconnectingClient client) {
    if (broken) {
      throw new IllegalStateException("the connection was lost");
    }
    client.await(ping(trackers));
    // This ping gets more time: it may queue behind a long pipeline, which makes no copy stale.
    if (commandPing.isDone()) {
      client.await(commandPing);
      commandPing =
          pingCommands().orTimeout(client.connectTimeout.toMillis(), TimeUnit.MILLISECONDS);
    }
    if (seedNode != null) {
      var nodes = ReconnectingClient.sendOn(seedNode.async(), redis -> redis.clusterNodes());
      follow(ClusterTopology.parse(client.await(nodes)));
    }
  }

  CompletableFuture<?> pingCommands() {
    return ping(masters);
  }

  private static CompletableFuture<?> ping(List<RedisClusterAsyncCommands<byte[], byte[]>> all) {
    return CompletableFuture.allOf(
        all.stream()
            .map(each -> ReconnectingClient.sendOn(each, redis -> redis.ping()))
            .toArray(CompletableFuture<?>[]::new));
  }

  /** Throws for a new master, which is not tracked. Moved hash slots only cost redirects. */
  private void follow(ClusterTopology current) {
    if (!current.masters().equals(requireNonNull(topology).masters())) {
      throw new IllegalStateException("the cluster has other masters now");
    } else if (refresh.isDone() && (!current.equals(topology) || hasUnroutedSlot())) {
      topology = current;
      refresh = requireNonNull(cluster).refreshPartitionsAsync().toCompletableFuture();
    }
  }

  /** Lettuce asks other nodes too, and one may have seen a hash slot between two owners. */
  private boolean hasUnroutedSlot() {
    var routes = requireNonNull(router).getPartitions();
    return IntStream.range(0, SlotHash.SLOT_COUNT)
        .anyMatch(slot -> routes.getPartitionBySlot(slot) == null);
  }

  @Override
  public void close() {
    closed = true;
    broken = true;
    owned.forEach(StatefulRedisConnection::close);
    if (cluster != null) {
      cluster.shutdown(0, 1, TimeUnit.SECONDS);
    }
  }

  /** Returns null for a server that is not part of a cluster, or will not say. */
  private static @Nullable ClusterTopology topologyAt(
      StatefulRedisConnection<byte[], byte[]> server) {
    try {
      return ClusterTopology.parse(server.sync().clusterNodes());
    } catch (RedisLoadingException | RedisBusyException e) {
      throw e; // It will answer on a later attempt.
    } catch (RedisCommandExecutionException e) {
      return null;
    }
  }
}
