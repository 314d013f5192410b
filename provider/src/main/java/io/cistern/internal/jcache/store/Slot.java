package io.cistern.internal.jcache.store;

import io.cistern.PoolFullException;
import java.util.function.IntPredicate;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * One key's place in a store, for one thread at a time. It encodes the key once, however many steps
 * an operation has, and remembers what the last {@link #read} found.
 */
public interface Slot<K, V> extends AutoCloseable {
  /** In place of a deadline: keep the one that the entry has. */
  long KEEP = Long.MIN_VALUE;

  /** What a read found. */
  enum Found {
    NOTHING,
    LIVE,
    EXPIRED
  }

  /** What a read fetches, and whether it counts. */
  enum Read {
    /** Fetches the value, and counts as a use of the entry. */
    USE,
    /** Fetches the value, and counts for neither statistics nor eviction. */
    PEEK,
    /** Fetches no value, and likewise does not count. */
    PRESENCE
  }

  K key();

  /** Returns a hash that equal keys share and that an outsider cannot steer for strings. */
  int hash();

  /** Returns false for a key that has no encoding. It can find an equal key, but not be stored. */
  boolean isUsable();

  /**
   * Lets {@link #stage} accept a key or value that has no encoding, if the store can keep it by
   * reference.
   */
  default void allowFallback() {}

  /** Looks the key up. */
  Found read(Read how);

  /**
   * Looks the key up as a {@link Read#USE}, for a get. The {@link #value} may then be a hot one,
   * which other callers have too.
   */
  default Found readForGet() {
    return read(Read.USE);
  }

  /**
   * Returns the value that the last read fetched, for the caller to keep, or null if it cannot be
   * decoded. Call it once for each read.
   */
  @Nullable V value();

  /** Returns the deadline that the last read found. */
  long deadline();

  /** Moves the deadline of the live entry that the last read found. Needs no key lock. */
  void touch(long deadline);

  /**
   * Makes the value ready to be stored, and changes nothing. Staging it again does no work.
   *
   * @throws CacheException if the key or the value has no encoding
   */
  void stage(V value);

  /**
   * Stores the staged value.
   *
   * @param deadline may be {@link #KEEP} if the last read found a live entry
   * @param held whether the entry is safe from eviction until it expires, is replaced or removed
   * @throws PoolFullException if it does not fit; the entry is then as it was
   */
  void store(long deadline, boolean held);

  /** Like {@link #store}, for a value that must not be found after a restart. It is not held. */
  default void storeForThisRun(long deadline) {
    store(deadline, false);
  }

  /**
   * Like {@link #store}, for an entry that never expires and is safe from eviction until the given
   * time. After that it is evicted like any other. A store that does not choose its own victims
   * only leaves out the deadline.
   */
  default void storeHeldUntil(long time) {
    store(Store.NEVER, true);
  }

  /**
   * Stores the staged value without the key lock, if that is safe and succeeds. Otherwise changes
   * nothing and returns false.
   *
   * @param ifNew the deadline if there is no live entry
   * @param ifLive the deadline if there is one, or {@link #KEEP}
   * @param isLocked tells whether the lock of a key with some hash is held
   */
  default boolean tryStore(long ifNew, long ifLive, IntPredicate isLocked) {
    return false;
  }

  /**
   * Ends the hold on the value that was just stored as held, and pins it, so that its bytes outlast
   * the entry. Returns null if the entry has gone already, or if the store cannot do that.
   */
  default @Nullable PinnedValue<V> pin() {
    return null;
  }

  /**
   * Returns the stamp of the value that the last read fetched. The store must have {@link
   * WriteStamps}.
   */
  default long stamp() {
    throw new UnsupportedOperationException("This store does not stamp its values");
  }

  /** Removes the entry, if there is one. */
  void remove();

  /**
   * Takes note of the removal of a key that has no entry. In a larger store it might have had one.
   */
  default void removeAbsent() {}

  /** Removes the expired entry that the last read found; returns false if it had already gone. */
  boolean expire();

  /** Removes, counts and logs the entry whose {@link #value} could not be decoded. */
  void discard();

  /** Returns a key that later changes to {@link #key} do not reach, if the store is by value. */
  K copyOfKey();

  /** Returns a value that later changes to this one do not reach, if the store is by value. */
  V copyOf(V value);

  /** Returns roughly the bytes of the key, the value read and the value staged, where known. */
  long weight();

  @Override
  void close();
}
