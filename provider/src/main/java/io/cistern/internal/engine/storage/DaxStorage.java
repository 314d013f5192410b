package io.cistern.internal.engine.storage;

import io.cistern.internal.engine.memory.Backing;
import io.cistern.internal.engine.memory.Backing.Chunk;
import io.cistern.internal.engine.memory.DaxBacking;
import io.cistern.internal.engine.memory.DaxDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.LongPredicate;

/**
 * A persistent pool on a DAX device: the catalogue, and then the chunks side by side. They cannot
 * be mixed up with another pool's, so they need no stamps. Stores reach the medium as they leave
 * the processor's caches, which Java cannot hasten for this kind of mapping.
 */
public final class DaxStorage implements Storage {
  /** A chunk's first tag is within this many bytes of its start, whatever the unit. */
  private static final int FIRST_TAG_END = (1 << 16) + Long.BYTES;

  private final DaxDevice device;
  private final Backing whole;
  private final Chunk catalogue;

  /** The end of the chunks that were found. What lies beyond is left from other times. */
  private long stored;

  private DaxStorage(DaxDevice device, Backing whole) throws IOException {
    this.device = device;
    this.whole = whole;
    catalogue = whole.obtain(0, CATALOGUE_BYTES);
  }

  public static Storage open(DaxDevice device) throws IOException {
    OwnerOnly.checkDevice(device.path());
    Backing whole =
        DaxBacking.openAsItIs(
            device,
            Math.max(CATALOGUE_BYTES, device.size() / device.alignment() * device.alignment()));
    try {
      return new DaxStorage(device, whole);
    } catch (IOException | RuntimeException e) {
      whole.close();
      throw e;
    }
  }

  @Override
  public ByteBuffer catalogue() {
    return catalogue.buffer();
  }

  @Override
  public void forceCatalogue() {}

  private long room() {
    return device.size() / device.alignment() * device.alignment() - CATALOGUE_BYTES;
  }

  @Override
  public void checkRoom(long size) {
    if (size > room()) {
      throw new IllegalArgumentException(
          "The pool wants %d bytes of %s, which holds %d beside the catalogue. Lower cistern.pool.size."
              .formatted(size, device.path(), room()));
    }
  }

  @Override
  public int[] findChunks(
      int chunkSize, long span, LongPredicate isOwnStamp, Consumer<String> damage) {
    stored = Math.min(span, room());
    int[] lengths = new int[(int) ((stored + chunkSize - 1) / chunkSize)];
    Arrays.setAll(lengths, chunk -> (int) Math.min(chunkSize, stored - (long) chunk * chunkSize));
    return lengths;
  }

  @Override
  public boolean discardChunks() {
    stored = 0;
    return false;
  }

  @Override
  public Backing backing(int chunkSize, long stamp) {
    return new Backing() {
      @Override
      public Chunk obtain(long offset, int bytes) throws IOException {
        Chunk chunk = whole.obtain(CATALOGUE_BYTES + offset, bytes);
        if (offset + bytes > stored) {
          int start = (int) Math.max(0, stored - offset);
          chunk.buffer().put(start, new byte[Math.min(FIRST_TAG_END, bytes - start)]);
        }
        return chunk;
      }

      @Override
      public boolean isEager() {
        return true;
      }

      @Override
      public void close() {}

      @Override
      public String toString() {
        return whole.toString();
      }
    };
  }

  @Override
  public void stamp(long stamp, boolean force) {}

  @Override
  public Path scratchDirectory(long bytes, long newSize) {
    return Path.of(System.getProperty("java.io.tmpdir"));
  }

  @Override
  public void close() {
    catalogue.release().run();
    whole.close();
  }

  @Override
  public String toString() {
    return whole.toString();
  }
}
