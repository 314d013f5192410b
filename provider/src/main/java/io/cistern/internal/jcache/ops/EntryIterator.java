package io.cistern.internal.jcache.ops;

import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.store.CacheEntry;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Slot.Read;
import java.util.Iterator;
import java.util.NoSuchElementException;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/**
 * Walks a cache. It holds a copy of the next entry and nothing in the store, so {@code next} keeps
 * the promise of {@code hasNext} and an iterator can be abandoned. A walk is no sign that entries
 * are worth keeping, so it does not change the eviction order.
 */
final class EntryIterator<K, V> implements Iterator<Cache.Entry<K, V>> {
  private record Fetched<K, V>(Slot<K, V> slot, V value) {}

  private final Iterator<Slot<K, V>> slots;
  private final ReadPath<K, V> reads;
  private final WritePath<K, V> path;
  private final Runnable checkOpen;
  private @Nullable Fetched<K, V> next;
  private @Nullable Slot<K, V> last;

  EntryIterator(
      Iterator<Slot<K, V>> slots, ReadPath<K, V> reads, WritePath<K, V> path, Runnable checkOpen) {
    this.slots = slots;
    this.reads = reads;
    this.path = path;
    this.checkOpen = checkOpen;
  }

  @Override
  public boolean hasNext() {
    checkOpen.run();
    while (next == null && slots.hasNext()) {
      Slot<K, V> slot = slots.next();
      V value = reads.valueOf(slot, slot.read(Read.PEEK));
      next = value == null ? null : new Fetched<>(slot, value);
    }
    return next != null;
  }

  @Override
  public Cache.Entry<K, V> next() {
    Fetched<K, V> fetched = hasNext() ? next : null;
    if (fetched == null) {
      throw new NoSuchElementException();
    }
    next = null;
    last = fetched.slot();
    reads.countAccess(last, fetched.value());
    return new CacheEntry<>(last.key(), fetched.value());
  }

  @Override
  public void remove() {
    checkOpen.run();
    Slot<K, V> slot = last;
    if (slot == null) {
      throw new IllegalStateException("Each remove needs a call of next before it.");
    }
    last = null;
    path.apply(slot, Need.PRESENCE, Change::remove);
  }
}
