package io.cistern.redis;

import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.support.Backoff;
import io.cistern.redis.internal.Connections;
import io.cistern.redis.internal.LuaScript;
import io.cistern.redis.internal.ReconnectingClient;
import io.cistern.redis.internal.SlotClaims;
import io.lettuce.core.KeyScanCursor;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs {@code SCAN} over one cache's entries, master by master. An entry that exists throughout is
 * found at least once, or the scan throws. A cursor is valid on one server only, so a scan also
 * fails after a reconnect.
 *
 * <p>In a cluster a key can move from a master that is yet to be scanned to one that has been. So
 * the masters that are receiving keys are scanned once more, last, and the whole <i>pass</i> is
 * repeated until each hash slot has had one in which its {@link SlotClaims} did not change.
 */
final class KeyScan {
  private static final int KEYS_PER_STEP = 512;
  private static final int MAX_PASSES = 12;

  /** Each pass waits this much longer than the last for the cluster to settle. */
  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private final ReconnectingClient client;
  private final ScanArgs arguments;
  private final Connections connections;
  private final Queue<RedisClusterAsyncCommands<byte[], byte[]>> mastersLeft = new ArrayDeque<>();
  private final BitSet doubtfulSlots = SlotClaims.allSlots();
  private ScanCursor cursor = ScanCursor.INITIAL;
  private int passes;

  /** Null if there is no cluster, and after the last pass. */
  private @Nullable SlotClaims beforePass;

  KeyScan(ReconnectingClient client, String prefix) {
    this.client = client;
    arguments =
        ScanArgs.Builder.limit(KEYS_PER_STEP).match(Namespace.nameOf(prefix, LuaScript.text("*")));
    connections = client.connections();
    beginPass();
  }

  private void beginPass() {
    passes++;
    List<RedisClusterAsyncCommands<byte[], byte[]>> masters = connections.masters();
    mastersLeft.addAll(masters);
    if (connections.isCluster()) {
      beforePass = askForClaims();
      IntStream.range(0, masters.size())
          .filter(beforePass::isImporting)
          .mapToObj(masters::get)
          .forEach(mastersLeft::add);
    }
  }

  private SlotClaims askForClaims() {
    List<CompletableFuture<String>> replies =
        connections.masters().stream()
            .map(master -> client.sendTo(master, redis -> redis.clusterNodes()))
            .toList();
    return new SlotClaims(replies.stream().map(client.replies::await).toList());
  }

  private boolean hasNextPage() {
    if (mastersLeft.isEmpty() && beforePass != null) {
      doubtfulSlots.and(askForClaims().changedSince(beforePass));
      beforePass = null;
      if (!doubtfulSlots.isEmpty()) {
        if (passes == MAX_PASSES) {
          throw new RemoteStoreException(
              "The cluster kept moving hash slots while a cache was scanned, so entries may have been"
                  + " missed. Try again when it has settled.",
              /* outage= */ false);
        }
        Backoff.nap(passes * PAUSE_NANOS);
        beginPass();
      }
    }
    return !mastersLeft.isEmpty();
  }

  /** Returns the next page of names, which may be empty. */
  private List<byte[]> nextPage() {
    KeyScanCursor<byte[]> step =
        client.replies.await(
            client.sendTo(mastersLeft.element(), redis -> redis.scan(cursor, arguments)));
    cursor = step.isFinished() ? ScanCursor.INITIAL : step;
    if (step.isFinished()) {
      mastersLeft.remove();
    }
    return step.getKeys();
  }

  /** Returns the pages lazily. Later passes repeat names, and so does a table that shrinks. */
  Stream<List<byte[]>> distinctPages() {
    MessageDigest digest = LuaScript.newDigest("SHA-256");
    Set<Long> seen = new HashSet<>();
    Predicate<byte[]> isNew = name -> seen.add(ByteBuffer.wrap(digest.digest(name)).getLong());
    return Stream.iterate(this, KeyScan::hasNextPage, scan -> scan)
        .map(scan -> nextPage().stream().filter(isNew).toList());
  }

  void deleteAll() {
    while (hasNextPage()) {
      List<CompletableFuture<Long>> replies =
          nextPage().stream().map(name -> client.send(redis -> redis.unlink(name))).toList();
      replies.forEach(client.replies::await);
    }
  }
}
