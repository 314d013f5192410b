package io.cistern.redis;

import static java.util.Objects.requireNonNull;

import io.cistern.PoolFullException;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.hot.HotCopy;
import io.cistern.internal.jcache.store.RemoteSlot;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.jcache.store.pool.PoolStore;
import io.cistern.redis.KeyCommands.Reply;
import io.cistern.redis.internal.EntryFormat;
import io.cistern.redis.internal.EntryFormat.EncodedValue;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntPredicate;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * One key of a shared cache, for one operation. During a change it reads from Redis, and throws if
 * it cannot. Otherwise it tries the near cache first, and reports a miss if Redis does not answer.
 * It reaches Redis only through its {@link KeyCommands}.
 */
sealed class RedisSlot<K, V> implements RemoteSlot<K, V> permits TimestampSlot {
  final RedisStore<K, V> store;
  final KeyCommands commands;

  private final K key;
  private final byte[] keyBytes;
  private final Probe probe;
  private final @Nullable Runnable fetchPage;
  private final @Nullable CacheException keyError;
  private boolean changing;
  private boolean lostRace;

  /** Whether the change has gone on without Redis. */
  private boolean bypassed;

  // The last read.
  private byte @Nullable [] fetched;
  private int fetchedLength;
  private boolean fetchedRaw;
  private long deadline;
  private @Nullable CodecException undecodable;
  private @Nullable V hotValue;

  /** Whether a get has read the bytes from the near cache, so that their value may become hot. */
  private boolean mayBecomeHot;

  private @Nullable EncodedValue staged;

  /** The value that was staged last, whether or not it could be encoded. */
  private @Nullable V stagedValue;

  /** Set instead of {@link #staged} for a value that cannot be shared. Its put is dropped. */
  private @Nullable PoolFullException refusal;

  /** Creates the slot of a key that has just been encoded, or has turned out to be unusable. */
  RedisSlot(RedisStore<K, V> store, K key, Probe encoded, @Nullable CacheException keyError) {
    this(
        store,
        key,
        Arrays.copyOf(encoded.key(), keyError == null ? encoded.keyLength() : 0),
        keyError,
        null);
  }

  /** A scan passes {@code fetchPage}, and then reads throw if Redis does not answer. */
  RedisSlot(
      RedisStore<K, V> store,
      K key,
      byte[] bytes,
      @Nullable CacheException keyError,
      @Nullable Runnable fetchPage) {
    this.store = store;
    this.key = key;
    this.keyError = keyError;
    this.fetchPage = fetchPage;
    keyBytes = bytes;
    probe = store.nearCache.probeOf(bytes);
    commands = new KeyCommands(store, bytes, probe.hash());
  }

  @Override
  public K key() {
    return key;
  }

  @Override
  public int hash() {
    return probe.hash();
  }

  @Override
  public boolean isUsable() {
    return keyError == null;
  }

  @Override
  public Found read(Read how) {
    hotValue = null;
    mayBecomeHot = false;
    if (keyError != null) {
      return Found.NOTHING;
    } else if (changing) {
      return readForChange(how);
    }
    NearCache nearCache = store.nearCache;
    return nearCache.isTrusted(hash()) && readCopy(nearCache.keyspace, how)
        ? Found.LIVE
        : readRemote(how);
  }

  @Override
  public Found readForGet() {
    if (keyError != null || store.rules.holdsTimestamps()) {
      return read(Read.USE);
    }
    HotCopy copy = store.findHot(key);
    hotValue = copy == null ? null : store.hot.use(copy, 0);
    if (copy != null && hotValue != null) {
      deadline = PoolStore.fromEngine(copy.deadline());
      return Found.LIVE;
    }
    mayBecomeHot =
        store.nearCache.isTrusted(hash()) && readCopy(store.nearCache.keyspace, Read.USE);
    return mayBecomeHot ? Found.LIVE : readRemote(Read.USE);
  }

  /** Like {@link #read}, for a get that has already looked in the near cache. */
  final Found continueRead(byte @Nullable [] copy, Probe read) {
    if (keyError != null) {
      return Found.NOTHING;
    }
    return takeCopy(copy, read) ? Found.LIVE : readRemote(Read.USE);
  }

  /** Returns whether a read would go to Redis. */
  final boolean needsRedis() {
    NearCache nearCache = store.nearCache;
    return keyError == null
        && (changing || !nearCache.isTrusted(hash()) || !nearCache.keyspace.contains(probe));
  }

  private boolean readCopy(Keyspace keyspace, Read how) {
    if (how == Read.PRESENCE) {
      return keyspace.contains(probe);
    }
    return takeCopy(how == Read.USE ? keyspace.get(probe) : keyspace.peek(probe), probe);
  }

  private boolean takeCopy(byte @Nullable [] copy, Probe read) {
    fetched = copy;
    fetchedLength = read.valueLength();
    fetchedRaw = read.isRaw();
    deadline = PoolStore.fromEngine(read.deadline());
    return copy != null && !read.isExpired();
  }

  private Found readRemote(Read how) {
    NearCache nearCache = store.nearCache;
    if (how == Read.USE) {
      nearCache.keyspace.countMiss(hash());
    }
    Reply reply;
    try {
      if (fetchPage != null) {
        fetchPage.run();
      }
      reply = commands.read(how != Read.PRESENCE, /* compared= */ false);
    } catch (RemoteStoreException e) {
      if (fetchPage != null) {
        throw e;
      }
      store.noteFailure(e);
      return Found.NOTHING;
    }
    Found found = take(reply, how);
    if (how == Read.USE && fetched != null && store.client.isTracking()) {
      long until = deadline == Store.NEVER ? Deadlines.NEVER : deadline;
      // The near cache drops the names of classes, which are often most of a payload.
      byte[] copy = fetchedRaw ? fetched : store.tier.codecs.abridge(fetched);
      nearCache.fill(
          probe, reply.generation(), new Payload(copy, copy.length, fetchedRaw, until, until));
    }
    return found;
  }

