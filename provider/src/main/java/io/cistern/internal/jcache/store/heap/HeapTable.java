package io.cistern.internal.jcache.store.heap;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.support.KeyMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The nodes of a by-reference cache: by hash, in eviction order and by deadline.
 *
 * <p>Readers take no lock. Changes hold the table's monitor, and never run {@code equals} under it.
 * Eviction is second chance: a node that was read since its last turn goes to the back once. A node
 * is filed under the deadline it had when last filed; a read that extends the deadline takes no
 * lock, and the node is filed again when the old one comes up.
 */
final class HeapTable<K, V> {
  /** One value of one key. Compared by identity. */
  static final class Node<K, V> {
    final int hash;
    final K key;
    final V value;
    final long stamp;
    volatile long deadline;
    volatile boolean used;

    // These belong to the table's monitor.
    private boolean held;
    private long filedUnder;
    private long serial;

    /** Whether it was held for a time, and so never gets a deadline. Set before it is shared. */
    boolean eternal;

    Node(int hash, K key, V value, long stamp, long deadline, boolean held) {
      this.hash = hash;
      this.key = key;
      this.value = value;
      this.stamp = stamp;
      this.deadline = deadline;
      this.held = held;
    }

    /** Makes a new, held node without a deadline evictable from the given time on. */
    void holdUntil(long time) {
      eternal = true;
      filedUnder = time;
    }
  }

  /** Only this class changes it. */
  final KeyMap<Node<K, V>> nodes = new KeyMap<>(node -> node.key);

  @GuardedBy("this")
  private final Set<Node<K, V>> queue = new LinkedHashSet<>();

  /** The nodes that are out of the eviction order. */
  @GuardedBy("this")
  private final Set<Node<K, V>> held = new HashSet<>();

  @GuardedBy("this")
  private final NavigableSet<Node<K, V>> byDeadline =
      new TreeSet<>(
          Comparator.<Node<K, V>>comparingLong(node -> node.filedUnder)
              .thenComparingLong(node -> node.serial));

  /** The nodes that are held for a time, by when that ends. */
  @GuardedBy("this")
  private final NavigableSet<Node<K, V>> byEndOfHold = new TreeSet<>(byDeadline.comparator());

  @GuardedBy("this")
  private long serials;

  private volatile int size;
  private volatile int candidates;
  private volatile boolean closed;

  int size() {
    return size;
  }

  /** Returns the number of nodes in the eviction order. */
  int candidates() {
    return candidates;
  }

  @Nullable Node<K, V> find(int hash, Object key) {
    Node<K, V> node = nodes.find(hash, key);
    if (node == null) {
      checkOpen();
    }
    return node;
  }

  /** Closing empties the table, so a caller that finds nothing must check this afterwards. */
  void checkOpen() {
    if (closed) {
      throw new IllegalStateException("The cache is closed.");
    }
  }

  /** Puts the node in place of {@code old}, unless that would make more than {@code limit}. */
  synchronized boolean put(@Nullable Node<K, V> old, Node<K, V> node, long limit) {
    checkOpen();
    if (size >= limit && (old == null || !has(old))) {
      return false;
    }
    node.serial = serials++;
    Node<K, V> loser = node; // Until nothing more can run out of memory.
    try {
      homeOf(node).add(node);
      file(node);
      replace(node.hash, old, node);
      loser = old;
    } finally {
      unfile(loser);
    }
    return true;
  }

  /** Removes the node, if it is there and the table holds more than {@code floor}. */
  synchronized boolean remove(Node<K, V> node, long floor) {
    if (size <= floor || !has(node)) {
      return false;
    }
    replace(node.hash, node, null);
    unfile(node);
    return true;
  }

  /** Puts a held node in the eviction order, if it is still in the table. */
  synchronized void release(Node<K, V> node) {
    if (held.remove(node)) {
      node.held = false;
      queue.add(node);
      candidates = queue.size();
    }
  }

  /** Puts the nodes whose hold has ended in the eviction order. */
  void endHolds(LongSupplier clock) {
    if (candidates == size) {
      return; // Nothing is held, which spares most puts the lock and the clock.
    }
    long now = clock.getAsLong();
    synchronized (this) {
      while (!byEndOfHold.isEmpty() && byEndOfHold.first().filedUnder <= now) {
        release(byEndOfHold.pollFirst());
      }
    }
  }

  /** Files the node again after its deadline has come nearer. */
  synchronized void reschedule(Node<K, V> node) {
    if (homeOf(node).contains(node)) {
      byDeadline.remove(node);
      file(node);
    }
  }

  /** Returns the next node to evict and moves it to the back, in case the caller spares it. */
  synchronized @Nullable Node<K, V> nextVictim() {
    for (int chances = queue.size(); !queue.isEmpty(); chances--) {
      Node<K, V> node = queue.iterator().next();
      queue.remove(node);
      queue.add(node);
      if (!node.used || chances == 0) {
        return node;
      }
      node.used = false;
    }
    return null;
  }

  /** Returns the nodes whose time is up. They stay in the table. */
  synchronized List<Node<K, V>> due(long now) {
    var due = new ArrayList<Node<K, V>>();
    while (!byDeadline.isEmpty() && byDeadline.first().filedUnder <= now) {
      due.add(byDeadline.pollFirst());
    }
    due.forEach(this::file);
    due.removeIf(node -> node.deadline > now);
    return due;
  }

  synchronized boolean hasDeadlines() {
    return !byDeadline.isEmpty();
  }

  void close() {
    closed = true;
    clear();
  }

  synchronized void clear() {
    nodes.clear();
    queue.clear();
    held.clear();
    byDeadline.clear();
    byEndOfHold.clear();
    size = 0;
    candidates = 0;
  }

  @GuardedBy("this")
  private Set<Node<K, V>> homeOf(Node<K, V> node) {
    return node.held ? held : queue;
  }

  @GuardedBy("this")
  private void file(Node<K, V> node) {
    if (node.eternal) {
      byEndOfHold.add(node);
      return;
    }
    node.filedUnder = node.deadline;
    if (node.filedUnder != Store.NEVER) {
      byDeadline.add(node);
    }
  }

  private boolean has(Node<K, V> node) {
    return nodes.withHash(node.hash).contains(node);
  }

  /** Takes the node out of both orders, and allocates nothing. */
  @GuardedBy("this")
  private void unfile(@Nullable Node<K, V> node) {
    if (node != null) {
      homeOf(node).remove(node);
      (node.eternal ? byEndOfHold : byDeadline).remove(node);
    }
    candidates = queue.size();
  }

  @GuardedBy("this")
  private void replace(int hash, @Nullable Node<K, V> out, @Nullable Node<K, V> in) {
    int after = size + nodes.replace(hash, out, in);
    size = after;
  }
}
