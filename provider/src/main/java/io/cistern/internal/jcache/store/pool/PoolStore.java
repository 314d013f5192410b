package io.cistern.internal.jcache.store.pool;

import io.cistern.Stats;
import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.entry.StoredKey;
import io.cistern.internal.engine.hot.HotCopy;
import io.cistern.internal.engine.state.OfferedEntry;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.jcache.store.EvictionCandidate;
import io.cistern.internal.jcache.store.HotRules;
import io.cistern.internal.jcache.store.KeyCollisions;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.support.Iterators;
import io.cistern.internal.support.Warnings;
import java.util.Iterator;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** Holds keys and values by value, as bytes in one keyspace of the pool. */
public final class PoolStore<K, V> implements Store<K, V> {
  final String name;
  final Keyspace keyspace;
  final Codec keys;
  final Codec values;
  final KeyCollisions collisions;
  final HotValues<K, V> hot;

  private final Engine engine;
  private final long never;
  private final LongAdder undecodable = new LongAdder();
  private final Warnings warnings;

  /**
   * Creates a store of the entries in a keyspace.
   *
   * @param deadlinesMayCome whether an entry stored without a deadline may be touched with one, and
   *     so needs room for it
   */
  public PoolStore(
      Engine engine,
      String name,
      Keyspace keyspace,
      Codec keys,
      Codec values,
      HotRules hotRules,
      boolean deadlinesMayCome) {
    this.engine = engine;
    this.name = name;
    this.keys = keys;
    this.values = values;
    never = deadlinesMayCome ? Deadlines.NOT_YET : Deadlines.NEVER;
    warnings = new Warnings(name);
    collisions = new KeyCollisions(name);
    this.keyspace = keyspace;
    hot = new HotValues<>(keyspace, keys, hotRules);
  }

  @Override
  public @Nullable V get(K key, Getter<K, V> getter, long started) {
    return get(key, getter, started, null);
  }

  /** Like the other {@code get}. An owner goes on with all but a plain hit. */
  @Nullable V get(K key, Getter<K, V> getter, long started, @Nullable FallbackStore<K, V> owner) {
    HotCopy copy = hot.find(key);
    V value = copy == null ? null : hot.use(copy, getter.idleMillis());
    return value == null ? getFromPool(key, getter, started, owner) : getter.hit(value, started);
  }

  private @Nullable V getFromPool(
      K key, Getter<K, V> getter, long started, @Nullable FallbackStore<K, V> owner) {
    Scratch scratch = Scratch.borrow();
    try {
      CacheException keyError = scratch.encodeKey(name, keyspace, keys, key);
      Probe probe = scratch.probe;
      long idleMillis = getter.idleMillis();
      byte[] bytes = keyError == null ? keyspace.get(probe, idleMillis) : null;
      if (bytes != null) {
        shortenTo(idleMillis, probe);
        try {
          V value = decodeValue(bytes, probe.valueLength(), probe.isRaw());
          return getter.hit(hot.offer(key, probe, bytes, value), started);
        } catch (CodecException e) {
          // The general route meets the same failure, and drops the entry.
        }
      }
      var slot = new PoolSlot<>(this, key, scratch, keyError);
      Slot.Found found = slot.continueRead(bytes);
      if (owner == null) {
        return getter.resume(slot, found, started);
      }
      FallbackSlot<K, V> both = FallbackSlot.foundInPool(owner, slot);
      return getter.resume(both, both.continueRead(found), started);
    } finally {
      scratch.giveBack();
    }
  }

  /** A read only moves a deadline later, so this shortens a time to live above the idle time. */
  private void shortenTo(long idleMillis, Probe read) {
    if (idleMillis != 0 && read.readAt() >= 0 && read.deadline() - read.readAt() > idleMillis) {
      keyspace.setDeadline(read, read.readAt() + idleMillis);
    }
  }

  @Override
  public PoolSlot<K, V> slot(K key) {
    return PoolSlot.open(this, key, Scratch.borrow());
  }

