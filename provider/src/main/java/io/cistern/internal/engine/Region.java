package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Eviction;
import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.Stats;
import io.cistern.internal.engine.Departure.Cause;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.policy.Share;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One cache in a pool, as the engine sees it: keys are a hash and exact bytes, and values are
 * bytes. Each operation is atomic. Once it or its pool is closed, operations throw {@link
 * IllegalStateException}.
 */
public final class Region implements AutoCloseable {
  /** What a put did. */
  public enum Outcome {
    /** The key was absent or had expired. */
    CREATED,
    UPDATED,
    /** Its condition did not hold, and the key is unchanged. */
    DECLINED,
    /** It was to replace a value, and there is none. */
    ABSENT
  }

  /** The length of the longest key. */
  public static final int MAX_KEY_LENGTH = Entries.MAX_KEY_LENGTH;

  private static final long FIXED_HEAP_BYTES = 1200;

  final Ledger ledger;
  final int id;
  final Share share;
  final Index index;
  final Stripes stripes;
  final Uses uses;
  final EntryReader reader;
  final Counters counters = new Counters();
  final Warnings warnings = new Warnings();
  final LongConsumer freePage;
  final Reaper.Backlog expired;

  private final Engine engine;
  private final String name;
  private final KeyHasher hasher;
  private final QuickReader quickReader;
  private final EntryWriter writer;
  private volatile @Nullable Consumer<Departure> evictionObserver;
  private volatile @Nullable Consumer<Departure> expiryObserver;
  private volatile boolean closed;

  Region(Engine engine, String name, int id, Share share) {
    this.engine = engine;
    this.name = name;
    this.id = id;
    this.share = share;
    ledger = engine.ledger;
    index = new Index(ledger.memory, ledger.entries);
    stripes = index.stripes();
    expired = new Reaper.Backlog(ledger, this);
    freePage = page -> engine.ledger.free(this, page);
    Eviction eviction = share.isEvictable() ? engine.eviction : Eviction.NONE;
    hasher = engine.hasher;
    uses = new Uses(ledger, this, stripes, eviction);
    reader = new EntryReader(ledger, this, index, uses);
    quickReader = new QuickReader(ledger, this, index, uses);
    writer = new EntryWriter(ledger, this, index, eviction);
  }

  /** Returns the pool's seeded hash of a key's bytes. */
  public int hash(byte[] key, int length) {
    return hasher.hash(key, length);
  }

  /** Returns the same hash for a key that is {@linkplain PackedKey packed}. */
  public int hashPacked(long key) {
    return hasher.hashPacked(key);
  }

  /** Returns a new probe for a key that is known by its bytes alone. */
  public Probe probe(byte[] key) {
    return new Probe(0).aim(key, key.length, hash(key, key.length));
  }

  /** Returns whether its own entries can be evicted; not so in a pool that never evicts. */
  public boolean isEvictable() {
    return share.isEvictable();
  }

  /**
   * Uses an entry: counts a hit and tells the policy. A miss is left for the caller to {@linkplain
   * #countMiss count}, as it may try other bytes for the same key.
   *
   * @return an array that starts with the value, or null if the key is absent or has expired
   */
  public byte @Nullable [] get(Probe key) {
    return get(key, 0);
  }

  /** Like {@link #get(Probe)}, and puts a nearer deadline off to so many milliseconds from now. */
  public byte @Nullable [] get(Probe key, long idleMillis) {
    return get(key.hash, key.key, key.keyLength, key, idleMillis);
  }

  byte @Nullable [] get(int hash, byte[] key, int keyLength, @Nullable Probe out, long idleMillis) {
    byte[] value = quickReader.copy(hash, key, keyLength, out, idleMillis);
    if (value == null) {
      value = reader.copy(hash, key, keyLength, out, idleMillis);
    }
    if (value != null) {
      counters.hits.increment();
    }
    return value;
  }

