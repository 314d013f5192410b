package io.cistern.redis;

import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.redis.internal.EntryFormat;
import io.cistern.redis.internal.LuaScript;
import io.cistern.redis.internal.ReconnectingClient;
import io.lettuce.core.SetArgs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Locks keys across processes, for a cache whose writer must be called once and in order.
 *
 * <p>A lock is a Redis key that the client's thread renews, and that expires if the process dies. A
 * flush or a long outage can lose it too. The cache stays correct even then: a write still compares
 * versions, and deletes the entry if another write came between.
 */
final class DistributedLocks {
  private static final long TTL_MILLIS = 10_000;
  private static final long RENEWAL_NANOS = TimeUnit.MILLISECONDS.toNanos(TTL_MILLIS / 4);

  /** Outlasts a lock's TTL, and ends a deadlock of nodes whose writers use each other's keys. */
  private static final long MAX_WAIT_SECONDS = 30;

  private static final long LONGEST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  /** The lock on one key, as one slot holds it. */
  static final class RedisLock {
    private final byte[] key;
    private volatile byte[] token = {};
    private volatile long renewedAt;

    RedisLock(byte[] entry) {
      key = Namespace.lockNameOf(entry);
    }

    private ReconnectingClient.Command<Boolean> setTtl(long millis) {
      byte[] current = token;
      return redis -> LuaScript.SET_LOCK_TTL.run(redis, key, current, LuaScript.text(millis));
    }
  }

  private final ReconnectingClient client;

  /** The locks that are held, and those that were requested and have had no answer. */
  private final Set<RedisLock> held = ConcurrentHashMap.newKeySet();

  DistributedLocks(ReconnectingClient client) {
    this.client = client;
  }

  /**
   * Takes all the locks, or throws. It requests all at once, but waits for one only while it holds
   * none with a later key, so two batches cannot deadlock.
   */
  void acquire(List<RedisLock> locks) {
    List<RedisLock> left = new ArrayList<>(locks);
    left.sort((a, b) -> Arrays.compare(a.key, b.key));
    long start = System.nanoTime();
    long pause = TimeUnit.MICROSECONDS.toNanos(200);
    try {
      int atOnce = left.size();
      while (!left.isEmpty()) {
        int taken = takeLeading(left.subList(0, Math.min(atOnce, left.size())));
        left = left.subList(taken, left.size());
        atOnce = taken == 0 ? 1 : left.size();
        if (taken == 0) {
          checkWaitLimit(start);
          LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(pause));
          pause = Math.min(2 * pause, LONGEST_PAUSE_NANOS);
        }
      }
    } catch (RuntimeException | Error e) {
      locks.forEach(this::release);
      throw e;
    }
  }

  /** Keeps only the locks before the first that another node holds, and returns their number. */
  private int takeLeading(List<RedisLock> locks) {
    List<CompletableFuture<Boolean>> replies = new ArrayList<>();
    for (RedisLock lock : locks) {
      // Each attempt has a new token, so that a late release cannot end a later lock.
      lock.token = LuaScript.binary(EntryFormat.unique());
      lock.renewedAt = System.nanoTime();
      SetArgs ifFree = SetArgs.Builder.nx().px(TTL_MILLIS);
      replies.add(
          client.send(redis -> redis.set(lock.key, lock.token, ifFree).thenApply("OK"::equals)));
      held.add(lock);
    }
    int taken = 0;
    for (int i = 0; i < locks.size(); i++) {
      if (!client.replies.await(replies.get(i))) {
        held.remove(locks.get(i));
      } else if (taken == i) {
        taken++;
      } else {
        release(locks.get(i));
      }
    }
    return taken;
  }

  private static void checkWaitLimit(long start) {
    if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(MAX_WAIT_SECONDS)) {
      throw new RemoteStoreException(
          "Other nodes have kept a key for %d s. Look there for a slow writer, loader or processor."
              .formatted(MAX_WAIT_SECONDS),
          /* outage= */ false);
    }
  }

  void release(RedisLock lock) {
    if (held.remove(lock)) {
      client.sendUntilAnswered(lock.setTtl(0));
    }
  }

  void renew() {
    long now = System.nanoTime();
    for (RedisLock lock : held) {
      if (now - lock.renewedAt > RENEWAL_NANOS) {
        lock.renewedAt = now;
        client.sendIfUp(lock.setTtl(TTL_MILLIS));
      }
    }
  }
}
