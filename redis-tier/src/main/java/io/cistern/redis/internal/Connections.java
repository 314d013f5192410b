package io.cistern.redis.internal;

import static java.util.Objects.requireNonNull;

import io.cistern.redis.internal.ReconnectingClient.Observer;
import io.lettuce.core.RedisBusyException;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisLoadingException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TrackingArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.push.PushMessage;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The connections that a {@link ReconnectingClient} uses from one connect until the next failure.
 * Each master has two: one for commands, and one on which it announces every change to a key of the
 * namespace. That is Redis's broadcast tracking, which keeps no table of who has read which key.
 *
 * <p>The client's thread opens them, and lets others use them only once every master is tracked or
 * has refused that.
 */
public final class Connections implements AutoCloseable {
  private final Connector connector;
  private final RedisAddress address;
  private final String prefix;
  private final Observer observer;
  private final Runnable wakeUp;
  private final List<StatefulRedisConnection<byte[], byte[]>> owned = new ArrayList<>();
  private final List<RedisClusterAsyncCommands<byte[], byte[]>> trackers = new ArrayList<>();
  private final List<RedisClusterAsyncCommands<byte[], byte[]>> masters = new ArrayList<>();
  private @Nullable RedisClusterAsyncCommands<byte[], byte[]> seed;
  private @Nullable ClusterRouter cluster;
  private @Nullable CompletableFuture<String> clusterNodes;
  private @Nullable Throwable clusterRefusal;
  private @Nullable Throwable trackingRefusal;
  private CompletableFuture<Optional<Throwable>> commandPing =
      CompletableFuture.completedFuture(Optional.empty());
  private volatile boolean broken;
  private volatile boolean closed;

  Connections(
      Connector connector,
      RedisAddress address,
      String prefix,
      Observer observer,
      Runnable wakeUp) {
    this.connector = connector;
    this.address = address;
    this.prefix = prefix;
    this.observer = observer;
    this.wakeUp = wakeUp;
  }

  /** Returns commands that are routed to the master of their key. */
  RedisClusterAsyncCommands<byte[], byte[]> commands() {
    return cluster == null ? requireNonNull(seed) : cluster.commands();
  }

  /** Returns the commands of each master. */
  public List<RedisClusterAsyncCommands<byte[], byte[]>> masters() {
    return masters;
  }

  public boolean isCluster() {
    return cluster != null;
  }

  /** Returns every node of the cluster, or none if the server is in no cluster. */
  List<RedisURI> clusterNodes() {
    return cluster == null
        ? List.of()
        : cluster.nodes().stream().map(this::withOurSettings).toList();
  }

  /** Returns what the server said to {@code CLUSTER NODES}, or null if it is in a cluster. */
  @Nullable Throwable clusterRefusal() {
    return clusterRefusal;
  }

  /** Returns what a server said to {@code CLIENT TRACKING}, or null if all announce changes. */
  @Nullable Throwable trackingRefusal() {
    return trackingRefusal;
  }

  boolean isBroken() {
    return broken;
  }

  /** Connects to a server, and to every master if that is in a cluster. */
  void open(RedisURI server) {
    StatefulRedisConnection<byte[], byte[]> first = connect(server);
    seed = first.async();
    clusterRefusal = refusalOf(first.sync()::clusterNodes);
    if (clusterRefusal != null) {
      addMaster(first, server);
      return;
    }
    cluster = new ClusterRouter(connector, server);
    for (RedisURI master : cluster.masters()) {
      addMaster(watch(cluster.connectionTo(master)), withOurSettings(master));
    }
  }

  private RedisURI withOurSettings(RedisURI node) {
    return address.node(node.getHost(), node.getPort());
  }

  private StatefulRedisConnection<byte[], byte[]> connect(RedisURI node) {
    var connection = connector.connect(node);
    owned.add(connection);
    return watch(connection);
  }