  /**
   * A shortcut to {@link #get} for a raw value, with the key {@linkplain PackedKey packed} and
   * {@linkplain #hashPacked hashed}. Null says nothing.
   */
  public byte @Nullable [] tryGetRaw(int hash, long packedKey) {
    byte[] value = quickReader.copyRaw(hash, packedKey);
    if (value != null) {
      counters.hits.increment();
    }
    return value;
  }

  public void countMiss() {
    counters.misses.increment();
  }

  /** Like {@link #get}, but leaves no trace, and returns the value of an expired entry too. */
  public byte @Nullable [] peek(Probe key) {
    return reader.copy(key.hash, key.key, key.keyLength, key, EntryReader.NO_USE);
  }

  /**
   * Returns whether a key is live. Like {@link #peek} it fills in the probe, but copies nothing.
   */
  public boolean contains(Probe key) {
    return reader.range(key.hash, key.key, key.keyLength, key, EntryReader.NO_USE, 0, null)
        != EntryReader.ABSENT;
  }

  /** Returns the stored keys that have a hash, those that have expired too. */
  public List<StoredKey> keysWithHash(int hash) {
    List<StoredKey> keys = new ArrayList<>(0);
    long position = Index.positionOf(hash);
    KeyCursor.collect(ledger, this, position, position + 1, true, keys);
    return keys;
  }

  /** Returns the live keys. One that is present throughout comes exactly once. */
  public Iterator<StoredKey> keys() {
    checkOpen();
    return new KeyCursor(ledger, this);
  }

  /**
   * Inserts or replaces an entry. One that has expired is counted and replaced with no offer.
   *
   * @throws PoolFullException if no room can be made, which is counted; the key is unchanged
   * @throws IllegalArgumentException if the key is too long
   */
  public Outcome put(Probe key, Payload value) {
    return put(key, value, Condition.ALWAYS);
  }

  /** Like {@link #put}, but declines if the key is live. */
  public Outcome putIfAbsent(Probe key, Payload value) {
    return contains(key) ? Outcome.DECLINED : put(key, value, Condition.IF_ABSENT);
  }

  /**
   * Like {@link #put}, but declines if the caller's own lock on the key's hash is taken. That is
   * asked under the key's stripe. So if it is taken by a volatile write and tested by a volatile
   * read, the holder's reads see every put that did not decline.
   */
  public Outcome tryPut(Probe key, Payload value, IntPredicate isLocked) {
    return put(key, value, Condition.unless(isLocked));
  }

  /** Like {@link #put}, but only if the key is live and has the expected value. */
  public Outcome compareAndSet(Probe key, byte[] expected, Payload value) {
    return put(key, value, Condition.ifValueIs(expected));
  }

  /** Like {@link #put}, and leases the new entry. */
  public Lease putAndRetain(Probe key, Payload value) {
    checkLength(key);
    return new Placement(engine, this, key, value, Condition.ALWAYS).runAndRetain();
  }

  /** Like {@link #get}, but leases the value instead of copying it. */
  public @Nullable Lease retain(Probe key) {
    return retain(key, 0);
  }

  @Nullable Lease retain(Probe key, long idleMillis) {
    Lease lease = engine.leases.retain(this, key, idleMillis);
    if (lease != null) {
      counters.hits.increment();
    }
    return lease;
  }

  /** Like {@link #retain}, but counts no hit. */
  public @Nullable Lease lease(Probe key) {
    return engine.leases.retain(this, key, 0);
  }

  /** Makes an entry that was put as {@linkplain Payload#held held} evictable. */
  public void release(Probe key) {
    writer.release(key);
  }

  private void checkLength(Probe key) {
    if (key.keyLength > MAX_KEY_LENGTH) {
      throw new IllegalArgumentException(
          "Cache %s was given a key of %d bytes, and the most is %d. Use a digest of it as the key."
              .formatted(this, key.keyLength, MAX_KEY_LENGTH));
    }
  }

  private Outcome put(Probe key, Payload value, Condition condition) {
    checkLength(key);
    if (engine.lanes.tryInsert(this, key, value, condition)) {
      return Outcome.CREATED;
    }
    if (writer.tryOverwrite(key, value, condition)) {
      counters.overwrites.increment();
      return Outcome.UPDATED;
    }
    return new Placement(engine, this, key, value, condition).run();
  }

