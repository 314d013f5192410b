package io.cistern.internal.engine.storage;

import io.cistern.internal.engine.memory.Backing;
import io.cistern.internal.engine.memory.Backing.Chunk;
import io.cistern.internal.engine.memory.Chunks;
import io.cistern.internal.engine.memory.DirectoryBacking;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A persistent pool's files: a lock, the catalogue, and one for each chunk. A chunk's file starts
 * with a page that holds its number and its stamp. Like a volatile pool's, each file is written in
 * full before it is mapped.
 */
public final class DirectoryStorage implements Storage {
  private static final String LOCK = "cistern.lock";
  private static final String CATALOGUE = "cistern.catalogue";
  private static final String DRAFT = "cistern.new";
  private static final Pattern CHUNK = Pattern.compile("cistern\\.(\\d{5})");
  private static final int HEADER_BYTES = 4096;
  private static final int WRITE_SIZE = 256 << 10;

  private final Path directory;
  private final OwnerOnly files;
  private final DirectoryLock lock;
  private final Chunk catalogue;
  private volatile long stamp;

  private DirectoryStorage(Path directory, OwnerOnly files, DirectoryLock lock) throws IOException {
    this.directory = directory;
    this.files = files;
    this.lock = lock;
    catalogue = map(directory.resolve(CATALOGUE), CATALOGUE_BYTES);
  }

