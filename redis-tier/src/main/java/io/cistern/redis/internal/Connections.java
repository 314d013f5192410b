package io.cistern.redis.internal;

import static java.util.Objects.requireNonNull;

import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TrackingArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.push.PushMessage;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The connections of a {@link ReconnectingClient} from one coming up to the next going down. Each
 * master has two: one for commands, and one on which it announces every change to a key of the
 * namespace. That is Redis's broadcast mode, which keeps no table of keys and does not care who
 * read what, or where.
 *
 * <p>The link's thread builds it, and publishes it only once every master is tracked.
 */
public final class Connections implements AutoCloseable {
  private final String prefix;
  private final Duration connectTimeout;
  private final ReconnectingClient.Observer observer;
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

  Connections(
      String prefix,
      Duration connectTimeout,
      ReconnectingClient.Observer observer,
      Runnable wakeUp) {
    this.prefix = prefix;
    this.connectTimeout = connectTimeout;
    this.observer = observer;
    this.wakeUp = wakeUp;
  }

  /** Returns the commands that find their key's master. */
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

  /** Takes a connection to close with the rest, and returns it. */
  StatefulRedisConnection<byte[], byte[]> own(StatefulRedisConnection<byte[], byte[]> connection) {
    owned.add(connection);
    watch(connection);
    return connection;
  }

  void useServer(StatefulRedisConnection<byte[], byte[]> server) {
    commands = server.async();
    serve(server);
  }

  void useCluster(
      RedisClusterClient client,
      StatefulRedisConnection<byte[], byte[]> seed,
      ClusterTopology found) {
    cluster = client;
    seedNode = seed;
    topology = found;
    router = client.connect(ByteArrayCodec.INSTANCE);
    commands = router.async();
  }

  void addMaster(RedisURI node) {
    var connection = requireNonNull(router).getConnection(node.getHost(), node.getPort());
    watch(connection);
    serve(connection);
  }

  private void serve(StatefulRedisConnection<byte[], byte[]> master) {
    masters.add(master.async());
    LuaScript.loadAll(master.async());
  }

  void track(StatefulRedisConnection<byte[], byte[]> connection) {
    own(connection).addListener(this::receive);
    connection.sync().clientTracking(TrackingArgs.Builder.enabled().bcast().prefixes(prefix));
    trackers.add(connection.async());
  }

  private void watch(StatefulRedisConnection<byte[], byte[]> connection) {
    connection.addListener(
        new RedisConnectionStateListener() {
          @Override
          public void onRedisDisconnected(RedisChannelHandler<?, ?> lost) {
            broken = true;
            reportTrackingLost();
          }
        });
  }

  /** In place of a list of keys, a flush has null. */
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
      reportTrackingLost(); // The client would log it and go on, with the rest of the keys unheard.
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
    // Behind a long pipeline a ping is late, and no copy is any the worse for it.
    if (commandPing.isDone()) {
      client.await(commandPing);
      commandPing = pingCommands().orTimeout(connectTimeout.toMillis(), TimeUnit.MILLISECONDS);
    }
    if (seedNode != null) {
      follow(
          ClusterTopology.parse(
              client.await(
                  ReconnectingClient.sendOn(seedNode.async(), redis -> redis.clusterNodes()))));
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

  /** A new master is not tracked. Slots may move between the others, at the cost of redirects. */
  private void follow(ClusterTopology current) {
    if (!current.masters().equals(requireNonNull(topology).masters())) {
      throw new IllegalStateException("the cluster has other masters now");
    } else if (refresh.isDone() && (!current.equals(topology) || hasUnroutedSlot())) {
      topology = current;
      refresh = requireNonNull(cluster).refreshPartitionsAsync().toCompletableFuture();
    }
  }

  /** The client asks other nodes too, and one may have caught a slot between two owners. */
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
}
