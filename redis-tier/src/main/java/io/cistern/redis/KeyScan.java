package io.cistern.redis;

import io.cistern.redis.internal.LuaScript;
import io.cistern.redis.internal.ReconnectingClient;
import io.lettuce.core.KeyScanCursor;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Runs {@code SCAN} over one cache's entries, master by master. An entry that exists throughout is
 * found at least once. A cursor is valid on one server only, so a scan fails after a reconnect.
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

  /** Returns the next page of names, which may be empty. There must be a master left to scan. */
  private List<byte[]> nextPage() {
    RedisClusterAsyncCommands<byte[], byte[]> master = masters.element();
    KeyScanCursor<byte[]> step =
        client.await(ReconnectingClient.sendOn(master, redis -> redis.scan(cursor, arguments)));
    cursor = step.isFinished() ? ScanCursor.INITIAL : step;
    if (step.isFinished()) {
      masters.remove();
    }
    return step.getKeys();
  }

  /** Returns the pages lazily. Redis repeats names when its table shrinks, so those are dropped. */
  Stream<List<byte[]>> distinctPages() {
    MessageDigest digest = LuaScript.newDigest("SHA-256");
    Set<Long> seen = new HashSet<>();
    Predicate<byte[]> isNew = name -> seen.add(ByteBuffer.wrap(digest.digest(name)).getLong());
    return Stream.iterate(this, scan -> !masters.isEmpty(), scan -> scan)
        .map(scan -> nextPage().stream().filter(isNew).toList());
  }

  void deleteAll() {
    while (!masters.isEmpty()) {
      List<CompletableFuture<Long>> replies =
          nextPage().stream().map(name -> client.send(redis -> redis.unlink(name))).toList();
      replies.forEach(client::await);
    }
  }
}
