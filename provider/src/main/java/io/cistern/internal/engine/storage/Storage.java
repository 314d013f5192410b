package io.cistern.internal.engine.storage;

import io.cistern.internal.engine.memory.Backing;
import io.cistern.internal.engine.memory.DaxDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongPredicate;

/**
 * Where a persistent pool lies, held against every other pool until it is closed.
 *
 * <p>A <em>stamp</em> is a random number that the catalogue and all the chunks share, and that
 * changes whenever the pool opens or closes. A file from another pool, or from this one at another
 * time, has a different one.
 */
public interface Storage extends AutoCloseable {
  int CATALOGUE_BYTES = 2 << 20;

  /**
   * Opens and locks what a path names.
   *
   * @throws IllegalStateException if another pool holds it, or another user could have written it
   */
  static Storage open(Path path) throws IOException {
    Optional<DaxDevice> device = DaxDevice.at(path);
    return device.isPresent() ? DaxStorage.open(device.get()) : DirectoryStorage.open(path);
  }

  /** Returns the catalogue's bytes, whatever they are. They are zeros in a new directory. */
  ByteBuffer catalogue();

  /** Returns once the catalogue would survive a reboot. */
  void forceCatalogue() throws IOException;

  /** Throws unless a pool of this size can be had, counting the space of the chunks there now. */
  void checkRoom(long size);

  /**
   * Returns the length of each chunk of a pool, or zero where it has none, and discards all others.
   *
   * @param span the end of the pool's addresses
   * @param damage is told of each file that does not belong
   */
  int[] findChunks(int chunkSize, long span, LongPredicate isOwnStamp, Consumer<String> damage)
      throws IOException;

  /** Discards every chunk, and returns whether it knows that there were any. None may be mapped. */
  boolean discardChunks() throws IOException;

  /**
   * Returns a backing of the chunks that were found, and of new ones that start with a zero tag.
   */
  Backing backing(int chunkSize, long stamp);

  /** Gives every chunk a stamp. If {@code force}, it returns once they would survive a reboot. */
  void stamp(long stamp, boolean force) throws IOException;

  /** Returns a directory in which to keep so many bytes while the chunks are replaced by others. */
  Path scratchDirectory(long bytes, long newSize);

  @Override
  void close();
}
