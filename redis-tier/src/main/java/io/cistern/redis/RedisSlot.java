package io.cistern.redis;

import static java.util.Objects.requireNonNull;

import io.cistern.PoolFullException;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.engine.Region;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import io.cistern.redis.Exchange.Reply;
import java.util.List;
import java.util.function.IntPredicate;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * A key's place in a shared cache. While it is guarded it serves a change, and so reads from Redis
 * and throws if it cannot. Otherwise it tries the pool first, and takes silence for a miss. All
 * that it says to Redis goes through its {@link Exchange}.
 */
sealed class RedisSlot<K, V> implements Slot<K, V> permits TimestampSlot {
  final RedisStore<K, V> store;
  final Exchange exchange;

  private final K key;
  private final byte[] keyBytes;
  private final Probe probe;
  private final @Nullable Runnable fetchPage;
  private @Nullable CacheException unusable;
  private boolean guarded;

  // The last read.
  private byte @Nullable [] fetched;
  private int fetchedLength;
  private boolean fetchedRaw;
  private long deadline;
  private @Nullable CodecException undecodable;

  private @Nullable Staged staged;

  /** Set in place of {@link #staged} for a value that has no place in Redis, and is dropped. */
  private @Nullable PoolFullException refusal;

  RedisSlot(RedisStore<K, V> store, K key) {
    byte[] bytes = {};
    try {
      bytes = store.encodeKey(key);
    } catch (CacheException e) {
      unusable = e;
    }
    this.store = store;
    this.key = key;
    keyBytes = bytes;
    fetchPage = null;
    probe = store.copies.probeOf(bytes);
    exchange = new Exchange(store, bytes, probe.hash());
  }

  /**
   * Creates the slot of a key that a scan found. It does not take silence for a miss.
   *
   * @throws CodecException if the key cannot be decoded
   */
  RedisSlot(RedisStore<K, V> store, byte[] bytes, Runnable fetchPage) {
    this.store = store;
    this.fetchPage = fetchPage;
    key = store.decodeKey(bytes);
    keyBytes = bytes;
    probe = store.copies.probeOf(bytes);
    exchange = new Exchange(store, bytes, probe.hash());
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
    return unusable == null;
  }

  @Override
  public Found read(Read how) {
    if (unusable != null) {
      return Found.NOTHING;
    } else if (guarded) {
      return readForChange(how);
    }
    NearCopies copies = store.copies;
    return copies.isTrusted(hash()) && readCopy(copies.region, how) ? Found.LIVE : readRemote(how);
  }

  /** Returns whether a read would go to Redis. */
  final boolean mustAsk() {
    NearCopies copies = store.copies;
    return unusable == null
        && (guarded || !copies.isTrusted(hash()) || !copies.region.contains(probe));
  }

  private boolean readCopy(Region region, Read how) {
    if (how == Read.PRESENCE) {
      return region.contains(probe);
    }
    fetched = how == Read.USE ? region.get(probe) : region.peek(probe);
    fetchedLength = probe.valueLength();
    fetchedRaw = probe.isRaw();
    deadline = probe.deadline() >= Deadlines.NOT_YET ? Store.NEVER : probe.deadline();
    return fetched != null && !probe.isExpired();
  }

  private Found readRemote(Read how) {
    NearCopies copies = store.copies;
    if (how == Read.USE) {
      copies.region.countMiss();
    }
    Reply reply;
    try {
      if (fetchPage != null) {
        fetchPage.run();
      }
      reply = exchange.read(how != Read.PRESENCE, /* compared= */ false);
    } catch (RemoteStoreException e) {
      if (fetchPage != null) {
        throw e;
      }
      store.noteFailedRead(e);
      return Found.NOTHING;
    }
    Found found = take(reply, how);
    if (how == Read.USE && fetched != null) {
      long until = deadline == Store.NEVER ? Deadlines.NEVER : deadline;
      byte[] copy = fetchedRaw ? fetched : store.abridge(fetched);
      copies.fill(probe, reply.mark(), new Payload(copy, copy.length, fetchedRaw, until, until));
    }
    return found;
  }