  @Override
  public PoolSlot<K, V> detachedSlot(K key) {
    return PoolSlot.open(this, key, Scratch.own());
  }

  @Override
  public Iterator<Slot<K, V>> slots() {
    Iterator<StoredKey> stored = keyspace.keys();
    return Iterators.untilNull(() -> nextDecodable(stored));
  }

  /** Returns the slot of the next of these keys that can be decoded, or null. */
  @Nullable PoolSlot<K, V> nextDecodable(Iterator<StoredKey> stored) {
    while (stored.hasNext()) {
      StoredKey bytes = stored.next();
      K key = keyOrDrop(bytes);
      if (key != null) {
        return PoolSlot.stored(this, key, bytes);
      }
    }
    return null;
  }

  @Override
  public long now() {
    return engine.now();
  }

  @Override
  public boolean evicts() {
    return keyspace.isEvictable();
  }

  @Override
  public void observe(Cause cause, @Nullable Consumer<EvictionCandidate<K, V>> observer) {
    keyspace.observe(
        cause, observer == null ? null : offer -> observer.accept(new PoolCandidate(offer)));
  }

  @Override
  public void clear() {
    keyspace.clear();
  }

  @Override
  public void removeAllAbsent() {
    keyspace.noteRemovalOfAll();
  }

  @Override
  public Runnable setSizes(long minSize, long maxSize) {
    return keyspace.setSizes(minSize, maxSize);
  }

  @Override
  public void allowEternal() {
    keyspace.allowEternal();
  }

  @Override
  public Stats stats() {
    return keyspace.stats();
  }

  @Override
  public long undecodable() {
    return undecodable.sum();
  }

  @Override
  public void close() {
    keyspace.close();
  }

  long toEngine(long deadline) {
    return deadline == Slot.KEEP
        ? Deadlines.KEEP
        : deadline >= Deadlines.NOT_YET ? never : deadline;
  }

  public static long fromEngine(long deadline) {
    return deadline >= Deadlines.NOT_YET ? NEVER : deadline;
  }

  @SuppressWarnings("unchecked") // It decodes what a key of this cache encoded to.
  K decodeKey(byte[] bytes, int length) {
    return (K) keys.decode(bytes, 0, length);
  }

  @SuppressWarnings("unchecked") // It decodes what a value of this cache encoded to.
  V decodeValue(byte[] bytes, int length, boolean raw) {
    return (V) (raw ? bytes : values.decode(bytes, 0, length));
  }

  /** Decodes a key. One that cannot be decoded has no lock to take, and is dropped here. */
  @Nullable K keyOrDrop(StoredKey stored) {
    byte[] bytes = stored.bytes();
    try {
      return decodeKey(bytes, bytes.length);
    } catch (CodecException e) {
      if (keyspace.remove(new Probe(0).aim(bytes, bytes.length, stored.hash()))) {
        countUndecodable(e);
      }
      return null;
    }
  }

  void countUndecodable(@Nullable CodecException cause) {
    undecodable.increment();
    warnings.warn("dropped an entry that could not be decoded.", cause);
  }

  private final class PoolCandidate implements EvictionCandidate<K, V> {
    private final OfferedEntry offer;
    private @Nullable CodecException failure;
    private long weight;

    PoolCandidate(OfferedEntry offer) {
      this.offer = offer;
    }

    @Override
    public int hash() {
      return offer.hash();
    }

    @Override
    public @Nullable K key() {
      byte[] bytes = offer.key();
      weight += bytes.length;
      try {
        return decodeKey(bytes, bytes.length);
      } catch (CodecException e) {
        failure = e;
        return null;
      }
    }

    @Override
    public @Nullable V value() {
      byte[] bytes = offer.value();
      weight += bytes.length;
      try {
        return decodeValue(bytes, bytes.length, offer.isRaw());
      } catch (CodecException e) {
        failure = e;
        return null;
      }
    }

    @Override
    public long weight() {
      return weight;
    }

    @Override
    public boolean remove() {
      boolean removed = offer.remove();
      if (removed && failure != null) {
        countUndecodable(failure);
      }
      return removed;
    }
  }
}
