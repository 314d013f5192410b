package io.cistern.internal.engine.persist;

import io.cistern.Eviction;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolSettings;
import io.cistern.internal.engine.PoolValidator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A directory in which a test opens persistent pools, on clocks and a boot that it controls. */
final class Place implements BeforeEachCallback, AfterEachCallback {
  static final long MIB = 1 << 20;

  private static final Logger LOGGER = Logger.getLogger("io.cistern");

  final List<String> warnings = new CopyOnWriteArrayList<>();
  final AtomicLong wall = new AtomicLong(1_700_000_000_000L);

  // What the next pool is opened with.
  Path path;
  long size = 8 * MIB;
  int extentSize;
  Eviction eviction = Eviction.ADAPTIVE;
  String version;
  boolean keepsAfterCrash;
  String boot = "first";

  private final AtomicLong nanos = new AtomicLong();
  private final List<Engine> opened = new ArrayList<>();
  private final Handler handler =
      new Handler() {
        @Override
        public void publish(LogRecord record) {
          if (record.getLevel().equals(Level.WARNING)) {
            warnings.add(record.getMessage());
          }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
      };
  private Path root;
  private int copies;

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    Path memory = Path.of("/dev/shm");
    // On a disk, each closing would wait for its files to be written.
    root =
        memory.toFile().getUsableSpace() > 512 * MIB
            ? Files.createTempDirectory(memory, "cistern")
            : Files.createTempDirectory("cistern");
    path = root.resolve("pool");
    LOGGER.addHandler(handler);
    LOGGER.setUseParentHandlers(false);
  }

  PoolSettings settings() {
    return new PoolSettings(
        size,
        path,
        extentSize,
        eviction,
        nanos::get,
        0,
        0,
        new PersistenceSettings(version, keepsAfterCrash, wall::get, boot));
  }

  Engine open() {
    Engine pool = Engine.open(settings());
    opened.add(pool);
    PoolValidator.validate(pool);
    return pool;
  }

  /** Checks the structures of the open pools, and closes them. */
  void close() {
    try {
      opened.forEach(PoolValidator::validate);
    } finally {
      opened.forEach(Engine::close);
      opened.clear();
    }
  }

  Engine reopen() {
    close();
    return open();
  }

  /** Lets time pass on both clocks. */
  void advance(Duration time) {
    nanos.addAndGet(time.toNanos());
    wall.addAndGet(time.toMillis());
  }

  /** Returns a copy of a directory, which is what a kill would leave of it now. */
  Path copyOf(Path directory) throws IOException {
    Path copy =
        Files.createDirectory(
            root.resolve("copy" + copies++),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    for (Path file : filesIn(directory)) {
      Files.copy(file, copy.resolve(file.getFileName()));
    }
    return copy;
  }

  /** Goes on with the files as a kill of the open pool would leave them. */
  void kill() throws IOException {
    Path left = copyOf(path);
    close();
    path = left;
  }

  static List<Path> filesIn(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.sorted().toList();
    }
  }

  static void delete(Path directory) throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    }
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    try {
      close();
    } finally {
      LOGGER.removeHandler(handler);
      LOGGER.setUseParentHandlers(true);
      delete(root);
    }
  }
}
