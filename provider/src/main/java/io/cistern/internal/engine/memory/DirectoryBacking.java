package io.cistern.internal.engine.memory;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.UUID;

/**
 * Mapped files in a directory, one per chunk. Each is owner-only, is unlinked as it is opened, and
 * is written in full before it is mapped: a store to a sparse mapping on a full disk would crash
 * the JVM. No descriptor stays open, so an interrupt has nothing to close.
 */
public final class DirectoryBacking implements Backing {
  private static final Set<OpenOption> OPTIONS = Set.of(CREATE_NEW, READ, WRITE, DELETE_ON_CLOSE);
  private static final int WRITE_SIZE = 256 << 10;

  private final Path directory;

  private DirectoryBacking(Path directory) {
    this.directory = directory;
  }

  static Backing open(Path directory, long size) {
    if (!Files.isDirectory(directory)) {
      throw new IllegalArgumentException(
          "The pool's path %s %s. Set cistern.pool.path to a directory or a /dev/dax device."
              .formatted(
                  directory, Files.exists(directory) ? "is not a directory" : "does not exist"));
    }
    checkRoom(directory, size, directory.toFile().getUsableSpace());
    return new DirectoryBacking(directory);
  }

  public static void checkRoom(Path directory, long size, long free) {
    if (free < size) {
      throw new IllegalStateException(
          ("The pool wants %d bytes in %s, which has %d free. Make room there, lower"
                  + " cistern.pool.size, or choose another cistern.pool.path.")
              .formatted(size, directory, free));
    }
  }

  /** Maps a new file. An interrupt does not stop it, and is left pending. */
  static Chunk reserve(Path directory, int bytes) throws IOException {
    boolean interrupted = false;
    try {
      while (true) {
        interrupted |= Thread.interrupted();
        try (FileChannel file = create(directory)) {
          ByteBuffer zeros = ByteBuffer.allocate(WRITE_SIZE);
          for (int written = 0; written < bytes; ) {
            written += file.write(zeros.clear().limit(Math.min(WRITE_SIZE, bytes - written)));
          }
          return Chunks.map(file, bytes);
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

  private static FileChannel create(Path directory) throws IOException {
    Path file = directory.resolve("cistern-" + UUID.randomUUID());
    if (!directory.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      return FileChannel.open(file, OPTIONS);
    }
    return FileChannel.open(
        file,
        OPTIONS,
        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
  }

  @Override
  public Chunk obtain(long offset, int bytes) throws IOException {
    return reserve(directory, bytes);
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
}
