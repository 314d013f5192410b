package io.cistern.redis;

import io.cistern.redis.internal.LuaScript;
import io.cistern.redis.internal.ReconnectingClient;
import io.lettuce.core.KeyScanCursor;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Walks the names of one cache's entries, master by master. A name that is there throughout comes
 * at least once. A cursor means nothing to another server, so a scan fails with its connections.
 */
final class KeyScan {
  private static final int KEYS_PER_STEP = 512;

  private final ReconnectingClient client;
  private final ScanArgs arguments;
  private final Queue<RedisClusterAsyncCommands<byte[], byte[]>> masters;
  private ScanCursor cursor = ScanCursor.INITIAL;

  KeyScan(ReconnectingClient client, byte[] prefix) {
    this.client = client;
    arguments =
        ScanArgs.Builder.limit(KEYS_PER_STEP).match(Namespace.join(prefix, LuaScript.text("*")));
    masters = new ArrayDeque<>(client.connections().masters());
  }

  /** Returns some names, perhaps none, or null at the end. */
  @Nullable List<byte[]> next() {
    RedisClusterAsyncCommands<byte[], byte[]> master = masters.peek();
    if (master == null) {
      return null;
    }
    KeyScanCursor<byte[]> step =
        client.await(ReconnectingClient.sendOn(master, redis -> redis.scan(cursor, arguments)));
    cursor = step.isFinished() ? ScanCursor.INITIAL : step;
    if (step.isFinished()) {
      masters.remove();
    }
    return step.getKeys();
  }

  void deleteAll() {
    for (List<byte[]> names = next(); names != null; names = next()) {
      List<CompletableFuture<Long>> replies =
          names.stream().map(name -> client.send(redis -> redis.unlink(name))).toList();
      replies.forEach(client::await);
    }
  }
}