  private Found readForChange(Read how) {
    if (store.spec.exclusive()) {
      KeyCommands.lock(store.locks, List.of(commands));
    }
    Reply reply = commands.read(how != Read.PRESENCE, /* compared= */ true);
    // The near cache's copy may be older than what this thread is about to see.
    commands.dropCopy();
    return take(reply, how);
  }

  private Found take(Reply reply, Read how) {
    byte[] entry = reply.entry();
    deadline = reply.deadline();
    fetched = entry == null || how == Read.PRESENCE ? null : EntryFormat.payloadOf(entry);
    fetchedLength = fetched == null ? 0 : fetched.length;
    fetchedRaw = entry != null && fetched != null && EntryFormat.isRaw(entry);
    return entry == null ? Found.NOTHING : Found.LIVE;
  }

  @Override
  public @Nullable V value() {
    if (hotValue != null) {
      return hotValue;
    }
    try {
      if (fetched == null) {
        throw new CodecException("The entry in Redis is damaged, or not in format 1.", null);
      }
      V value = store.decodeValue(fetched, fetchedLength, fetchedRaw);
      return mayBecomeHot ? store.hot.offer(key, probe, fetched, value) : value;
    } catch (CodecException e) {
      undecodable = e;
      return null;
    }
  }

  @Override
  public long deadline() {
    return deadline;
  }

  @Override
  public void touch(long wanted) {
    if (wanted != Store.NEVER && !store.isWorthMoving(deadline, wanted - store.now())) {
      return;
    }
    try {
      commands.touch(wanted, deadline != Store.NEVER);
    } catch (RemoteStoreException e) {
      store.noteFailure(e);
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public void stage(V value) {
    if (value == stagedValue) {
      return;
    }
    stagedValue = null;
    staged = null;
    refusal = null;
    store.rules.checkShared(value, store.tier::sharesTimestamps);
    try {
      if (keyError != null) {
        throw keyError;
      }
      staged = store.encode(value);
    } catch (CacheException e) {
      refusal = store.refusalFor(value, e, isUsable());
    }
    stagedValue = value;
  }

  @Override
  public void storeAhead(long until) {
    if (refusal == null) {
      commands.sendStore(commands.version(), requireNonNull(staged), until, until);
    }
  }

  @Override
  public void removeAhead() {
    commands.sendDelete(commands.version());
  }

  @Override
  public void store(long until, boolean held) {
    if (refusal != null) {
      throw refusal;
    }
    if (!commands.isStoring()) {
      storeAhead(until);
    }
    lostRace = !commands.finishWrite();
  }

  @Override
  public void remove() {
    if (!commands.isDeleting()) {
      removeAhead();
    }
    lostRace = !commands.finishWrite();
  }

  @Override
  public boolean bypass(RemoteStoreException failure, boolean forRead) {
    bypassed = store.mayBypass(failure, forRead);
    return bypassed;
  }

  @Override
  public CompletableFuture<?> fetchAhead() {
    return needsRedis() ? commands.sendReadWithTimeout() : CompletableFuture.completedFuture(true);
  }

  @Override
  public boolean lostRace() {
    return lostRace;
  }

  @Override
  public boolean tryStore(long ifNew, long ifLive, IntPredicate isLocked) {
    if (store.spec.exclusive() || refusal != null) {
      return false;
    }
    try {
      commands.sendStore(null, requireNonNull(staged), ifNew, ifLive);
      return commands.finishWrite();
    } catch (RemoteStoreException e) {
      return false; // The full path meets the same failure at once, and knows what to do about it.
    }
  }

  /** Redis expires entries by itself, so a read never finds one. */
  @Override
  public boolean expire() {
    return false;
  }

  @Override
  public void discard() {
    try {
      // An entry that only this node cannot read is still of use to the others.
      if ((undecodable != null && undecodable.isLocalOnly()) || commands.discard()) {
        store.countUndecodable(undecodable);
      }
    } catch (RemoteStoreException e) {
      store.noteFailure(e);
    }
  }

  @Override
  public void beginChange() {
    changing = true;
    commands.forgetRead();
  }

  @Override
  public void endChange() {
    changing = false;
    if (bypassed) {
      // Only now has the writer run. A delete before that could be followed by a load of the old
      // row.
      bypassed = false;
      commands.deleteLater();
    }
    commands.end();
  }

  final boolean isChanging() {
    return changing;
  }

  @Override
  public K copyOfKey() {
    try {
      return keyError == null ? store.decodeKey(keyBytes) : key();
    } catch (CodecException e) {
      return key(); // The change has happened, so its event shares the key rather than being lost.
    }
  }

  @Override
  public V copyOf(V value) {
    try {
      EncodedValue copy = store.encode(value);
      return store.decodeValue(
          copy.raw() ? copy.bytes().clone() : copy.bytes(), copy.length(), copy.raw());
    } catch (CacheException | CodecException e) {
      return value; // As in copyOfKey.
    }
  }

  @Override
  public long weight() {
    return (long) keyBytes.length
        + (fetched == null ? 0 : fetchedLength)
        + (staged == null ? 0 : staged.length());
  }

  @Override
  public void close() {}
}
