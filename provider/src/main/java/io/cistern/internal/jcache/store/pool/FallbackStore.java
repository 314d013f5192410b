package io.cistern.internal.jcache.store.pool;

import static java.util.Objects.requireNonNull;

import io.cistern.Stats;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.engine.entry.StoredKey;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.StatsSnapshot;
import io.cistern.internal.jcache.store.EvictionCandidate;
import io.cistern.internal.jcache.store.HeapCandidate;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Slot.Found;
import io.cistern.internal.jcache.store.Slot.Read;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.support.Iterators;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A store in the pool, with a second one on the heap for the entries that cannot be copied. A key
 * is in at most one of the two, which {@link FallbackSlot} sees to. The heap store is made when the
 * first such entry comes; until then every read and put goes straight to the pool.
 */
public final class FallbackStore<K, V> implements Store<K, V> {
  final PoolStore<K, V> pool;
  final BiConsumer<Object, CodecException> onFallback;

  private final Supplier<Store<K, V>> newHeap;

  private volatile @Nullable Store<K, V> heap;

  // These belong to this object's monitor.
  private final Map<Cause, Consumer<EvictionCandidate<K, V>>> observers =
      new EnumMap<>(Cause.class);
  private boolean closed;

  /** Creates a store that tells {@code onFallback} of each value that goes to the heap, and why. */
  public FallbackStore(
      PoolStore<K, V> pool,
      Supplier<Store<K, V>> newHeap,
      BiConsumer<Object, CodecException> onFallback) {
    this.pool = pool;
    this.newHeap = newHeap;
    this.onFallback = onFallback;
  }

  /** Returns the number of entries on the heap. */
  public long heapEntries() {
    Store<K, V> known = heap;
    return known == null ? 0 : known.stats().entries();
  }

  @Nullable Store<K, V> heapIfAny() {
    return heap;
  }

  synchronized Store<K, V> heap() {
    Store<K, V> known = heap;
    if (known == null) {
      known = newHeap.get();
      observers.forEach(known::observe);
      if (closed) {
        known.close();
      }
      heap = known;
    }
    return known;
  }

  @Override
  public @Nullable V get(K key, Getter<K, V> getter, long started) {
    return isOnHeap(key)
        ? getThroughSlot(key, getter, started)
        : pool.get(key, getter, started, this);
  }

  private boolean isOnHeap(K key) {
    Store<K, V> known = heap;
    return known != null && known.slot(key).read(Read.PRESENCE) != Found.NOTHING;
  }

  @Override
  public Slot<K, V> slot(K key) {
    return new FallbackSlot<>(this, key, /* detached= */ false);
  }

  @Override
  public Slot<K, V> detachedSlot(K key) {
    return new FallbackSlot<>(this, key, /* detached= */ true);
  }

  /** A key whose value moves from the pool to the heap during the iteration may come twice. */
  @Override
  public Iterator<Slot<K, V>> slots() {
    Iterator<StoredKey> stored = pool.keyspace.keys();
    Iterator<PoolSlot<K, V>> inPool = Iterators.untilNull(() -> pool.nextDecodable(stored));
    Store<K, V> known = heap;
    Iterator<Slot<K, V>> onHeap = known == null ? Collections.emptyIterator() : known.slots();
    return Iterators.untilNull(
        () ->
            inPool.hasNext()
                ? FallbackSlot.foundInPool(this, inPool.next())
                : onHeap.hasNext() ? FallbackSlot.foundOnHeap(this, onHeap.next()) : null);
  }

  @Override
  public long now() {
    return pool.now();
  }

  @Override
  public boolean evicts() {
    return pool.evicts();
  }

  @Override
  public synchronized void observe(
      Cause cause, @Nullable Consumer<EvictionCandidate<K, V>> observer) {
    pool.observe(cause, observer);
    Consumer<EvictionCandidate<K, V>> ofHeap =
        observers.compute(
            cause,
            (unused, before) -> observer == null ? null : gone -> observer.accept(rehashed(gone)));
    Store<K, V> known = heap;
    if (known != null) {
      known.observe(cause, ofHeap);
    }
  }

  @Override
  public void clear() {
    pool.clear();
    Store<K, V> known = heap;
    if (known != null) {
      known.clear();
    }
  }

  @Override
  public void removeAllAbsent() {
    pool.removeAllAbsent();
  }

  @Override
  public Runnable setSizes(long minSize, long maxSize) {
    return pool.setSizes(minSize, maxSize);
  }

  @Override
  public void allowEternal() {
    pool.allowEternal();
  }

  @Override
  public Stats stats() {
    Store<K, V> known = heap;
    return known == null ? pool.stats() : StatsSnapshot.sum(pool.stats(), known.stats());
  }

  @Override
  public long undecodable() {
    return pool.undecodable();
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    Store<K, V> known = heap;
    if (known != null) {
      known.close();
    }
    pool.close();
  }

  /** Gives a heap entry the pool's hash of its key, since that is the one its lock goes by. */
  private EvictionCandidate<K, V> rehashed(EvictionCandidate<K, V> onHeap) {
    K key = requireNonNull(onHeap.key());
    return new HeapCandidate<>(
        pool.detachedSlot(key).hash(), key, requireNonNull(onHeap.value()), onHeap::remove);
  }
}
