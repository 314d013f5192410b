package io.cistern.internal.engine;

import io.cistern.Lease;
import io.cistern.Stats;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Outcome;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.entry.StoredKey;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.lease.Leases;
import io.cistern.internal.engine.persist.StoredCache;
import io.cistern.internal.engine.read.EntryReader;
import io.cistern.internal.engine.read.FastReader;
import io.cistern.internal.engine.read.HitRecorder;
import io.cistern.internal.engine.read.HotReader;
import io.cistern.internal.engine.read.KeyCursor;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.OfferedEntry;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.engine.write.Condition;
import io.cistern.internal.engine.write.EntryChanges;
import io.cistern.internal.engine.write.Puts;
import io.cistern.internal.report.Inventory;
import io.cistern.internal.support.Iterators;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One cache in a pool, as the engine sees it: keys are a hash and exact bytes, and values are
 * bytes. Each operation is atomic. Once it or its pool is closed, operations throw {@link
 * IllegalStateException}.
 */
public final class Keyspace implements AutoCloseable {
  /** The length of the longest key. */
  public static final int MAX_KEY_LENGTH = Entries.MAX_KEY_LENGTH;

  final CacheState cache;

  /** What a persistent pool has stored of it, or null if it is not kept. */
  final @Nullable StoredCache record;

  /** Its place in the pool's report, unless a cache manager reports on it. */
  volatile Inventory.@Nullable Listing listing;

  private final PoolState pool;
  private final Space space;
  private final Leases leases;

  private final HitRecorder hits;
  private final FastReader fastReader;
  private final EntryReader reader;
  private final HotReader hotReader;
  private final Puts puts;
  private final RequestedEvictions evictions;
  private final Sampling sampling;
  private final EntryChanges changes;
  private final Consumer<Keyspace> onClear;
  private final Consumer<Keyspace> onClose;

  Keyspace(
      Space space,
      Leases leases,
      Housekeeper housekeeper,
      CacheState cache,
      @Nullable StoredCache record,
      Consumer<Keyspace> onClear,
      Consumer<Keyspace> onClose) {
    this.record = record;
    this.onClear = onClear;
    this.space = space;
    this.leases = leases;
    this.cache = cache;
    this.onClose = onClose;
    pool = space.pool;

    evictions = new RequestedEvictions(space, cache);
    sampling = new Sampling(pool, cache);
    hits = new HitRecorder(pool, cache);
    reader = new EntryReader(pool, cache, hits);
    fastReader = new FastReader(pool, cache, hits, reader);
    hotReader = new HotReader(pool, cache, hits);
    puts = new Puts(space, cache, hits, leases, housekeeper);
    changes = new EntryChanges(space, cache, housekeeper);
  }

  /** Returns the pool's seeded hash of a key's bytes. */
  public int hash(byte[] key, int length) {
    return pool.hasher.hash(key, length);
  }

  /** Points a probe at a key that is known by its bytes alone. */
  public Probe aim(Probe probe, byte[] key, int length) {
    return pool.hasher.aim(probe, key, length);
  }

  /** Returns a new probe for such a key. */
  public Probe probe(byte[] key) {
    return aim(new Probe(0), key, key.length);
  }

  /** Returns whether a persistent pool keeps its entries over a restart. */
  public boolean isKept() {
    return record != null;
  }

