package io.cistern.internal.block;

import static java.util.Objects.requireNonNull;

import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.block.Score;
import io.cistern.internal.block.PooledBlocks.LocalBlock;
import io.cistern.internal.support.Mutex;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The state that all open references to one block share.
 *
 * <p>A local block is always read from and stored to the {@link PooledBlocks} as a whole. It cannot
 * change while it is being written, so the score that the writer was given stays true. After a
 * successful write it is global and leased; after a failed one it is local as before. The writer
 * runs under no lock. A {@link BlockReference} must hold {@link #lock} when it calls a method here.
 */
final class OpenBlock {
  final PoolBlockCache cache;
  final int type;
  final Mutex lock = new Mutex();
  volatile Score score;

  private int referenceCount;
  private @Nullable CompletableFuture<Score> writing;
  private @Nullable Lease lease;

  /** The contents of a written block, if another thread took its room in the pool. */
  private byte @Nullable [] heapContents;

  OpenBlock(PoolBlockCache cache, Score score, int type, @Nullable Lease lease) {
    this.cache = cache;
    this.score = score;
    this.type = type;
    this.lease = lease;
  }

  BlockReference open() {
    lock.lock();
    try {
      var reference = new BlockReference(this);
      cache.blocks.references.add(reference);
      referenceCount++;
      return reference;
    } finally {
      lock.unlock();
    }
  }

  /** Returns null if the block was written or discarded since it was looked up. */
  @Nullable BlockReference openIfLocal() {
    return lock.<@Nullable BlockReference>call(
        () -> score.isLocal() && cache.blocks.has(score) ? open() : null);
  }

  void release() {
    if (--referenceCount == 0 && lease != null) {
      lease.close();
    }
  }

  int size() {
    return lease == null ? bytes().length : PooledBlocks.sizeOf(lease);
  }

  byte[] bytes() {
    if (lease == null) {
      return heapContents == null ? local().contents() : heapContents.clone();
    }
    byte[] contents = new byte[size()];
    lease.read(0, contents, 0, contents.length);
    return contents;
  }

  void read(int offset, byte[] into, int position, int length) {
    if (lease == null) {
      System.arraycopy(bytes(), offset, into, position, length);
    } else {
      lease.read(Objects.checkFromIndexSize(offset, length, size()), into, position, length);
    }
  }

  boolean isDirty() {
    return score.isLocal() && local().dirty();
  }

  void put(int offset, byte[] bytes) {
    change(
        block -> {
          int size = block.contents().length;
          if (offset < 0 || bytes.length > size - offset) {
            throw new IndexOutOfBoundsException(
                "A block of %d bytes cannot take %d at offset %d. To make it longer, resize it."
                    .formatted(size, bytes.length, offset));
          }
          System.arraycopy(bytes, 0, block.contents(), offset, bytes.length);
          return block;
        });
  }

  void resize(int size) {
    cache.checkSize(size);
    change(block -> new LocalBlock(Arrays.copyOf(block.contents(), size), type, block.dirty()));
  }

  void markDirty() {
    change(block -> new LocalBlock(block.contents(), type, true));
  }

  void discard() {
    checkChangeable();
    cache.freeAddress(score);
  }

  private void change(UnaryOperator<LocalBlock> change) {
    checkChangeable();
    cache.blocks.putLocal(score, change.apply(local()));
  }

  private void checkChangeable() {
    if (!score.isLocal() || writing != null) {
      throw new IllegalStateException(
          "Block %s is %s, and cannot change. Change a copy()."
              .formatted(score, writing == null ? "global" : "being written"));
    }
  }

  private LocalBlock local() {
    LocalBlock block = cache.blocks.local(score);
    if (block == null) {
      throw new IllegalStateException("Local block " + score.address() + " was discarded.");
    }
    return block;
  }

  /** Freezes the block for writing, and returns what to run once the lock is released. */
  Runnable beginWrite(CompletableFuture<Score> result) {
    if (!score.isLocal()) {
      return () -> result.complete(score);
    }
    CompletableFuture<Score> earlier = writing;
    if (earlier != null) {
      return () -> forward(earlier, result);
    }
    byte[] contents = local().contents();
    // The write has a future of its own, because the caller could cancel theirs.
    var outcome = new CompletableFuture<Score>();
    writing = outcome;
    referenceCount++;
    return () -> {
      forward(outcome, result);
      write(contents, outcome);
    };
  }

  private void write(byte[] contents, CompletableFuture<Score> outcome) {
    Score global = score;
    CompletionStage<?> stage;
    try {
      global = cache.hash.apply(contents);
      stage =
          requireNonNull(cache.writer.write(global, type, contents), "The writer gave no stage.");
    } catch (IOException | RuntimeException | Error e) {
      stage = CompletableFuture.failedFuture(e);
    }
    Score written = global;
    forward(
        stage
            .whenComplete((ignored, failure) -> endWrite(failure == null ? written : null))
            .thenApply(ignored -> written),
        outcome);
  }

  private void endWrite(@Nullable Score global) {
    lock.lock();
    try {
      writing = null;
      if (global != null) {
        becomeGlobal(global);
      }
    } finally {
      release();
      lock.unlock();
    }
  }

  /** Gives up the local entry first, so that a cache full of local blocks can still write them. */
  private void becomeGlobal(Score global) {
    byte[] contents = local().contents();
    cache.freeAddress(score);
    score = global;
    try {
      lease = cache.admit(global, type, contents);
    } catch (PoolFullException taken) {
      heapContents = contents;
    }
  }

  private static void forward(CompletionStage<Score> from, CompletableFuture<Score> to) {
    var unused =
        from.handle(
            (score, failure) ->
                failure == null ? to.complete(score) : to.completeExceptionally(failure));
  }
}
