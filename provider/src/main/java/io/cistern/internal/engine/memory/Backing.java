package io.cistern.internal.engine.memory;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A source of memory for one pool. It serves one thread at a time. */
public interface Backing extends AutoCloseable {
  /** Opens RAM, or what {@code path} names, for a volatile pool. */
  static Backing open(@Nullable Path path, long size) {
    if (path == null) {
      return RamBacking.open(size);
    }
    try {
      return DaxDevice.at(path)
          .map(device -> DaxBacking.open(device, size))
          .orElseGet(() -> DirectoryBacking.open(path, size));
    } catch (IOException e) {
      throw new IllegalStateException("Could not examine the pool's path " + path + ": " + e, e);
    }
  }

  /** Returns the chunk that starts {@code offset} bytes into the pool. Its contents are unknown. */
  Chunk obtain(long offset, int bytes) throws IOException;

  /** Says that the pool has shrunk, and that a chunk which is about to be released is empty. */
  default void discard(long offset) {}

  /** Returns whether all chunks are to be obtained when the pool opens, not as it fills. */
  boolean isEager();

  /** Lets go of what remains once every chunk is released. */
  @Override
  void close();

  /**
   * A stretch of memory that starts on a cache line.
   *
   * @param release returns the memory; touching the buffer meanwhile or afterwards can crash the
   *     JVM
   */
  record Chunk(ByteBuffer buffer, Runnable release) {}
}
