package io.cistern;

import io.cistern.internal.engine.PoolBuilder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalDouble;

/**
 * Memory outside the Java heap that many caches share. One size covers them all, with their keys,
 * indexes and bookkeeping, and space flows to the cache that makes the best use of it. Safe for
 * many threads. Its contents do not outlive it, unless it is {@linkplain Builder#persistent
 * persistent}.
 *
 * <p>Only Cistern implements it and its builder, and a later release may add methods.
 */
public interface Pool extends AutoCloseable {
  /** Starts describing a pool. */
  static Builder builder() {
    return new PoolBuilder();
  }

  /** Starts describing a cache of bytes in this pool. */
  ByteCache.Builder newCache(String name);

  /** Returns the pool's present size in bytes. */
  long size();

  /**
   * Changes the size while the pool is in use. Shrinking evicts in the usual order, with callbacks
   * on this thread, moves the entries that stay, and returns memory to the system in chunks of up
   * to 32 MiB. An elastic pool goes on following the machine's memory afterwards.
   *
   * @param bytes from 1 MiB, or the minimum of an elastic pool, to the size it was opened with
   * @throws IllegalStateException if what cannot be evicted does not fit that size
   */
  void resize(long bytes);

  /** Returns the counts of all the pool's caches together. */
  Stats stats();

  /**
   * Estimates the hit ratio, from 0 to 1, that the reads of the last ten to fifteen minutes would
   * have had in a pool of another size. It takes it that the application puts what it misses.
   *
   * @param bytes from a quarter to four times the present {@link #size}
   * @return nothing for a size outside that range, until there have been enough reads to go by, or
   *     if the {@linkplain Builder#forecast forecast} is off
   */
  OptionalDouble hitRatioAt(long bytes);

  /**
   * Writes one self-contained HTML page, with the forecast, how the caches share the pool, and each
   * cache's figures and settings. It shows no key, value or password. The text is ASCII.
   */
  void writeReport(Appendable out) throws IOException;

  /**
   * Writes the {@linkplain #writeReport(Appendable) page} to a file, which it creates or replaces.
   */
  void writeReport(Path file) throws IOException;

  /**
   * Closes every cache and returns the memory to the system at once. A persistent pool is written
   * out. Operations under way finish or throw {@link IllegalStateException}. Closing again does
   * nothing, nor does closing the pool of a cache manager.
   */
  @Override
  void close();

  /** Describes a pool. Every setting has a default. */
  interface Builder {
    /**
     * Sets the size in bytes, from 1 MiB to 1 TiB, which is rounded up to a multiple of 4,096. The
     * default is 256 MiB, or an eighth of the memory that the process may use if that is less.
     */
    Builder size(long bytes);

    /**
     * Makes the pool elastic: it grows toward its size while the machine or container has memory to
     * spare, and under pressure shrinks as far as this. It needs Linux.
     */
    Builder minSize(long bytes);

    /**
     * Keeps the pool in a directory, where all its space is reserved at once, or on a {@code
     * /dev/dax} device. The default is RAM, committed as the pool fills.
     */
    Builder path(Path path);

    /**
     * Sets the unit of allocation, a power of two from 8 to 65,536. A pool has at most
     * 2<sup>32</sup> units, and the default is the smallest that allows; 4,096 suits a disk.
     */
    Builder extentSize(int bytes);

    /**
     * Sets whether the pool samples its requests for {@link Pool#hitRatioAt}. By default it does.
     */
    Builder forecast(boolean on);

    /** Sets how room is made. The default is {@link Eviction#ADAPTIVE}. */
    Builder eviction(Eviction eviction);

    /**
     * Keeps the pool's contents in its {@link #path}, and reopens those that are there. A cache
     * that is then created finds the entries that the last one of its name had. The directory is
     * created if it is missing, and must be writable by this user alone.
     */
    Builder persistent(boolean persistent);

    /**
     * Sets any text, such as a schema's version. Contents that were stored under another are
     * dropped.
     */
    Builder version(String version);

    /**
     * Sets whether a persistent pool is reopened after its process was killed, too. By default it
     * is only after {@link Pool#close}, since a process that is killed between changing its data
     * and changing its cache leaves a stale entry.
     */
    Builder keepAfterCrash(boolean keep);

    /**
     * Opens the pool.
     *
     * @throws IllegalArgumentException if a setting is out of range or the path is not usable
     * @throws IllegalStateException if the system cannot provide the space, or a persistent pool is
     *     in use or could have been written by another user
     */
    Pool open();
  }
}
