package io.cistern.internal.jcache.store.heap;

import static io.cistern.internal.jcache.store.Store.NEVER;
import static java.util.Objects.requireNonNull;

import io.cistern.internal.jcache.store.PinnedValue;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.heap.HeapTable.Node;
import org.jspecify.annotations.Nullable;

/** A key's place in a by-reference cache. */
final class HeapSlot<K, V> implements Slot<K, V> {
  private final HeapStore<K, V> store;
  private final HeapTable<K, V> table;
  private final K key;
  private final int hash;
  private @Nullable Node<K, V> node;
  private @Nullable V staged;

  HeapSlot(HeapStore<K, V> store, K key, int hash) {
    this.store = store;
    table = store.table;
    this.key = key;
    this.hash = hash;
  }

  @Override
  public K key() {
    return key;
  }

  @Override
  public int hash() {
    return hash;
  }

  @Override
  public boolean isUsable() {
    return true;
  }

  @Override
  public Found read(Read how) {
    node = table.find(hash, key);
    boolean live = node != null && (node.deadline == NEVER || node.deadline > store.now());
    if (how == Read.USE) {
      (live ? store.hits : store.misses).increment();
      if (node != null && !node.used) {
        node.used = true;
      }
    }
    return live ? Found.LIVE : node == null ? Found.NOTHING : Found.EXPIRED;
  }

  @Override
  public V value() {
    return requireNonNull(node).value;
  }

  @Override
  public long deadline() {
    return requireNonNull(node).deadline;
  }

  @Override
  public void touch(long deadline) {
    Node<K, V> touched = requireNonNull(node);
    long before = touched.deadline;
    touched.deadline = touched.eternal ? NEVER : deadline;
    if (touched.deadline < before) {
      table.reschedule(touched);
      store.scheduleSweep();
    }
  }

  @Override
  public void stage(V value) {
    staged = value;
  }

  @Override
  public void store(long deadline, boolean held) {
    store(newNode(deadline == KEEP ? deadline() : deadline, held));
  }

  @Override
  public void storeHeldUntil(long time) {
    Node<K, V> fresh = newNode(NEVER, true);
    fresh.holdUntil(time);
    store(fresh);
  }

  private Node<K, V> newNode(long deadline, boolean held) {
    long stamp = store.stamps == null ? 0 : store.stamps.next();
    return new Node<>(hash, key, requireNonNull(staged), stamp, deadline, held);
  }

  private void store(Node<K, V> fresh) {
    fresh.used = node != null;
    store.insert(node, fresh);
    node = fresh;
  }

  @Override
  public PinnedValue<V> pin() {
    Node<K, V> pinned = requireNonNull(node);
    return new PinnedValue<>() {
      @Override
      public V value() {
        return pinned.value;
      }

      @Override
      public void release() {
        table.release(pinned);
      }
    };
  }

  @Override
  public long stamp() {
    return requireNonNull(node).stamp;
  }

  @Override
  public void remove() {
    if (node != null) {
      try {
        table.remove(node, 0);
      } catch (OutOfMemoryError e) {
        node.deadline = 0; // A writer may have its successor, and expiring takes no memory.
        throw e;
      }
    }
  }

  @Override
  public boolean expire() {
    return store.expire(requireNonNull(node));
  }

  @Override
  public void discard() {
    remove();
  }

  @Override
  public K copyOfKey() {
    return key;
  }

  @Override
  public V copyOf(V value) {
    return value;
  }

  @Override
  public long weight() {
    return 0;
  }

  @Override
  public void close() {}
}
