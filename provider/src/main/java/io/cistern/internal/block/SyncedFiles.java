package io.cistern.internal.block;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Writes and syncs files in ways that an interrupt neither stops nor clears.
 *
 * <p>An interrupt closes a {@link FileChannel}, and trying again could go on for as long as
 * interrupts arrive. The streams of {@link Files} ignore interrupts but cannot sync. So the syncing
 * is left to an {@link AsynchronousFileChannel}, whose {@code force} runs on the caller's thread
 * and ignores them too.
 */
final class SyncedFiles {
  /** The JDK copies each write through a direct buffer as large, which then stays on the thread. */
  private static final int MOST_PER_WRITE = 64 << 10;

  private SyncedFiles() {}

  /** Creates a file, and returns once its contents are on the disk. */
  static void create(Path file, byte[] contents) throws IOException {
    // The channel is open before the first write, so that it hears of every write that fails.
    try (var channel = AsynchronousFileChannel.open(file, CREATE_NEW, WRITE);
        OutputStream out = Files.newOutputStream(file, WRITE)) {
      for (int done = 0; done < contents.length; done += MOST_PER_WRITE) {
        out.write(contents, done, Math.min(MOST_PER_WRITE, contents.length - done));
      }
      channel.force(true);
    } catch (UnsupportedOperationException noAsynchronousChannels) {
      // A file system other than the default one, such as that of a zip file.
      Files.write(file, contents, CREATE_NEW, WRITE, SYNC);
    }
  }

  /** Puts a directory's entries on the disk. Only POSIX systems can open a directory for that. */
  static void sync(Path directory) throws IOException {
    if (!directory.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      return;
    }
    try (var channel = AsynchronousFileChannel.open(directory, READ)) {
      channel.force(true);
    } catch (UnsupportedOperationException noAsynchronousChannels) {
      try (FileChannel channel = FileChannel.open(directory, READ)) {
        channel.force(true);
      }
    }
  }
}