  static Storage open(Path path) throws IOException {
    OwnerOnly files = OwnerOnly.of(path);
    Path directory = path.toRealPath();
    DirectoryLock lock = DirectoryLock.take(directory.resolve(LOCK), files);
    try {
      return new DirectoryStorage(directory, files, lock);
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  /**
   * Deletes the persistent pool in a directory, if there is one, and returns whether there was. A
   * run that does not keep it up to date must call this.
   *
   * @throws IllegalStateException if that pool is open
   */
  public static boolean invalidate(Path path) throws IOException {
    if (!Files.exists(path.resolve(CATALOGUE), LinkOption.NOFOLLOW_LINKS)) {
      return false;
    }
    Path directory = path.toRealPath();
    // Nothing is read here, so it does not matter who could have written it.
    DirectoryLock lock = DirectoryLock.take(directory.resolve(LOCK), OwnerOnly.UNCHECKED);
    try (lock) {
      Files.deleteIfExists(directory.resolve(CATALOGUE));
      for (Path file : chunkFiles(directory).values()) {
        Files.delete(file);
      }
    }
    return true;
  }

  private static SortedMap<Integer, Path> chunkFiles(Path directory) throws IOException {
    SortedMap<Integer, Path> found = new TreeMap<>();
    try (DirectoryStream<Path> all = Files.newDirectoryStream(directory)) {
      for (Path file : all) {
        Matcher name = CHUNK.matcher(file.getFileName().toString());
        if (name.matches() && !Files.isDirectory(file, LinkOption.NOFOLLOW_LINKS)) {
          found.put(Integer.valueOf(name.group(1)), file);
        }
      }
    }
    return found;
  }

  /** Gives a file a length, and maps it. An interrupt does not stop that, and is left pending. */
  private Chunk map(Path path, int bytes) throws IOException {
    boolean interrupted = false;
    try {
      while (true) {
        interrupted |= Thread.interrupted();
        try (RandomAccessFile file = files.open(path)) {
          file.setLength(Math.min(bytes, file.length()));
          file.seek(file.length());
          byte[] zeros = new byte[(int) Math.min(WRITE_SIZE, bytes - file.length())];
          for (long left = bytes - file.length(); left > 0; left -= zeros.length) {
            file.write(zeros, 0, (int) Math.min(zeros.length, left));
          }
          return Chunks.map(file.getChannel(), bytes);
        } catch (ClosedByInterruptException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /**
   * The file gets its name only once it has its header, so that a kill leaves no sign of damage.
   */
  private void create(Path chunk, int number) throws IOException {
    Path draft = directory.resolve(DRAFT);
    try (RandomAccessFile file = files.open(draft)) {
      file.setLength(0);
      file.write(ByteBuffer.allocate(HEADER_BYTES).putLong(stamp).putInt(number).array());
    }
    Files.move(draft, chunk, StandardCopyOption.ATOMIC_MOVE);
  }

  @Override
  public ByteBuffer catalogue() {
    return catalogue.buffer();
  }

  @Override
  public void forceCatalogue() throws IOException {
    try (RandomAccessFile file = files.open(directory.resolve(CATALOGUE))) {
      file.getFD().sync();
    }
  }

  /** Returns the bytes that would be free without the chunks. */
  private long room() {
    File[] chunks = directory.toFile().listFiles((parent, name) -> CHUNK.matcher(name).matches());
    return directory.toFile().getUsableSpace()
        + (chunks == null ? 0 : Stream.of(chunks).mapToLong(File::length).sum());
  }

  @Override
  public void checkRoom(long size) {
    DirectoryBacking.checkRoom(directory, size, room());
  }

  @Override
  public int[] findChunks(
      int chunkSize, long span, LongPredicate isOwnStamp, Consumer<String> damage)
      throws IOException {
    int[] lengths = new int[(int) ((span + chunkSize - 1) / chunkSize)];
    for (Map.Entry<Integer, Path> each : chunkFiles(directory).entrySet()) {
      int number = each.getKey();
      String fault;
      try (RandomAccessFile file = files.open(each.getValue())) {
        long length = file.length() - HEADER_BYTES;
        if (length < 0) {
          fault = "is cut short";
        } else if (number >= lengths.length
            || !isOwnStamp.test(file.readLong())
            || file.readInt() != number) {
          fault = "is damaged, or from another pool or another time";
        } else {
          lengths[number] =
              (int) Math.min(length, Math.min(chunkSize, span - (long) number * chunkSize));
          continue;
        }
      }
      Files.delete(each.getValue());
      damage.accept(each.getValue().getFileName() + " " + fault);
    }
    return lengths;
  }

  @Override
  public boolean discardChunks() throws IOException {
    Collection<Path> chunks = chunkFiles(directory).values();
    for (Path file : chunks) {
      Files.delete(file);
    }
    return !chunks.isEmpty();
  }

  @Override
  public Backing backing(int chunkSize, long firstStamp) {
    stamp = firstStamp;
    return new Backing() {
      @Override
      public Chunk obtain(long offset, int bytes) throws IOException {
        if (!Files.exists(fileAt(offset))) {
          create(fileAt(offset), (int) (offset / chunkSize));
        }
        Chunk whole = map(fileAt(offset), HEADER_BYTES + bytes);
        return new Chunk(whole.buffer().slice(HEADER_BYTES, bytes), whole.release());
      }

      @Override
      public void discard(long offset) {
        try {
          Files.deleteIfExists(fileAt(offset));
        } catch (IOException ignored) {
          // Some systems cannot delete a mapped file. It is empty, and only takes space.
        }
      }

      private Path fileAt(long offset) {
        return directory.resolve(String.format(Locale.ROOT, "cistern.%05d", offset / chunkSize));
      }

      @Override
      public boolean isEager() {
        return true;
      }

      @Override
      public void close() {}

      @Override
      public String toString() {
        return directory.toString();
      }
    };
  }

  @Override
  public void stamp(long newStamp, boolean force) throws IOException {
    stamp = newStamp;
    for (Path path : chunkFiles(directory).values()) {
      try (RandomAccessFile file = files.open(path)) {
        file.writeLong(newStamp);
        if (force) {
          file.getFD().sync();
        }
      }
    }
  }

  @Override
  public Path scratchDirectory(long bytes, long newSize) {
    boolean fitsHere = directory.toFile().getUsableSpace() > bytes && room() - bytes > newSize;
    return fitsHere ? directory : Path.of(System.getProperty("java.io.tmpdir"));
  }

  @Override
  public void close() {
    try (lock) {
      catalogue.release().run();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String toString() {
    return directory.toString();
  }
}
