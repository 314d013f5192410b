package io.cistern.block;

import io.cistern.Pool;
import io.cistern.PoolFullException;
import io.cistern.internal.block.BlockCacheBuilder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * {@linkplain Block Blocks} in a pool, in front of a {@link BlockStore}. Safe for many threads.
 *
 * <p>Only global blocks with no open reference are evicted. When the others leave no room, {@link
 * PoolFullException} lists their scores and reference counts.
 *
 * <p>Only Cistern implements it and its builder, and a later release may add methods.
 */
@SuppressWarnings("exports") // Users need not have JSpecify.
public interface BlockCache extends AutoCloseable {
  /** Starts describing a cache. The name is for messages. */
  static Builder builder(Pool pool, String name, BlockStore store) {
    return new BlockCacheBuilder(pool, name, store);
  }

  /** Returns a new local block of zeros, with a type from 0 to 255. */
  Block allocate(int type, int size);

  /**
   * Returns the block that has a local or a global score, or null if there is none. A global block
   * that is not in the pool is fetched from the store and verified.
   *
   * @throws IllegalArgumentException if the block is local and has another type
   * @throws UncheckedIOException if the store fails, or gives contents that do not match the score
   */
  @Nullable Block read(Score score, int type);

  /** Returns the local block at an address, or null if there is none. */
  default @Nullable Block read(int address, int type) {
    return read(localScore(address), type);
  }

  /** Returns the local score of an address. {@link Score#address} goes the other way. */
  Score localScore(int address);

  /** Drops every block from the pool, and so loses the local ones. Closing again does nothing. */
  @Override
  void close();

  /** Takes a block to the store, at once or in the background. */
  @FunctionalInterface
  interface Writer {
    /** Returns a stage that completes when the store can read the block, or else fails. */
    CompletionStage<?> write(Score score, int type, byte[] contents) throws IOException;
  }

  /** Describes a block cache. Every setting has a default. */
  interface Builder {
    /** Sets the size of the largest block, up to 64 MiB. The default is 64 KiB. */
    Builder maxBlockSize(int bytes);

    /** Sets the bytes of the pool that the cache may take. The default is no limit. */
    Builder maxSize(long bytes);

    /** Names blocks by SHA-1, as Venti does, and not by SHA-256. */
    Builder sha1();

    /** Sets how blocks are written. The default calls the store on the caller's thread. */
    Builder writer(Writer writer);

    /** Creates the cache. */
    BlockCache create();
  }
}
