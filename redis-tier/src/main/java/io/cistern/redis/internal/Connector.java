package io.cistern.redis.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.ClusterTopologyRefreshOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.resource.ClientResources;
import io.netty.resolver.DefaultAddressResolverGroup;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;

/**
 * Lettuce, as a {@link ReconnectingClient} needs it. Its own reconnecting is off: that would send
 * writes a second time, and would not restore tracking. Its exceptions may hold a password, and
 * must go through {@link RedisAddress#explain}.
 */
final class Connector implements AutoCloseable {
  /** No caller waits for a reconnect, and the first handshake in a cold JVM is slow. */
  private static final Duration MIN_TIMEOUT = Duration.ofSeconds(5);

  private static final Duration CLOSING = Duration.ofSeconds(1);

  /** How long connecting may take. */
  final Duration timeout;

  private final RedisClient lettuce;

  Connector(Duration commandTimeout) {
    timeout = timeoutFor(commandTimeout);
    lettuce =
        RedisClient.create(
            ClientResources.builder()
                .ioThreadPoolSize(2)
                .computationThreadPoolSize(2)
                .addressResolverGroup(DefaultAddressResolverGroup.INSTANCE)
                .build());
    lettuce.setOptions(
        ClientOptions.builder()
            .protocolVersion(ProtocolVersion.RESP3)
            .autoReconnect(false)
            .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
            .timeoutOptions(TimeoutOptions.builder().timeoutCommands(false).build())
            .socketOptions(SocketOptions.builder().connectTimeout(timeout).build())
            .build());
  }

  static Duration timeoutFor(Duration commandTimeout) {
    return commandTimeout.compareTo(MIN_TIMEOUT) > 0 ? commandTimeout : MIN_TIMEOUT;
  }

  StatefulRedisConnection<byte[], byte[]> connect(RedisURI server) {
    return lettuce.connect(ByteArrayCodec.INSTANCE, withTimeout(server));
  }

  CompletableFuture<StatefulRedisConnection<byte[], byte[]>> connectAsync(RedisURI server) {
    return lettuce.connectAsync(ByteArrayCodec.INSTANCE, withTimeout(server)).toCompletableFuture();
  }

  /**
   * Returns a client that learns of the cluster from this node alone, and so waits for no other.
   */
  RedisClusterClient clusterAt(RedisURI seed) {
    RedisClusterClient cluster =
        RedisClusterClient.create(lettuce.getResources(), withTimeout(seed));
    cluster.setOptions(
        ClusterClientOptions.builder(lettuce.getOptions())
            .validateClusterNodeMembership(false)
            // A redirect may name an address where the routes have a host name. Its command must
            // wait for the new connection, and that connection must outlast a refresh. Nothing is
            // sent twice, since no connection is ever opened again.
            .disconnectedBehavior(ClientOptions.DisconnectedBehavior.ACCEPT_COMMANDS)
            .topologyRefreshOptions(
                ClusterTopologyRefreshOptions.builder()
                    .dynamicRefreshSources(false)
                    .closeStaleConnections(false)
                    .build())
            .build());
    return cluster;
  }

  private RedisURI withTimeout(RedisURI server) {
    return RedisURI.builder(server).withTimeout(timeout).build();
  }

  /**
   * Waits a moment for Lettuce to close something. While a cluster fails over it may never say that
   * it has, and reconnecting must not depend on that.
   */
  static void awaitClosing(CompletableFuture<?> closing) {
    try {
      Replies.getUninterruptibly(closing, CLOSING);
    } catch (ExecutionException | TimeoutException ignored) {
      // Nothing uses it any more, and it ends with the client's threads at the latest.
    }
  }

  @Override
  public void close() {
    awaitClosing(lettuce.shutdownAsync(0, timeout.toMillis(), MILLISECONDS));
    lettuce
        .getResources()
        .shutdown(0, timeout.toMillis(), MILLISECONDS)
        .awaitUninterruptibly(2 * timeout.toMillis());
  }
}