  /** Removes a live entry. One that has expired is left to expire. */
  public boolean remove(Probe key) {
    return writer.remove(key, false);
  }

  /** Removes and counts an entry that has expired, with no offer. */
  public boolean removeExpired(Probe key) {
    return writer.remove(key, true);
  }

  /**
   * Changes the deadline of a live entry. Returns false if there is none, if it was stored with
   * {@link Deadlines#NEVER} and so has no room for one, or if it is held or was {@linkplain
   * Deadlines#heldUntil held for a time}: the caller may have read the entry that this one
   * replaced.
   */
  public boolean setDeadline(Probe key, long deadline) {
    return writer.setDeadline(key, deadline);
  }

  /** Removes every entry, with no offers. Entries put meanwhile may stay. */
  public void clear() {
    checkOpen();
    writer.clear();
  }

  /**
   * Evicts a live entry that is not leased or held, even from a cache that is not evictable.
   * Returns whether it is gone.
   */
  public boolean evict(Probe key) {
    return evictEntry(key);
  }

  /** Evicts the cache's next victim. Returns whether there was one and it is gone. */
  public boolean evictOne() {
    return evictEntry(null);
  }

  private boolean evictEntry(@Nullable Probe key) {
    Departure departure;
    ledger.lock.lock();
    try {
      checkOpen();
      long entry = key == null ? ledger.order.victim(share) : ledger.find(this, key);
      if (entry == NULL
          || ledger.entries.has(entry, Entries.PINNED | Entries.HELD)
          || (key != null && ledger.hasPassed(ledger.entries.deadline(entry)))
          || Offers.isTooDeep()) {
        return false;
      }
      departure = ledger.dropOrOffer(entry);
    } finally {
      ledger.lock.unlock();
    }
    return departure == null || Offers.makeAndSettle(ledger, departure);
  }

  /** Sets or, with null, removes the observer to which entries are offered before they go. */
  public void observe(Cause cause, @Nullable Consumer<Departure> observer) {
    if (cause == Cause.EVICTED) {
      evictionObserver = observer;
    } else {
      expiryObserver = observer;
    }
  }

  @Nullable Consumer<Departure> observer(Cause cause) {
    return closed ? null : cause == Cause.EVICTED ? evictionObserver : expiryObserver;
  }

  /** Returns the counts, which stay readable after closing. */
  public Stats stats() {
    ledger.lock.lock();
    try {
      return ledger.isClosed()
          ? counters.toStats(0, 0, 0, 0)
          : counters.toStats(index.size(), share.bytes(), heapBytes(), ledger.allocator.freeRuns());
    } finally {
      ledger.lock.unlock();
    }
  }

  /** Returns roughly the bytes that it can add before it has its most entries. Needs the lock. */
  long roomByCount() {
    long left = share.maxEntries() - index.size();
    return left > Integer.MAX_VALUE ? Long.MAX_VALUE : left * (share.bytes() / index.size());
  }

  long heapBytes() {
    return FIXED_HEAP_BYTES + index.heapBytes();
  }

  public boolean isClosed() {
    return closed;
  }

  void checkOpen() {
    if (closed) {
      throw new IllegalStateException(
          "Cache " + this + (ledger.isClosed() ? " is closed, with its pool" : " is closed"));
    }
  }

  /** Needs the pool's lock. Returns whether it was open. */
  boolean markClosed() {
    boolean wasOpen = !closed;
    closed = true;
    evictionObserver = null;
    expiryObserver = null;
    return wasOpen;
  }

  /** Removes every entry, with no offers, and gives up the cache's minimum. */
  @Override
  public void close() {
    ledger.lock.lock();
    try {
      if (!markClosed()) {
        return;
      }
    } finally {
      ledger.lock.unlock();
    }
    engine.dispose(this);
  }

  /** Empties a cache that is closed. */
  void empty() {
    writer.clear();
  }

  /** Returns the name in quotes, with control characters escaped, fit for a message or a log. */
  @Override
  public String toString() {
    return Names.quote(name);
  }
}
