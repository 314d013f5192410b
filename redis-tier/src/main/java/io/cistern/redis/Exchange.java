package io.cistern.redis;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import io.cistern.redis.Claims.Claim;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * What one operation says to Redis about one key. A read or a write can be sent and awaited later,
 * which is all there is to pipelining. After one failure the rest fail at once, so that an
 * operation waits out the timeout only once.
 *
 * <p>Deadlines cross the wire as time left, so no two clocks need agree. One that is read counts
 * from before the question was sent, and so is never later here than in Redis.
 */
final class Exchange {
  /**
   * The answer to a read.
   *
   * @param entry null if there is none, and only its header if no value was asked for
   * @param mark of the {@link NearCopies}, from before the question
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Reply(byte @Nullable [] entry, long deadline, long mark) {}

  private record Question(
      CompletableFuture<List<Object>> answer, boolean withValue, long sentAt, long mark) {}

  /** Equal for one key, so that it is owed only once however long an outage lasts. */
  private record Unlink(ByteBuffer name) implements Link.Command<Long> {
    @Override
    @SuppressWarnings("ByteBufferBackingArray") // It wraps the whole array.
    public CompletionStage<Long> on(RedisClusterAsyncCommands<byte[], byte[]> redis) {
      return redis.unlink(name.array());
    }
  }

  /** Redis refuses a life that overflows its clock. */
  private static final long LONGEST_LIFE = Duration.ofDays(1000 * 365).toMillis();

  private static final byte[] NOTHING = {};

  private final RedisStore<?, ?> store;
  private final Link link;
  private final byte[] key;
  private final int hash;
  private final byte[] name;

  private @Nullable Claim claim;
  private @Nullable Question question;
  private @Nullable CompletableFuture<Boolean> write;
  private @Nullable RemoteStoreException failure;
  private boolean wasRead;
  private long version;
  private long versionSent;

  Exchange(RedisStore<?, ?> store, byte[] key, int hash) {
    this.store = store;
    this.link = store.link;
    this.key = key;
    this.hash = hash;
    this.name = Namespace.join(store.prefix, key);
  }

  /** Takes the claims that are not held yet. A failure shows in the next read. */
  static void claim(Claims claims, List<Exchange> exchanges) {
    List<Claim> wanted = new ArrayList<>();
    for (Exchange exchange : exchanges) {
      if (exchange.claim == null && exchange.failure == null) {
        exchange.claim = new Claim(exchange.name);
        wanted.add(exchange.claim);
      }
    }
    try {
      claims.acquire(wanted);
    } catch (RemoteStoreException e) {
      exchanges.forEach(exchange -> exchange.failure = e);
    }
  }

  void sendRead(boolean withValue) {
    long mark = store.copies.mark(hash);
    long sentAt = store.now();
    byte[] last = Script.text(Entries.HEADER + (withValue ? Entries.MAX_PAYLOAD : 0) - 1);
    question =
        new Question(send(redis -> Script.READ.run(redis, name, last)), withValue, sentAt, mark);
  }

  /** Drops a read that was sent ahead, for a caller that needs a later one. */
  void forgetRead() {
    question = null;
  }

  /**
   * Reads, or takes the answer to a read that was sent ahead.
   *
   * @param compared whether the version will be compared, so that an older answer does no harm
   */
  Reply read(boolean withValue, boolean compared) {
    if (question != null && (question.withValue() || !withValue)) {
      Reply ahead = awaitRead();
      if (compared
          || (store.copies.isCurrent(hash, ahead.mark()) && ahead.deadline() > store.now())) {
        return ahead;
      }
    }
    sendRead(withValue);
    return awaitRead();
  }

  private Reply awaitRead() {
    Question asked = requireNonNull(question);
    question = null;
    List<Object> answer = await(asked.answer());
    long left = (Long) answer.get(1);
    byte[] entry = left == -2 ? null : (byte[]) answer.get(0);
    version = entry == null ? Entries.ABSENT : Entries.versionOf(entry);
    wasRead = true;
    return new Reply(
        entry, left < 0 || left > LONGEST_LIFE ? Store.NEVER : asked.sentAt() + left, asked.mark());
  }

