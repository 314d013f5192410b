package io.cistern.internal.engine.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.cistern.internal.support.LinuxFiles;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Holds a directory for one pool, by a lock on a file that names the holder. The system releases it
 * when the process ends, however that happens.
 */
final class DirectoryLock implements AutoCloseable {
  private static final int MAX_HOLDER_BYTES = 300;

  /**
   * The lock files that this class has open. Closing any descriptor of a file releases all of the
   * process's locks on it, so a second pool in this JVM must not open and close one.
   */
  private static final Map<Path, RandomAccessFile> OPEN = new HashMap<>();

  private static final Set<Path> HELD = new HashSet<>();

  private final Path path;

  private DirectoryLock(Path path) {
    this.path = path;
  }

  /** Locks a file in a directory, or throws naming the holder. */
  static DirectoryLock take(Path path, OwnerOnly files) throws IOException {
    synchronized (OPEN) {
      if (HELD.contains(path)) {
        throw refusal(path, "another pool of this process, " + ProcessHandle.current().pid());
      }
      RandomAccessFile file =
          OPEN.containsKey(path) ? requireNonNull(OPEN.get(path)) : files.open(path);
      OPEN.put(path, file);
      var lock = new DirectoryLock(path);
      try {
        if (file.getChannel().tryLock() == null) {
          throw refusal(path, holderIn(file));
        }
        file.setLength(0);
        file.write(describeProcess().getBytes(UTF_8));
        HELD.add(path);
        return lock;
      } catch (OverlappingFileLockException e) {
        // Another class loader's copy of this class holds it, so the file has to stay open.
        throw refusal(
            path, "another application in this process, " + ProcessHandle.current().pid());
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    }
  }

  private static String describeProcess() {
    ProcessHandle process = ProcessHandle.current();
    String host =
        LinuxFiles.read("/proc/sys/kernel/hostname")
            .or(() -> Optional.ofNullable(System.getenv("COMPUTERNAME")))
            .orElse("an unknown host");
    return "process %d on %s%s"
        .formatted(
            process.pid(),
            host,
            process.info().startInstant().map(start -> ", started at " + start).orElse(""));
  }

  private static String holderIn(RandomAccessFile file) throws IOException {
    byte[] text = new byte[MAX_HOLDER_BYTES];
    file.seek(0);
    int length = file.read(text);
    return length <= 0
        ? "a process that is just starting"
        : new String(text, 0, length, UTF_8).replaceAll("[^ -~]", "?");
  }

  private static IllegalStateException refusal(Path path, String holder) {
    return new IllegalStateException(
        "The persistent pool in %s is held by %s. Let that end first, or choose another cistern.pool.path. The lock ends with its process, so never delete its file."
            .formatted(path.getParent(), holder));
  }

  @Override
  public void close() throws IOException {
    synchronized (OPEN) {
      HELD.remove(path);
      RandomAccessFile file = OPEN.remove(path);
      if (file != null) {
        file.close();
      }
    }
  }
}
