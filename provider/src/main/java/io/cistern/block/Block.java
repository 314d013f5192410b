package io.cistern.block;

import io.cistern.PoolFullException;
import java.util.concurrent.CompletableFuture;

/**
 * One reference to a block, which stays in the pool until all are closed. A block is either
 * <i>local</i>, and can change, or <i>global</i>, and cannot. All references to a local block see
 * its changes, and see it become global.
 *
 * <p>Safe for many threads. A range outside the block throws {@link IndexOutOfBoundsException}.
 * {@link IllegalStateException} comes from any use once the reference or its cache is closed, and
 * from a change to a block that is global, discarded or being written.
 *
 * <p>Only Cistern implements it, and a later release may add methods.
 */
public interface Block extends AutoCloseable {
  /** Returns the hash of a global block, or the local score of a local one. */
  Score score();

  /** Returns the type, from 0 to 255, whose meaning is the application's. */
  int type();

  /** Returns the number of bytes. */
  int size();

  /** Returns a copy of the contents. */
  byte[] bytes();

  /** Copies {@code length} bytes from {@code offset} on into an array at {@code position}. */
  void read(int offset, byte[] into, int position, int length);

  /** Overwrites part of a local block. Each call stores the whole block again. */
  void put(int offset, byte[] bytes);

  /**
   * Cuts a local block short, or extends it with zeros.
   *
   * @throws PoolFullException if there is no room; the block is then as it was
   */
  void resize(int size);

  /** Marks a local block, for the application to see. The mark goes when the block is written. */
  void markDirty();

  /** Returns whether the block is local and was marked. */
  boolean isDirty();

  /**
   * Hands a local block to the cache's {@linkplain BlockCache.Writer writer}. If that succeeds the
   * block is global, and its address is free. If it fails, the block stays local and whole. For a
   * block that is global or being written, nothing more is written.
   *
   * @return the global score, or the writer's failure
   */
  CompletableFuture<Score> write();

  /** Returns a new local block with the type and contents of this one. */
  Block copy();

  /** Gives up a local block unwritten, and frees its space and its address. */
  void discard();

  /** Returns another reference to this block, to be closed on its own. */
  Block duplicate();

  /** Lets go of the block. A local one stays, at its address. Closing again does nothing. */
  @Override
  void close();
}