  /** Returns the version that the last read found, or the last write left. */
  long version() {
    return version;
  }

  boolean isStoring() {
    return write != null && versionSent != Entries.ABSENT;
  }

  boolean isDeleting() {
    return write != null && versionSent == Entries.ABSENT;
  }

  /**
   * Starts to store a value. A deadline that has passed deletes the entry instead.
   *
   * @param expected the version that the entry must be at, or null for any
   */
  void sendStore(@Nullable Long expected, Staged value, long ifNew, long ifLive) {
    versionSent = Entries.unique();
    sendWrite(expected, Entries.of(versionSent, value), lifeOf(ifNew), lifeOf(ifLive));
  }

  void sendDelete(@Nullable Long expected) {
    // A store that was sent ahead has been overtaken by a clear, and goes with the rest.
    Long current = isStoring() ? Long.valueOf(versionSent) : expected;
    versionSent = Entries.ABSENT;
    sendWrite(current, NOTHING, Script.text(0), Script.text(0));
  }

  private void sendWrite(@Nullable Long expected, byte[] entry, byte[] ifNew, byte[] ifLive) {
    byte[] condition = expected == null ? NOTHING : Script.binary(expected);
    write = send(redis -> Script.WRITE.run(redis, name, condition, entry, ifNew, ifLive));
  }

  /** Waits for the write of a change, and returns false if that is to start again. */
  boolean finishWrite() {
    boolean exclusive = store.spec.exclusive();
    try {
      if (awaitWrite()) {
        return true;
      } else if (exclusive) {
        // The writer has run, and a clear, an expiry or a lost claim came between. Nobody knows
        // which value is the later one now, so there is to be none.
        sendDelete(null);
        awaitWrite();
      }
      return exclusive;
    } catch (RemoteStoreException e) {
      if (store.rules.holdsTimestamps() || (exclusive && wasRead)) {
        // What stands behind the cache has moved on, so the old value must go, now or later.
        link.insist(new Unlink(ByteBuffer.wrap(name)));
      }
      throw e;
    }
  }

  /** Deletes the entry that was read, and returns whether it was still there. */
  boolean discard() {
    sendDelete(version);
    return awaitWrite();
  }

  /** Returns whether the version held. Whatever came of it, this node's copy is gone by then. */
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

  /** Ends a change: takes back a store that nobody waited for, and gives up the claim. */
  void end() {
    if (isStoring()) {
      sendDelete(null);
    }
    write = null;
    if (claim != null) {
      store.claims.release(claim);
      claim = null;
    }
  }

  /**
   * Moves the deadline of whatever entry the key has by now.
   *
   * @param hadDeadline whether the entry that was read had one. If so, an entry without one has
   *     replaced it, such as a lock that must never expire, and is left alone.
   */
  void touch(long deadline, boolean hadDeadline) {
    long left = millisUntil(deadline);
    try {
      if (left > LONGEST_LIFE) {
        await(send(redis -> redis.persist(name)));
      } else if (hadDeadline) {
        await(send(redis -> Script.TOUCH.<Boolean>run(redis, name, Script.text(left))));
      } else {
        await(send(redis -> redis.pexpire(name, left)));
      }
    } finally {
      dropCopy();
    }
  }

  void dropCopy() {
    store.copies.invalidate(key);
  }

  private byte[] lifeOf(long deadline) {
    if (deadline == Slot.KEEP) {
      return Script.text("keep");
    }
    long left = millisUntil(deadline);
    return Script.text(left > LONGEST_LIFE ? "never" : left);
  }

  private long millisUntil(long deadline) {
    return deadline == Store.NEVER ? Long.MAX_VALUE : Math.max(0, deadline - store.now());
  }

  private <T> CompletableFuture<T> send(Link.Command<T> command) {
    try {
      if (failure == null) {
        return link.send(command);
      }
    } catch (RemoteStoreException e) {
      failure = e;
    }
    return CompletableFuture.failedFuture(failure);
  }

  private <T> T await(CompletableFuture<T> reply) {
    try {
      if (failure == null) {
        return link.await(reply);
      }
    } catch (RemoteStoreException e) {
      failure = e;
    }
    throw failure;
  }
}
