package io.cistern.internal.jcache.store.pool;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.jcache.store.PinnedValue;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.support.Keys;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * A key's place in a {@link FallbackStore}: one slot in the pool and one on the heap.
 *
 * <p>A read looks on the heap first, so a hit there does not try to encode its key. A value that
 * belongs in the other store than the one before it is stored there, and then the old one is
 * removed. Both happen under the key's lock, so once a cache has a heap store, every put takes it.
 */
final class FallbackSlot<K, V> implements Slot<K, V> {
  private final FallbackStore<K, V> store;
  private final K key;
  private final boolean detached;
  private @Nullable PoolSlot<K, V> inPool;
  private @Nullable Slot<K, V> onHeap;
  private boolean fallbackAllowed;

  // Where the entry is, as far as the last read or store knows.
  private boolean exists;
  private boolean existsOnHeap;

  /** The staged value, if it is to go to the heap. */
  private @Nullable V stagedForHeap;

  FallbackSlot(FallbackStore<K, V> store, K key, boolean detached) {
    this.store = store;
    this.key = key;
    this.detached = detached;
  }

  /** Returns a slot that goes on with one of the pool's, and so with the same bytes of the key. */
  static <K, V> FallbackSlot<K, V> foundInPool(FallbackStore<K, V> store, PoolSlot<K, V> found) {
    var slot = new FallbackSlot<>(store, found.key(), /* detached= */ true);
    slot.inPool = found;
    return slot;
  }

  /**
   * Returns a slot that goes on with one of the heap's, and so with the hash that the key had when
   * it was stored. The key may have been changed since.
   */
  static <K, V> Slot<K, V> foundOnHeap(FallbackStore<K, V> store, Slot<K, V> found) {
    var slot = new FallbackSlot<>(store, found.key(), /* detached= */ true);
    slot.onHeap = found;
    return slot;
  }

  private PoolSlot<K, V> inPool() {
    if (inPool == null) {
      inPool = detached ? store.pool.detachedSlot(key) : store.pool.slot(key);
    }
    return inPool;
  }

  private Slot<K, V> onHeap() {
    if (onHeap == null) {
      Store<K, V> heap = store.heapIfAny();
      onHeap = (heap == null ? store.heap() : heap).slot(key);
    }
    return onHeap;
  }

  private Slot<K, V> current() {
    return existsOnHeap ? onHeap() : inPool();
  }

  @Override
  public K key() {
    return key;
  }

  @Override
  public int hash() {
    return inPool().hash();
  }

  @Override
  public boolean isUsable() {
    return inPool().isUsable();
  }

  @Override
  public void allowFallback() {
    fallbackAllowed = true;
    inPool().allowFallback();
  }

  @Override
  public Found read(Read how) {
    existsOnHeap = isOnHeap();
    return retryInOtherStore(current().read(how), how);
  }

  @Override
  public Found readForGet() {
    existsOnHeap = isOnHeap();
    return retryInOtherStore(current().readForGet(), Read.USE);
  }

  /** Takes over what the pool's own get found, in place of a {@link #read}. */
  Found continueRead(Found found) {
    return retryInOtherStore(found, Read.USE);
  }

  /** A value that changes kind is stored before the old one goes, so one of the two has it. */
  private Found retryInOtherStore(Found first, Read how) {
    Found found = first;
    if (found == Found.NOTHING && (existsOnHeap || isOnHeap())) {
      existsOnHeap = !existsOnHeap;
      found = current().read(how);
    }
    exists = found != Found.NOTHING;
    return found;
  }

  private boolean isOnHeap() {
    return store.heapIfAny() != null && onHeap().read(Read.PRESENCE) != Found.NOTHING;
  }

  @Override
  public @Nullable V value() {
    return current().value();
  }

  @Override
  public long deadline() {
    return current().deadline();
  }

  @Override
  public void touch(long deadline) {
    current().touch(deadline);
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public void stage(V value) {
    if (value == stagedForHeap) {
      return;
    }
    stagedForHeap = null;
    try {
      inPool().stage(value);
    } catch (CacheException e) {
      if (!(fallbackAllowed && e.getCause() instanceof CodecException cause)) {
        throw e;
      }
      stageForHeap(value, isUsable() ? value : key, cause);
      return;
    }
    if (fallbackAllowed && !keySurvivesCopying()) {
      String cure =
          "A copy of this key does not equal it. Give its class an equals and a hashCode that"
              + " use only fields that are not transient.";
      stageForHeap(value, key, new CodecException(cure, null));
    }
  }

  private void stageForHeap(V value, Object culprit, CodecException why) {
    onHeap().stage(value);
    stagedForHeap = value;
    store.onFallback.accept(culprit, why);
  }

  /** The pool finds a key that fails this only by its bytes, and would miss it once it changes. */
  private boolean keySurvivesCopying() {
    if (store.pool.keys.isCanonical(key)) {
      return true;
    }
    try {
      K copy = inPool().decodeKey();
      return Keys.equal(key, copy) && key.hashCode() == copy.hashCode();
    } catch (RuntimeException e) {
      return false; // The copy lacks something that its own methods need.
    }
  }

  @Override
  public void store(long deadline, boolean held) {
    long until = deadline == KEEP && isMoving() ? deadline() : deadline;
    storeAndRemoveOld(target -> target.store(until, held));
  }

  @Override
  public void storeForThisRun(long deadline) {
    long until = deadline == KEEP && isMoving() ? deadline() : deadline;
    storeAndRemoveOld(target -> target.storeForThisRun(until));
  }

  @Override
  public void storeHeldUntil(long time) {
    storeAndRemoveOld(target -> target.storeHeldUntil(time));
  }

  private boolean isMoving() {
    return exists && existsOnHeap != (stagedForHeap != null);
  }

  private void storeAndRemoveOld(Consumer<Slot<K, V>> storeIn) {
    Slot<K, V> old = isMoving() ? current() : null;
    storeIn.accept(stagedForHeap != null ? onHeap() : inPool());
    exists = true;
    existsOnHeap = stagedForHeap != null;
    if (old != null) {
      old.remove();
    }
  }

  /** The pool asks whether the key is locked at the moment of storing, so the heap is too. */
  @Override
  public boolean tryStore(long ifNew, long ifLive, IntPredicate isLocked) {
    return store.heapIfAny() == null
        && inPool()
            .tryStore(ifNew, ifLive, hash -> isLocked.test(hash) || store.heapIfAny() != null);
  }

  @Override
  public @Nullable PinnedValue<V> pin() {
    return current().pin();
  }

  @Override
  public long stamp() {
    return current().stamp();
  }

  @Override
  public void remove() {
    current().remove();
  }

  @Override
  public void removeAbsent() {
    current().removeAbsent();
  }

  @Override
  public boolean expire() {
    return current().expire();
  }

  @Override
  public void discard() {
    current().discard();
  }

  @Override
  public K copyOfKey() {
    return isUsable() ? inPool().copyOfKey() : key;
  }

  @Override
  public V copyOf(V value) {
    return inPool().copyOf(value);
  }

  @Override
  public long weight() {
    return inPool().weight();
  }

  @Override
  public void close() {
    if (inPool != null) {
      inPool.close();
    }
  }
}
