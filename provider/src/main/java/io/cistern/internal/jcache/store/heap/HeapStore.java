package io.cistern.internal.jcache.store.heap;

import io.cistern.PoolFullException;
import io.cistern.Stats;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.StatsSnapshot;
import io.cistern.internal.jcache.store.EvictionCandidate;
import io.cistern.internal.jcache.store.HeapCandidate;
import io.cistern.internal.jcache.store.KeyCollisions;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.jcache.store.WriteStamps;
import io.cistern.internal.jcache.store.heap.HeapTable.Node;
import io.cistern.internal.support.CallbackThreads.Job;
import io.cistern.internal.support.Keys;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Holds keys and values by reference.
 *
 * <p>A put inserts first and then evicts down to the limit, so the store can be over it by one
 * entry for each put in progress, or while every victim's key is locked or its entry held. A sweep
 * for expired entries is scheduled only while some entry has a deadline.
 */
public final class HeapStore<K, V> implements Store<K, V> {
  /** How many evictions may be in progress on a thread whose listeners put and evict in turn. */
  private static final int MAX_DEPTH = 4;

  /** A node, and its share of the map, the queue and the deadlines. */
  private static final int BYTES_PER_ENTRY = 200;

  private static final ThreadLocal<int[]> DEPTH = ThreadLocal.withInitial(() -> new int[1]);

  final HeapTable<K, V> table = new HeapTable<>();
  final @Nullable WriteStamps stamps;
  final LongAdder hits = new LongAdder();
  final LongAdder misses = new LongAdder();

  private final long maxEntries;
  private final boolean evictable;
  private final LongSupplier clock;
  private final Consumer<Job> shortly;
  private final KeyCollisions collisions;
  private final Sweep sweep = new Sweep();
  private final AtomicBoolean sweepScheduled = new AtomicBoolean();
  private final LongAdder puts = new LongAdder();
  private final LongAdder evictions = new LongAdder();
  private final LongAdder expirations = new LongAdder();
  private final LongAdder refusals = new LongAdder();
  private final Map<Cause, Consumer<EvictionCandidate<K, V>>> observers = new ConcurrentHashMap<>();

  /**
   * Creates an empty store.
   *
   * @param clock monotonic milliseconds
   * @param shortly runs a job after the pause that separates two sweeps
   * @param stamps null unless the age of values is needed
   */
  public HeapStore(
      String name,
      long maxEntries,
      boolean evictable,
      LongSupplier clock,
      Consumer<Job> shortly,
      @Nullable WriteStamps stamps) {
    this.maxEntries = maxEntries;
    this.evictable = evictable;
    this.clock = clock;
    this.shortly = shortly;
    this.stamps = stamps;
    collisions = new KeyCollisions(name);
  }

  @Override
  public Slot<K, V> slot(K key) {
    return new HeapSlot<>(this, key, Keys.hash(key));
  }

  @Override
  public Slot<K, V> detachedSlot(K key) {
    return slot(key);
  }

  @Override
  public Iterator<Slot<K, V>> slots() {
    Iterator<List<Node<K, V>>> groups = table.nodes.groups().iterator();
    return new Iterator<>() {
      private Iterator<Node<K, V>> group = Collections.emptyIterator();

      @Override
      public boolean hasNext() {
        boolean more = group.hasNext() || groups.hasNext();
        table.checkOpen();
        return more;
      }

      @Override
      public Slot<K, V> next() {
        if (!group.hasNext()) {
          group = groups.next().iterator();
        }
        Node<K, V> node = group.next();
        return new HeapSlot<>(HeapStore.this, node.key, node.hash);
      }
    };
  }

  @Override
  public long now() {
    return clock.getAsLong();
  }

  @Override
  public boolean evicts() {
    return evictable;
  }

  @Override
  public void observe(Cause cause, @Nullable Consumer<EvictionCandidate<K, V>> observer) {
    observers.compute(cause, (unused, before) -> observer);
  }

  @Override
  public void clear() {
    table.clear();
  }

  @Override
  public Stats stats() {
    long entries = table.size();
    return new StatsSnapshot(
        puts.sum(),
        hits.sum(),
        misses.sum(),
        evictions.sum(),
        expirations.sum(),
        refusals.sum(),
        entries,
        0,
        entries * BYTES_PER_ENTRY,
        /* freeRuns= */ 0,
        /* hotHits= */ 0,
        /* hotBytes= */ 0);
  }

  @Override
  public long undecodable() {
    return 0;
  }

  @Override
  public void close() {
    table.close();
  }

  void insert(@Nullable Node<K, V> old, Node<K, V> node) {
    table.endHolds(clock);
    int[] depth = DEPTH.get();
    boolean mayEvict = evictable && depth[0] < MAX_DEPTH;
    if (!table.put(old, node, mayEvict ? Long.MAX_VALUE : maxEntries)) {
      refusals.increment();
      throw new PoolFullException(
          "It holds its %d entries and %s. Raise max-entries, or remove entries."
              .formatted(
                  maxEntries,
                  evictable ? "its listeners' puts evict each other" : "is not evictable"));
    }
    puts.increment();
    if (old == null) {
      reportCollisions(node);
    }
    if (node.deadline != NEVER) {
      scheduleSweep();
    }
    depth[0]++;
    try {
      // Twice round, since a victim whose key is locked lets the others use up their second chance.
      for (long turns = 2L * table.candidates(); turns > 0 && table.size() > maxEntries; turns--) {
        Node<K, V> victim = table.nextVictim();
        if (victim != null && victim != node) {
          offer(victim, victim.deadline != NEVER && victim.deadline <= now());
        }
      }
    } finally {
      depth[0]--;
    }
  }

  private void reportCollisions(Node<K, V> node) {
    List<Node<K, V>> group = table.nodes.withHash(node.hash);
    if (KeyCollisions.isSuspicious(group.size()) && !group.get(0).equals(node)) {
      collisions.report(node.key, group.get(0).key, group.size());
    }
  }

  void scheduleSweep() {
    if (!sweepScheduled.get() && sweepScheduled.compareAndSet(false, true)) {
      shortly.accept(sweep);
    }
  }

  boolean expire(Node<K, V> node) {
    return drop(node, true);
  }

  /** Offers the entries that are due one at a time, so that other caches get their turns. */
  private final class Sweep extends Job {
    private @Nullable Iterator<Node<K, V>> due;

    @Override
    protected boolean step() {
      if (due == null) {
        due = table.due(now()).iterator();
      }
      if (due.hasNext()) {
        offer(due.next(), true);
        return true;
      }
      due = null;
      sweepScheduled.set(false);
      if (table.hasDeadlines()) {
        scheduleSweep();
      }
      return false;
    }
  }

  private void offer(Node<K, V> node, boolean expiry) {
    var candidate = new HeapCandidate<>(node.hash, node.key, node.value, () -> drop(node, expiry));
    observers
        .getOrDefault(expiry ? Cause.EXPIRED : Cause.EVICTED, EvictionCandidate::remove)
        .accept(candidate);
  }

  private boolean drop(Node<K, V> node, boolean expiry) {
    boolean removed = table.remove(node, expiry ? 0 : maxEntries);
    if (removed) {
      (expiry ? expirations : evictions).increment();
    }
    return removed;
  }
}