  /** Takes a master's connection for commands, and opens its connection for tracking. */
  private void addMaster(StatefulRedisConnection<byte[], byte[]> master, RedisURI node) {
    masters.add(master.async());
    LuaScript.loadAll(master.async());
    var tracker = connect(node);
    tracker.addListener(this::receive);
    if (trackingRefusal == null) {
      var broadcasts = TrackingArgs.Builder.enabled().bcast().prefixes(prefix);
      trackingRefusal = refusalOf(() -> tracker.sync().clientTracking(broadcasts));
    }
    trackers.add(tracker.async()); // Without tracking, it still carries the heartbeat.
  }

  /** Runs a command, and returns the error if the server lacks it or keeps it from this user. */
  private static @Nullable Throwable refusalOf(Runnable command) {
    try {
      command.run();
      return null;
    } catch (RedisLoadingException | RedisBusyException e) {
      throw e; // It will answer on a later attempt.
    } catch (RedisCommandExecutionException e) {
      return e;
    }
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
    if (!connection.isOpen()) {
      broken = true; // It closed before the listener was there.
    }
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

  /**
   * The heartbeat. Throws unless every connection answers and the masters are still the same.
   *
   * @return an error that a server gave for an answer, as one does that cannot write to its disk.
   *     Such a server still serves reads, and still announces changes.
   */
  Optional<Throwable> check(Duration timeout) {
    if (broken) {
      throw new IllegalStateException("the connection was lost");
    }
    Optional<Throwable> complaint = await(ping(trackers), timeout);
    // This ping gets more time: it may queue behind a long pipeline, which makes no copy stale.
    if (commandPing.isDone()) {
      var unused = await(commandPing, connector.timeout);
      commandPing = ping(masters).orTimeout(connector.timeout.toMillis(), TimeUnit.MILLISECONDS);
    }
    if (cluster != null) {
      followCluster(cluster);
    }
    return complaint;
  }

  /** Takes the last answer and asks again, so that a slow node does not hold up the pings. */
  private void followCluster(ClusterRouter router) {
    if (clusterNodes != null && clusterNodes.isDone()) {
      router.follow(await(clusterNodes, connector.timeout));
      clusterNodes = null;
    }
    if (clusterNodes == null) {
      clusterNodes =
          ReconnectingClient.sendOn(requireNonNull(seed), redis -> redis.clusterNodes())
              .copy()
              .orTimeout(connector.timeout.toMillis(), TimeUnit.MILLISECONDS);
    }
  }

  /** Waits until the commands that have been sent have reached Redis. */
  void flush(Duration timeout) {
    var unused = await(ping(masters), timeout);
  }

  private static CompletableFuture<Optional<Throwable>> ping(
      List<RedisClusterAsyncCommands<byte[], byte[]>> all) {
    var answers = CompletableFuture.completedFuture(Optional.<Throwable>empty());
    for (RedisClusterAsyncCommands<byte[], byte[]> each : all) {
      answers =
          answers.thenCombine(
              ReconnectingClient.sendOn(each, redis -> redis.ping())
                  .handle(Connections::complaintIn),
              (first, next) -> first.or(() -> next));
    }
    return answers;
  }

  private static Optional<Throwable> complaintIn(
      @Nullable String pong, @Nullable Throwable failure) {
    if (failure != null && !(failure instanceof RedisCommandExecutionException)) {
      throw new CompletionException(failure);
    }
    return Optional.ofNullable(failure);
  }

  private static <T> T await(CompletableFuture<T> answer, Duration timeout) {
    try {
      return Replies.getUninterruptibly(answer, timeout);
    } catch (ExecutionException | TimeoutException e) {
      throw e instanceof TimeoutException || e.getCause() instanceof TimeoutException
          ? new IllegalStateException("no answer within " + timeout.toMillis() + " ms")
          : new IllegalStateException(e);
    }
  }

  @Override
  public void close() {
    closed = true;
    broken = true;
    Connector.awaitClosing(
        CompletableFuture.allOf(
            owned.stream()
                .map(StatefulRedisConnection::closeAsync)
                .toArray(CompletableFuture<?>[]::new)));
    if (cluster != null) {
      cluster.close();
    }
  }
}
