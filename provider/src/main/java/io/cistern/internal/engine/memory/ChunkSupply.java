package io.cistern.internal.engine.memory;

import io.cistern.internal.engine.memory.Backing.Chunk;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The chunks that a pool has obtained from its backing, whether or not they are in use yet.
 * Obtaining one takes tens of milliseconds, so it has a lock of its own, and any thread may ask.
 */
final class ChunkSupply {
  private final Backing backing;
  private final long maxSize;
  private final int chunkSize;
  private final AtomicReferenceArray<@Nullable Chunk> chunks;

  /** Held while the backing is at work, and for every change to this object. */
  private final ReentrantLock lock = new ReentrantLock();

  private volatile long bytes;
  private boolean closed;

  ChunkSupply(Backing backing, long maxSize, int chunkSize, int chunkCount) {
    this.backing = backing;
    this.maxSize = maxSize;
    this.chunkSize = chunkSize;
    chunks = new AtomicReferenceArray<>(chunkCount);
  }

  /** Returns the size of all the chunks that it has. */
  long bytes() {
    return bytes;
  }

  @Nullable Chunk get(int index) {
    return chunks.get(index);
  }

  boolean isBusy() {
    return lock.isLocked();
  }

  /** Obtains the chunks that it lacks, lowest first, for as long as more are wanted. */
  void obtainWhile(BooleanSupplier wanted) throws IOException {
    lock.lock();
    try {
      for (int index = 0; wanted.getAsBoolean() && !closed; index++) {
        if (chunks.get(index) == null) {
          chunks.set(index, backing.obtain((long) index * chunkSize, lengthOf(index)));
          bytes = bytes() + lengthOf(index);
        }
      }
    } finally {
      lock.unlock();
    }
  }

  /** Hands a chunk over to the caller, who has to release it. */
  Chunk remove(int index) {
    lock.lock();
    try {
      bytes = bytes() - lengthOf(index);
      return Objects.requireNonNull(chunks.getAndSet(index, null));
    } finally {
      lock.unlock();
    }
  }

  int lengthOf(int index) {
    return (int) Math.min(chunkSize, maxSize - (long) index * chunkSize);
  }

  /** Releases every chunk, and closes the backing. */
  void close() {
    lock.lock();
    try {
      closed = true;
      for (int index = 0; index < chunks.length(); index++) {
        if (chunks.get(index) != null) {
          remove(index).release().run();
        }
      }
      backing.close();
    } finally {
      lock.unlock();
    }
  }
}
