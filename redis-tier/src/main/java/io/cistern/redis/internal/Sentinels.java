package io.cistern.redis.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.ValueListOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Asks the sentinels which server is the master. It stays with one sentinel until that or its
 * master fails, since during a failover two may disagree for some seconds. Only the client's thread
 * uses it.
 */
final class Sentinels {
  private final Connector connector;
  private final RedisAddress address;
  private final String name;
  private int current;
  private @Nullable CompletableFuture<StatefulRedisConnection<byte[], byte[]>> connection;
  private @Nullable RedisURI master;
  private @Nullable CompletableFuture<RedisURI> answer;

  Sentinels(Connector connector, RedisAddress address, String name) {
    this.connector = connector;
    this.address = address;
    this.name = name;
  }

  /** Returns the master according to the first sentinel that knows one, or throws. */
  RedisURI findMaster() {
    // What this sentinel last said has not lasted, and it may be cut off from the others.
    if (master != null) {
      turnToNext();
    }
    answer = null;
    master = null;
    // The first sentinel gets a second turn, as the connection to it may have been an old one.
    for (int turnsLeft = address.hosts().size(); ; turnsLeft--) {
      try {
        master = ask().join();
        return master;
      } catch (CompletionException | CancellationException e) {
        turnToNext();
        if (turnsLeft == 0) {
          throw e;
        }
      }
    }
  }

  /**
   * Throws if the last answer names another master, and asks again. It does not wait: a sentinel
   * that is down is no reason to leave a master that works.
   */
  void checkMaster() {
    if (answer != null && !answer.isDone()) {
      return;
    } else if (answer != null && answer.isCompletedExceptionally()) {
      turnToNext();
    } else if (answer != null && !answer.join().equals(master)) {
      master = null; // This sentinel knows of the failover, so it is the one to ask.
      throw new IllegalStateException("the sentinels name another master now");
    }
    answer = ask();
  }

  private CompletableFuture<RedisURI> ask() {
    if (connection == null) {
      connection = connector.connectAsync(address.hosts().get(current));
    }
    var question =
        new CommandArgs<>(ByteArrayCodec.INSTANCE)
            .add("GET-MASTER-ADDR-BY-NAME")
            .add(name.getBytes(UTF_8));
    return connection
        .thenCompose(
            sentinel ->
                sentinel
                    .async()
                    .dispatch(
                        CommandType.SENTINEL,
                        new ValueListOutput<>(ByteArrayCodec.INSTANCE),
                        question))
        .thenApply(this::addressIn)
        .orTimeout(connector.timeout.toMillis(), TimeUnit.MILLISECONDS);
  }

  private RedisURI addressIn(List<byte[]> reply) {
    if (reply.size() != 2) {
      throw new IllegalStateException("the sentinel knows no master of that name");
    }
    return address.node(
        new String(reply.get(0), UTF_8), Integer.parseInt(new String(reply.get(1), UTF_8)));
  }

  private void turnToNext() {
    if (connection != null) {
      var unused = connection.thenCompose(StatefulRedisConnection::closeAsync);
    }
    connection = null;
    current = (current + 1) % address.hosts().size();
  }
}
