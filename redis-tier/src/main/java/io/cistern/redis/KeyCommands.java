package io.cistern.redis;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import io.cistern.redis.DistributedLocks.RedisLock;
import io.cistern.redis.internal.EntryFormat;
import io.cistern.redis.internal.EntryFormat.EncodedValue;
import io.cistern.redis.internal.LuaScript;
import io.cistern.redis.internal.ReconnectingClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The Redis commands of one operation on one key. A read or a write can be sent now and awaited
 * later, which is how batches are pipelined. After one failure all later commands fail at once, so
 * an operation waits for the timeout only once.
 *
 * <p>Deadlines are sent as time left, so no two clocks need agree. A TTL that is read counts from
 * before the request was sent, so an entry never expires later here than in Redis.
 */
final class KeyCommands {
  /**
   * The answer to a read.
   *
   * @param entry null if there is none, and only its header if no value was asked for
   * @param generation that of the {@link NearCache} before the request was sent
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Reply(byte @Nullable [] entry, long deadline, long generation) {}

  private record PendingRead(
      CompletableFuture<List<Object>> answer, boolean withValue, long sentAt, long generation) {}

  /** Redis refuses a TTL that overflows its clock. */
  private static final long MAX_TTL = Duration.ofDays(1000 * 365).toMillis();

  private static final byte[] NOTHING = {};

  private final RedisStore<?, ?> store;
  private final ReconnectingClient client;
  private final byte[] key;
  private final int hash;
  private final byte[] name;

  private @Nullable RedisLock lock;
  private @Nullable PendingRead pendingRead;
  private @Nullable CompletableFuture<Boolean> write;
  private @Nullable RemoteStoreException failure;
  private boolean wasRead;
  private long version;
  private long versionSent;

  KeyCommands(RedisStore<?, ?> store, byte[] key, int hash) {
    this.store = store;
    this.client = store.client;
    this.key = key;
    this.hash = hash;
    this.name = Namespace.nameOf(store.prefix, key);
  }

  /** Takes the locks that are not held yet. A failure is thrown by the next read. */
  static void lock(DistributedLocks locks, List<KeyCommands> batch) {
    List<RedisLock> wanted = new ArrayList<>();
    for (KeyCommands commands : batch) {
      if (commands.lock == null && commands.failure == null) {
        commands.lock = new RedisLock(commands.name);
        wanted.add(commands.lock);
      }
    }
    try {
      locks.acquire(wanted);
    } catch (RemoteStoreException e) {
      batch.forEach(commands -> commands.failure = e);
    }
  }

  void sendRead(boolean withValue) {
    long generation = store.nearCache.generation(hash);
    long sentAt = store.now();
    byte[] last =
        LuaScript.text(EntryFormat.HEADER + (withValue ? EntryFormat.MAX_PAYLOAD : 0) - 1);
    pendingRead =
        new PendingRead(
            send(redis -> LuaScript.READ.run(redis, name, last)), withValue, sentAt, generation);
  }

  /** Sends a read, and returns what completes when it has been answered, failed or timed out. */
  CompletableFuture<?> sendReadWithTimeout() {
    sendRead(true);
    PendingRead sent = requireNonNull(pendingRead);
    CompletableFuture<List<Object>> answer = client.replies.withTimeout(sent.answer());
    pendingRead = new PendingRead(answer, true, sent.sentAt(), sent.generation());
    return answer.handle((reply, failed) -> true);
  }

  /** Drops a read that was sent ahead, for a caller that needs a later one. */
  void forgetRead() {
    pendingRead = null;
  }

  /**
   * Reads, or takes the answer to a read that was sent ahead.
   *
   * @param compared whether the version will be compared, so that an older answer does no harm
   */
  Reply read(boolean withValue, boolean compared) {
    if (pendingRead != null && (pendingRead.withValue() || !withValue)) {
      Reply ahead = awaitRead();
      if (compared || (isCurrent(ahead) && ahead.deadline() > store.now())) {
        return ahead;
      }
    }
    sendRead(withValue);
    return awaitRead();
  }

  /** Where Redis announces no changes, only this node's own are known. */
  private boolean isCurrent(Reply reply) {
    return client.isTracking()
        ? store.nearCache.isCurrent(hash, reply.generation())
        : store.nearCache.generation(hash) == reply.generation();
  }

  private Reply awaitRead() {
    PendingRead asked = requireNonNull(pendingRead);
    pendingRead = null;
    List<Object> answer = await(asked.answer());
    long left = (Long) answer.get(1);
    byte[] entry = left == -2 ? null : (byte[]) answer.get(0);
    version = entry == null ? EntryFormat.ABSENT : EntryFormat.versionOf(entry);
    wasRead = true;
    return new Reply(
        entry,
        left < 0 || left > MAX_TTL ? Store.NEVER : asked.sentAt() + left,
        asked.generation());
  }

