package io.cistern;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A cache from bytes to bytes in a {@link Pool}. Keys and values are copied in and out, and may be
 * empty. Safe for many threads: a read returns a whole value that was put under its key, or misses.
 * Once the cache or its pool is closed, every operation on entries throws {@link
 * IllegalStateException}.
 *
 * <p>Only Cistern implements it and its builder, and a later release may add methods.
 */
@SuppressWarnings("exports") // Users need not have JSpecify.
public interface ByteCache extends AutoCloseable {
  /** Returns the name it was created with. */
  String name();

  /**
   * Inserts or replaces an entry, evicting as much as that needs.
   *
   * @throws PoolFullException if no room can be made; the key then keeps its old value
   * @throws IllegalArgumentException if the key is 16 MiB or longer
   */
  void put(byte[] key, byte[] value);

  /**
   * Like {@link #put(byte[], byte[])}, and says how dear the value is to rebuild, in any unit that
   * the cache's entries share. Under {@link Eviction#ADAPTIVE}, at equal use, each doubling of the
   * cost keeps an entry longer. A put without a cost has a cost of zero.
   */
  void put(byte[] key, byte[] value, long cost);

  /** Like {@link #put(byte[], byte[], long)}, and leases the value that it puts. */
  Lease putAndRetain(byte[] key, byte[] value, long cost);

  /** Like {@link #get}, but holds the value in place instead of copying it. */
  @Nullable Lease retain(byte[] key);

  /** Replaces the value, as a put does, only if it equals {@code expected}. Atomic. */
  Swap compareAndSet(byte[] key, byte[] expected, byte[] value);

  /**
   * Adds to a value that is a decimal number in ASCII, such as {@code -42}, and puts the sum in the
   * same form. Atomic.
   *
   * @return the sum, or nothing if the key is absent
   * @throws NumberFormatException if the value is not such a number; it stays as it is
   * @throws ArithmeticException if the sum is beyond a {@code long}; the value stays as it is
   */
  OptionalLong increment(byte[] key, long delta);

  /**
   * Like {@link #put(byte[], byte[])}, but returns false and changes nothing if the key is present.
   */
  boolean putIfAbsent(byte[] key, byte[] value);

  /** Returns a copy of the value, or null on a miss. */
  byte @Nullable [] get(byte[] key);

  /**
   * Copies as much of the value as fits, from {@code offset} on, and advances the buffer's
   * position. It allocates nothing. If a write to the key races with it, bytes between the new
   * position and the limit may be zeroed.
   *
   * @return the size of the whole value, or -1 on a miss
   */
  long read(byte[] key, long offset, ByteBuffer into);

  /** Returns the size of the value, or -1. This is not a read: it is not counted as a use. */
  long sizeOf(byte[] key);

  /** Removes an entry, with no callback. Returns whether there was one. */
  boolean remove(byte[] key);

  /** Removes every entry, with no callback. Entries put meanwhile may stay. */
  void clear();

  /**
   * Evicts an entry, with the callback. Returns false if it is absent, leased or already being
   * evicted.
   */
  boolean evict(byte[] key);

  /**
   * Evicts the entry of this cache that the policy values least, with the callback. Returns false
   * if there is none, as is always so for a cache that cannot evict.
   */
  boolean evictOne();

  /** Returns this cache's counts. */
  Stats stats();

  /**
   * Frees the name, and removes every entry, with no callback. In a persistent pool the entries are
   * kept instead, for the next cache of this name: {@link #clear} first to delete them. Closing
   * again does nothing.
   */
  @Override
  void close();

  /** Describes a cache. Sizes count all the bytes of the pool it takes, its index included. */
  interface Builder {
    /**
     * Sets the size down to which other caches may evict it. What it does not use of this is lent
     * to caches that can give it back.
     */
    Builder minSize(long bytes);

    /** Sets the size at which it evicts its own entries, even if the pool has room. */
    Builder maxSize(long bytes);

    /** Given false, keeps entries until they are removed or expire. It may still evict others. */
    Builder evictable(boolean evictable);

    /**
     * Sets whether a {@linkplain Pool.Builder#persistent persistent} pool keeps this cache, as it
     * does by default. If not, it also deletes what it has kept under this name.
     */
    Builder persistent(boolean persistent);

    /** Expires an entry this long after it was last put. It excludes {@link #tti}. */
    Builder ttl(Duration timeToLive);

    /** Expires an entry this long after it was last put or read. It excludes {@link #ttl}. */
    Builder tti(Duration timeToIdle);

    /**
     * Calls back with the key of each entry that is evicted, on the thread that needs the space and
     * under no lock. The entry stays readable until the callback returns. The callback may use any
     * cache; its puts may evict in turn, four levels deep, and past that throw {@link
     * PoolFullException}. What it throws is logged. It is not called for entries that expire.
     */
    Builder onEvict(BiConsumer<ByteCache, byte[]> callback);

    /**
     * Calls back with the key of each read that misses, on the reading thread. If the callback puts
     * that key, the read returns that value; such a put does not throw when the value does not fit.
     * What the callback throws reaches the reader.
     */
    Builder onMiss(BiConsumer<ByteCache, byte[]> callback);

    /**
     * Creates the cache.
     *
     * @throws IllegalArgumentException if the name is taken or the pool cannot grant the minimum
     */
    ByteCache create();
  }
}
