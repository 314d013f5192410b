package io.cistern.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.Pool;
import io.cistern.block.Block;
import io.cistern.block.BlockCache;
import io.cistern.block.BlockStore;
import io.cistern.block.Score;
import io.cistern.internal.engine.Threads;
import io.cistern.internal.engine.resize.MemoryGauge;
import io.cistern.jcache.CisternCachingProvider;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An interrupt closes a {@code FileChannel}. No use of a file may fail for that reason. */
class InterruptedFilesTest {
  private static final int TYPE = 13;

  @TempDir Path directory;

  private interface FileWork {
    void run() throws IOException;
  }

  @Test
  void blocksAreWrittenAndReadOnAnInterruptedThread() {
    whileInterrupted(() -> writeAndReadBlocks(directory.resolve("new/store"), 2));

    assertThat(directory.resolve("new/store/tmp")).isEmptyDirectory();
  }

  @Test
  void blocksAreWrittenAndReadWhileInterruptsKeepArriving() {
    underInterrupts(Integer.MAX_VALUE, () -> writeAndReadBlocks(directory.resolve("store"), 8));

    assertThat(directory.resolve("store/tmp")).isEmptyDirectory();
  }

  @Test
  void blocksAreKeptInAFileSystemThatHasNoAsynchronousChannels() throws IOException {
    try (FileSystem zip = newZip("blocks.zip")) {
      writeAndReadBlocks(zip.getPath("/store"), 2);
    }
  }

  @Test
  void aPoolInADirectoryOpensThoughInterruptsArriveMeanwhile() {
    underInterrupts(
        200,
        () -> {
          try (Pool pool = Pool.builder().path(directory).size(16 << 20).open()) {
            var cache = pool.newCache("cache").create();
            cache.put(Call.KEY, new byte[8 << 20]);
            assertThat(cache.get(Call.KEY)).hasSize(8 << 20);
          }
        });
  }

  @Test
  void settingsAreReadFromAJarOnAnInterruptedThread() throws IOException {
    try (FileSystem jar = newZip("app.jar")) {
      Files.writeString(
          jar.getPath("app.properties"), "cistern.pool.name=jar\ncistern.pool.size=3m");
    }
    URI settings = URI.create("jar:" + directory.resolve("app.jar").toUri() + "!/app.properties");

    whileInterrupted(
        () -> {
          try (var provider = new CisternCachingProvider()) {
            assertThat(provider.getCacheManager(settings, null).pool().size()).isEqualTo(3 << 20);
          }
        });
  }

  @Test
  void theMemoryIsReadOnAnInterruptedThread() throws IOException {
    Path proc = Files.createDirectory(directory.resolve("proc"));
    Files.writeString(proc.resolve("meminfo"), "MemTotal: 8 kB\nMemAvailable: 2 kB\n");

    whileInterrupted(
        () ->
            assertThat(new MemoryGauge(directory).read().orElseThrow().available())
                .isEqualTo(2048));
  }

  private FileSystem newZip(String name) throws IOException {
    return FileSystems.newFileSystem(directory.resolve(name), Map.of("create", "true"));
  }

  /** Creates a store, writes each block twice, and reads it through a newly opened store. */
  private static void writeAndReadBlocks(Path store, int count) throws IOException {
    List<Score> scores = new ArrayList<>();
    try (Pool pool = Pool.builder().size(8 << 20).open()) {
      try (BlockCache blocks = open(pool, store)) {
        for (int i = 0; i < 2 * count; i++) {
          byte[] contents = contents(i % count);
          try (Block block = blocks.allocate(TYPE, contents.length)) {
            block.put(0, contents);
            scores.add(block.write().join());
          }
        }
      }
      try (BlockCache blocks = open(pool, store)) {
        for (int i = 0; i < count; i++) {
          try (Block block = blocks.read(scores.get(i), TYPE)) {
            assertThat(block.bytes()).isEqualTo(contents(i));
          }
        }
      }
    }
  }

  private static BlockCache open(Pool pool, Path store) throws IOException {
    return BlockCache.builder(pool, "blocks", BlockStore.inDirectory(store))
        .maxBlockSize(1 << 20)
        .create();
  }

  private static byte[] contents(int seed) {
    byte[] contents = new byte[200_000];
    new Random(seed).nextBytes(contents);
    return contents;
  }

  private static void whileInterrupted(FileWork work) {
    Threads.finish(
        Threads.start(
            () -> {
              Thread.currentThread().interrupt();
              work.run();
              assertThat(Thread.interrupted()).as("still interrupted").isTrue();
              return null;
            }));
  }

  /** Interrupts the work again and again, up to {@code most} times, until it has ended. */
  private static void underInterrupts(int most, FileWork work) {
    var task =
        new FutureTask<Void>(
            () -> {
              work.run();
              return null;
            });
    var thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    var unused =
        Threads.start(
            () -> {
              for (int sent = 0; sent < most && !task.isDone(); sent++) {
                thread.interrupt();
                LockSupport.parkNanos(200_000);
              }
              return null;
            });
    Threads.finish(task);
  }
}