  /** Returns the version that the last read found, or the last write left. */
  long version() {
    return version;
  }

  boolean isStoring() {
    return write != null && versionSent != EntryFormat.ABSENT;
  }

  boolean isDeleting() {
    return write != null && versionSent == EntryFormat.ABSENT;
  }

  /**
   * Starts to store a value. A deadline that has passed deletes the entry instead.
   *
   * @param expected the version that the entry must be at, or null for any
   */
  void sendStore(@Nullable Long expected, EncodedValue value, long ifNew, long ifLive) {
    versionSent = EntryFormat.unique();
    sendWrite(expected, EntryFormat.of(versionSent, value), ttlOf(ifNew), ttlOf(ifLive));
  }

  void sendDelete(@Nullable Long expected) {
    // If a store was sent ahead, a clear has come since, and the stored entry must go too.
    Long current = isStoring() ? Long.valueOf(versionSent) : expected;
    versionSent = EntryFormat.ABSENT;
    sendWrite(current, NOTHING, LuaScript.text(0), LuaScript.text(0));
  }

  private void sendWrite(@Nullable Long expected, byte[] entry, byte[] ifNew, byte[] ifLive) {
    byte[] condition = expected == null ? NOTHING : LuaScript.binary(expected);
    write = send(redis -> LuaScript.WRITE.run(redis, name, condition, entry, ifNew, ifLive));
  }

  /** Waits for the write of a change, and returns false if the change must be retried. */
  boolean finishWrite() {
    boolean exclusive = store.spec.exclusive();
    try {
      if (awaitWrite()) {
        return true;
      } else if (exclusive) {
        // The writer has run, but a clear, an expiry or a lost lock came between. It is unknown
        // which value is the later one, so the entry is deleted.
        sendDelete(null);
        awaitWrite();
      }
      return exclusive;
    } catch (RemoteStoreException e) {
      if (store.rules.holdsTimestamps() || (exclusive && wasRead)) {
        // The system of record has changed, so the old value must be deleted, now or later.
        deleteLater();
      }
      throw e;
    }
  }

  /** Has the entry deleted as soon as Redis answers, and before this node next uses it. */
  void deleteLater() {
    PendingDeletes pending = store.tier.pendingDeletes;
    pending.add(store.prefix, name);
    dropCopy();
  }

  /** Deletes the entry that was read, and returns whether it was still there. */
  boolean discard() {
    sendDelete(version);
    return awaitWrite();
  }

  /** Returns whether the version matched. The near cache's copy is dropped in any case. */
  boolean awaitWrite() {
    CompletableFuture<Boolean> sent = requireNonNull(write);
    write = null;
    try {
      boolean applied = await(sent);
      version = applied ? versionSent : version;
      return applied;
    } finally {
      dropCopy();
    }
  }

  /** Ends a change: undoes a store that nobody waited for, and releases the lock. */
  void end() {
    if (isStoring()) {
      sendDelete(null);
    }
    write = null;
    if (lock != null) {
      store.locks.release(lock);
      lock = null;
    }
  }

  /**
   * Moves the deadline of whatever entry the key has by now.
   *
   * @param hadDeadline whether the entry that was read had one. If so, an entry without one has
   *     replaced it, such as a soft lock that must never expire, and is left alone.
   */
  void touch(long deadline, boolean hadDeadline) {
    long left = millisUntil(deadline);
    try {
      if (left > MAX_TTL) {
        await(send(redis -> redis.persist(name)));
      } else if (hadDeadline) {
        await(send(redis -> LuaScript.TOUCH.<Boolean>run(redis, name, LuaScript.text(left))));
      } else {
        await(send(redis -> redis.pexpire(name, left)));
      }
    } finally {
      dropCopy();
    }
  }

  void dropCopy() {
    store.nearCache.invalidate(key);
  }

  private byte[] ttlOf(long deadline) {
    if (deadline == Slot.KEEP) {
      return LuaScript.text("keep");
    }
    long left = millisUntil(deadline);
    return LuaScript.text(left > MAX_TTL ? "never" : left);
  }

  private long millisUntil(long deadline) {
    return deadline == Store.NEVER ? Long.MAX_VALUE : Math.max(0, deadline - store.now());
  }

  private <T> CompletableFuture<T> send(ReconnectingClient.Command<T> command) {
    try {
      if (failure == null) {
        return client.send(store.tier.pendingDeletes.guard(store.prefix, name, command));
      }
    } catch (RemoteStoreException e) {
      failure = e;
    }
    return CompletableFuture.failedFuture(failure);
  }

  private <T> T await(CompletableFuture<T> reply) {
    try {
      if (failure == null) {
        return client.replies.await(reply);
      }
    } catch (RemoteStoreException e) {
      failure = e;
    }
    throw failure;
  }
}