  /** Returns whether its own entries can be evicted; not so in a pool that never evicts. */
  public boolean isEvictable() {
    return cache.share.isEvictable();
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

  /** Like {@link #get(Probe)}, and leaves the entry at least {@code idleMillis} to live. */
  public byte @Nullable [] get(Probe key, long idleMillis) {
    return get(key.hash(), key.key(), key.keyLength(), key, idleMillis);
  }

  byte @Nullable [] get(int hash, byte[] key, int keyLength, @Nullable Probe out, long idleMillis) {
    byte[] value = fastReader.copy(hash, key, keyLength, out, idleMillis);

    if (value != null) {

      sampling.hit(
          hash, (long) keyLength + (out == null ? value.length : out.valueLength()), idleMillis);
    }
    return value;
  }

  /** Returns what serves hits from the decoded copies of this cache's entries. */
  public HotReader hot() {
    return hotReader;
  }

  /** Copies what fits of a value from an offset on, as a use. Returns its length, or -1. */
  long read(byte[] key, long idleMillis, long offset, ByteBuffer into) {
    int hash = hash(key, key.length);
    long length = reader.range(hash, key, key.length, null, idleMillis, offset, into);
    if (length != EntryReader.ABSENT) {

      sampling.hit(hash, key.length + length, idleMillis);
    }
    return length;
  }

  /** Returns the length of a live value, or -1, and leaves no trace. */
  long sizeOf(byte[] key) {
    return reader.range(hash(key, key.length), key, key.length, null, EntryReader.PEEK, 0, null);
  }

  public void countMiss(int hash) {

    sampling.miss(hash);
  }

  /** Like {@link #get}, but leaves no trace, and returns the value of an expired entry too. */
  public byte @Nullable [] peek(Probe key) {
    return reader.copy(key.hash(), key.key(), key.keyLength(), key, EntryReader.PEEK);
  }

  /** Returns whether a key is live. It fills in the probe, but copies nothing. */
  public boolean contains(Probe key) {
    return reader.range(key.hash(), key.key(), key.keyLength(), key, EntryReader.PEEK, 0, null)
        != EntryReader.ABSENT;
  }

  /** Returns the stored keys that have a hash, those that have expired too. */
  public List<StoredKey> keysWithHash(int hash) {
    if (fastReader.surelyLacks(hash)) {
      return List.of();
    }
    List<StoredKey> keys = new ArrayList<>(0);
    long position = Index.positionOf(hash);
    KeyCursor.collect(pool, cache, position, position + 1, true, keys);
    return keys;
  }

  /** Returns the live keys. One that is present throughout comes exactly once. */
  public Iterator<StoredKey> keys() {
    cache.checkOpen();
    return Iterators.untilNull(new KeyCursor(pool, cache)::next);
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
    Lease lease = puts.putAndRetain(key, value);
    sampling.put(key, value);
    return lease;
  }

  /** Like {@link #get}, but leases the value instead of copying it. */
  public @Nullable Lease retain(Probe key) {
    return retain(key, 0);
  }

  @Nullable Lease retain(Probe key, long idleMillis) {
    Lease lease = leases.retain(cache, key, hits, idleMillis);
    if (lease != null) {

      sampling.hit(key.hash(), key.keyLength() + lease.size(), idleMillis);
    }
    return lease;
  }

  /** Like {@link #retain}, but counts no hit. */
  public @Nullable Lease retainUncounted(Probe key) {
    return leases.retain(cache, key, hits, 0);
  }

  /** Makes an entry that was put as {@linkplain Payload#held held} evictable. */
  public void endHold(Probe key) {
    changes.endHold(key);
  }

  /** Lets a leased entry that was put as held be found after a restart. Until then none is. */
  public void confirm(Lease lease) {
    if (isKept()) {
      leases.confirm(lease);
    }
  }

  private void checkLength(Probe key) {
    if (key.keyLength() > MAX_KEY_LENGTH) {
      throw new IllegalArgumentException(
          "Cache %s was given a key of %d bytes, and the most is %d. Use a digest of it as the key."
              .formatted(this, key.keyLength(), MAX_KEY_LENGTH));
    }
  }

  private Outcome put(Probe key, Payload value, Condition condition) {
    checkLength(key);
    Outcome outcome = puts.put(key, value, condition);
    if (outcome == Outcome.CREATED || outcome == Outcome.UPDATED) {
      sampling.put(key, value);
    }
    return outcome;
  }

  /** Removes a live entry. One that has expired is left to expire. */
  public boolean remove(Probe key) {
    noteRemoval(key);
    return changes.remove(key, false);
  }

  /** Tells the forecast that the caller removes a key, which a larger pool might still have had. */
  public void noteRemoval(Probe key) {
    sampling.remove(key.hash());
  }

  /** Likewise for every key. */
  public void noteRemovalOfAll() {
    cache.sample.clear();
  }

  /** Removes and counts an entry that has expired, with no offer. */
  public boolean removeExpired(Probe key) {
    return changes.remove(key, true);
  }

  /**
   * Changes the deadline of a live entry. Returns false if there is none, if it was stored with
   * {@link Deadlines#NEVER} and so has no room for one, or if it is held or was {@linkplain
   * Deadlines#heldUntil held for a time}: the caller may have read the entry that this one
   * replaced.
   */
  public boolean setDeadline(Probe key, long deadline) {
    sampling.retime(key.hash(), deadline);
    return changes.setDeadline(key, deadline);
  }

  /** Removes every entry, with no offers. Entries put meanwhile may stay. */
  public void clear() {
    cache.checkOpen();
    noteRemovalOfAll();
    onClear.accept(this);
  }

  /**
   * Evicts a live entry that is not leased or held, even from a cache that is not evictable.
   * Returns whether it is gone.
   */
  public boolean evict(Probe key) {
    return evictions.evict(key);
  }

  /** Evicts the cache's next victim. Returns whether there was one and it is gone. */
  public boolean evictOne() {
    return evictions.evict(null);
  }

  /**
   * Changes the cache's minimum and maximum, and returns the eviction of what no longer fits.
   *
   * @throws IllegalArgumentException if either cannot be granted; nothing has then changed
   */
  public Runnable setSizes(long minSize, long maxSize) {
    return evictions.setSizes(new Quota(minSize, maxSize, cache.share.maxEntries(), isEvictable()));
  }

  /** Tells a persistent pool that entries may lack a deadline from now on. */
  public void allowEternal() {
    if (record != null) {
      record.allowEternal();
    }
  }

  /** Sets or, with null, removes the observer to which entries are offered before they go. */
  public void observe(Cause cause, @Nullable Consumer<OfferedEntry> observer) {
    cache.observe(cause, observer);
  }

  /** Returns the counts, which stay readable after closing. */
  public Stats stats() {
    return space.statsOf(cache);
  }

  public boolean isClosed() {
    return cache.isClosed();
  }

  /** Gives up the cache's minimum, and removes every entry, with no offers, unless it is kept. */
  @Override
  public void close() {
    pool.lock.lock();
    try {
      if (!cache.markClosed()) {
        return;
      }
    } finally {
      pool.lock.unlock();
    }
    noteRemovalOfAll();
    onClose.accept(this);
  }

  /** Removes every entry, even of a cache that is closed. */
  void empty() {
    changes.clear();
  }

  /** Returns the name in quotes, with control characters escaped, fit for a message or a log. */
  @Override
  public String toString() {
    return cache.toString();
  }
}