  private Found readForChange(Read how) {
    if (store.spec.exclusive()) {
      Exchange.claim(store.claims, List.of(exchange));
    }
    Reply reply = exchange.read(how != Read.PRESENCE, /* compared= */ true);
    exchange.dropCopy(); // It may be older than what this thread is about to see.
    return take(reply, how);
  }

  private Found take(Reply reply, Read how) {
    byte[] entry = reply.entry();
    deadline = reply.deadline();
    fetched = entry == null || how == Read.PRESENCE ? null : Entries.payloadOf(entry);
    fetchedLength = fetched == null ? 0 : fetched.length;
    fetchedRaw = entry != null && fetched != null && Entries.isRaw(entry);
    return entry == null ? Found.NOTHING : Found.LIVE;
  }

  @Override
  public @Nullable V value() {
    try {
      if (fetched == null) {
        throw new CodecException("The entry in Redis is damaged, or not in format 1.", null);
      }
      return store.decodeValue(fetched, fetchedLength, fetchedRaw);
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
  public long version() {
    return exchange.version();
  }

  @Override
  public void touch(long wanted) {
    if (wanted != Store.NEVER && !store.isWorthMoving(deadline, wanted - store.now())) {
      return;
    }
    try {
      exchange.touch(wanted, deadline != Store.NEVER);
    } catch (RemoteStoreException e) {
      store.noteFailedRead(e);
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public void stage(V value) {
    if (unusable != null) {
      throw unusable;
    } else if (staged == null || staged.value() != value) {
      staged = null;
      refusal = null;
      store.rules.checkShared(value, store.tier::sharesTimestamps);
      try {
        staged = store.encode(value);
      } catch (CacheException e) {
        if (!(e.getCause() instanceof CodecException cause && cause.isLocalOnly())) {
          throw e;
        }
        refusal = new PoolFullException(requireNonNull(cause.getMessage()));
      }
    }
  }

  @Override
  public void storeAhead(long expected, long until) {
    if (refusal == null) {
      exchange.sendStore(expected, requireNonNull(staged), until, until);
    }
  }

  @Override
  public void removeAhead(long expected) {
    exchange.sendDelete(expected);
  }

  @Override
  public boolean store(long expected, long until, boolean held) {
    if (refusal != null) {
      throw refusal;
    }
    if (!exchange.isStoring()) {
      storeAhead(expected, until);
    }
    return exchange.finishWrite();
  }

  @Override
  public boolean remove(long expected) {
    if (!exchange.isDeleting()) {
      removeAhead(expected);
    }
    return exchange.finishWrite();
  }

  @Override
  public boolean tryStore(long ifNew, long ifLive, IntPredicate isLocked) {
    if (store.spec.exclusive() || refusal != null) {
      return false;
    }
    exchange.sendStore(null, requireNonNull(staged), ifNew, ifLive);
    return exchange.finishWrite();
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
      if ((undecodable != null && undecodable.isLocalOnly()) || exchange.discard()) {
        store.countUndecodable(undecodable);
      }
    } catch (RemoteStoreException e) {
      store.noteFailedRead(e);
    }
  }

  @Override
  public void guard() {
    guarded = true;
    exchange.forgetRead();
  }

  @Override
  public void unguard() {
    guarded = false;
    exchange.end();
  }

  final boolean isGuarded() {
    return guarded;
  }

  @Override
  public K copyOfKey() {
    try {
      return unusable == null ? store.decodeKey(keyBytes) : key();
    } catch (CodecException e) {
      return key(); // The change stands, and its event is better shared than lost.
    }
  }

  @Override
  public V copyOf(V value) {
    try {
      Staged copy = store.encode(value);
      return store.decodeValue(
          copy.raw() ? copy.bytes().clone() : copy.bytes(), copy.length(), copy.raw());
    } catch (CacheException | CodecException e) {
      return value; // As for the key.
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
