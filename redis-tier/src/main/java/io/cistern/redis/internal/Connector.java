package io.cistern.redis.internal;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisBusyException;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisLoadingException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.resource.ClientResources;
import io.netty.resolver.DefaultAddressResolverGroup;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Owns the client's threads, and builds {@link Connections} to a server or a cluster. */
final class Connector implements AutoCloseable {
  /** Nobody waits for a reconnect, and a first handshake in a cold JVM is slow. */
  private static final Duration MIN_CONNECT_TIMEOUT = Duration.ofSeconds(5);

  private final RedisAddress address;
  private final Duration connectTimeout;
  private final String prefix;
  private final ReconnectingClient.Observer observer;
  private final Runnable wakeUp;
  private final ClientResources resources;
  private final RedisClient lettuce;

  /** The masters of a cluster as last seen, for when the one in the settings is gone. */
  private List<RedisURI> masters = List.of();

  Connector(
      RedisAddress address,
      Duration timeout,
      String prefix,
      ReconnectingClient.Observer observer,
      Runnable wakeUp) {
    this.address = address;
    this.connectTimeout =
        timeout.compareTo(MIN_CONNECT_TIMEOUT) > 0 ? timeout : MIN_CONNECT_TIMEOUT;
    this.prefix = prefix;
    this.observer = observer;
    this.wakeUp = wakeUp;
    resources =
        ClientResources.builder()
            .ioThreadPoolSize(2)
            .computationThreadPoolSize(2)
            .addressResolverGroup(DefaultAddressResolverGroup.INSTANCE)
            .build();
    lettuce = RedisClient.create(resources);
    lettuce.setOptions(
        ClientOptions.builder()
            .protocolVersion(ProtocolVersion.RESP3)
            .autoReconnect(false)
            .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
            .timeoutOptions(TimeoutOptions.builder().timeoutCommands(false).build())
            .socketOptions(SocketOptions.builder().connectTimeout(connectTimeout).build())
            .build());
  }

  /** Throws the client's own exceptions, which only {@link RedisAddress#explain} may retell. */
  Connections connect() {
    List<RedisURI> seeds = new ArrayList<>(List.of(address.seed(connectTimeout)));
    seeds.addAll(masters);
    RuntimeException first = null;
    for (RedisURI seed : seeds) {
      var connections = new Connections(prefix, connectTimeout, observer, wakeUp);
      try {
        connectThrough(seed, connections);
        return connections;
      } catch (RuntimeException e) {
        connections.close();
        first = first == null ? e : first;
      }
    }
    throw Objects.requireNonNull(first);
  }

  private void connectThrough(RedisURI seed, Connections connections) {
    StatefulRedisConnection<byte[], byte[]> first = connections.own(open(seed));
    ClusterTopology topology = topologyAt(first);
    if (topology == null) {
      connections.useServer(first);
      connections.track(open(seed));
      return;
    }
    RedisClusterClient cluster = RedisClusterClient.create(resources, seed);
    cluster.setOptions(
        ClusterClientOptions.builder(lettuce.getOptions())
            .validateClusterNodeMembership(false)
            .build());
    connections.useCluster(cluster, first, topology);
    List<RedisURI> found = new ArrayList<>();
    for (ClusterTopology.Master master : topology.masters()) {
      String host = master.host().isEmpty() ? seed.getHost() : master.host();
      RedisURI node = address.node(host, master.port(), connectTimeout);
      connections.addMaster(node);
      connections.track(open(node));
      found.add(node);
    }
    masters = found;
  }

  private StatefulRedisConnection<byte[], byte[]> open(RedisURI node) {
    return lettuce.connect(ByteArrayCodec.INSTANCE, node);
  }

  /** Returns null for a server that is not part of a cluster, or will not say. */
  private static @Nullable ClusterTopology topologyAt(
      StatefulRedisConnection<byte[], byte[]> server) {
    try {
      return ClusterTopology.parse(server.sync().clusterNodes());
    } catch (RedisLoadingException | RedisBusyException e) {
      throw e; // It will say later.
    } catch (RedisCommandExecutionException e) {
      return null;
    }
  }

  @Override
  public void close() {
    lettuce.shutdown(Duration.ZERO, connectTimeout);
    resources.shutdown(0, connectTimeout.toMillis(), TimeUnit.MILLISECONDS).awaitUninterruptibly();
  }
}
