package io.cistern.internal.jcache.store;

import static java.util.Objects.requireNonNull;

import io.cistern.PoolFullException;
import io.cistern.Stats;
import io.cistern.internal.engine.Departure.Cause;
import io.cistern.internal.engine.StatsSnapshot;
import io.cistern.internal.jcache.store.HeapTable.Node;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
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

  private final HeapTable<K, V> table = new HeapTable<>();
  private final long maxEntries;
  private final boolean evictable;
  private final LongSupplier clock;
  private final Executor shortly;
  private final @Nullable Stamps stamps;
  private final AtomicBoolean sweepScheduled = new AtomicBoolean();
  private final LongAdder puts = new LongAdder();
  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();
  private final LongAdder evictions = new LongAdder();
  private final LongAdder expirations = new LongAdder();
  private final LongAdder refusals = new LongAdder();
  private final Map<Cause, Consumer<Departure<K, V>>> observers = new ConcurrentHashMap<>();

  /**
   * Creates an empty store.
   *
   * @param clock monotonic milliseconds
   * @param shortly runs a task after the pause that separates two sweeps
   * @param stamps null unless the age of values is needed
   */
  public HeapStore(
      long maxEntries,
      boolean evictable,
      LongSupplier clock,
      Executor shortly,
      @Nullable Stamps stamps) {
    this.maxEntries = maxEntries;
    this.evictable = evictable;
    this.clock = clock;
    this.shortly = shortly;
    this.stamps = stamps;
  }

  @Override
  public Slot<K, V> slot(K key) {
    return new HeapSlot(key, Keys.hash(key));
  }

  @Override
  public Slot<K, V> detachedSlot(K key) {
    return slot(key);
  }

  @Override
  public Iterator<Slot<K, V>> slots() {
    Iterator<List<Node<K, V>>> groups = table.groups().iterator();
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
        return new HeapSlot(node.key, node.hash);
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
  public void observe(Cause cause, @Nullable Consumer<Departure<K, V>> observer) {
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
        0);
  }

  @Override
  public long undecodable() {
    return 0;
  }

  @Override
  public void close() {
    table.close();
  }

  private void insert(@Nullable Node<K, V> old, Node<K, V> node) {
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

  private void scheduleSweep() {
    if (!sweepScheduled.get() && sweepScheduled.compareAndSet(false, true)) {
      shortly.execute(this::sweep);
    }
  }

  private void sweep() {
    try {
      table.due(now()).forEach(node -> offer(node, true));
    } finally {
      sweepScheduled.set(false);
      if (table.hasDeadlines()) {
        scheduleSweep();
      }
    }
  }

  private void offer(Node<K, V> node, boolean expiry) {
    var departure = new HeapDeparture(node, expiry);
    observers
        .getOrDefault(expiry ? Cause.EXPIRED : Cause.EVICTED, Departure::remove)
        .accept(departure);
  }

  private final class HeapDeparture implements Departure<K, V> {
    private final Node<K, V> node;
    private final boolean expiry;

    HeapDeparture(Node<K, V> node, boolean expiry) {
      this.node = node;
      this.expiry = expiry;
    }

    @Override
    public int hash() {
      return node.hash;
    }

    @Override
    public K key() {
      return node.key;
    }

    @Override
    public V value() {
      return node.value;
    }

    @Override
    public long weight() {
      return 0;
    }

    @Override
    public boolean remove() {
      boolean removed = table.remove(node, expiry ? 0 : maxEntries);
      if (removed) {
        (expiry ? expirations : evictions).increment();
      }
      return removed;
    }
  }

  private final class HeapSlot implements Slot<K, V> {
    private final K key;
    private final int hash;
    private @Nullable Node<K, V> node;
    private @Nullable V staged;

    HeapSlot(K key, int hash) {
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
      boolean live = node != null && (node.deadline == NEVER || node.deadline > now());
      if (how == Read.USE) {
        (live ? hits : misses).increment();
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
        table.hasten(touched);
        scheduleSweep();
      }
    }

    @Override
    public void stage(V value) {
      staged = value;
    }

    @Override
    public boolean store(long version, long deadline, boolean held) {
      return store(newNode(deadline == KEEP ? deadline() : deadline, held));
    }

    @Override
    public boolean storeHeldUntil(long version, long time) {
      Node<K, V> fresh = newNode(NEVER, true);
      fresh.holdUntil(time);
      return store(fresh);
    }

    private Node<K, V> newNode(long deadline, boolean held) {
      long stamp = stamps == null ? 0 : stamps.next();
      return new Node<>(hash, key, requireNonNull(staged), stamp, deadline, held);
    }

    private boolean store(Node<K, V> fresh) {
      fresh.used = node != null;
      insert(node, fresh);
      node = fresh;
      return true;
    }

    @Override
    public Kept<V> keep() {
      Node<K, V> kept = requireNonNull(node);
      return new Kept<>() {
        @Override
        public V value() {
          return kept.value;
        }

        @Override
        public void release() {
          table.release(kept);
        }
      };
    }

    @Override
    public long stamp() {
      return requireNonNull(node).stamp;
    }

    @Override
    public boolean remove(long version) {
      if (node != null) {
        try {
          table.remove(node, 0);
        } catch (OutOfMemoryError e) {
          node.deadline = 0; // A writer may have its successor, and expiring takes no memory.
          throw e;
        }
      }
      return true;
    }

    @Override
    public boolean expire() {
      return new HeapDeparture(requireNonNull(node), true).remove();
    }

    @Override
    public void discard() {
      remove(version());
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
}
