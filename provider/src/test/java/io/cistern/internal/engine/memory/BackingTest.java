package io.cistern.internal.engine.memory;

import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cistern.ByteCache;
import io.cistern.Pool;
import io.cistern.internal.engine.Bytes;
import io.cistern.internal.engine.Pools;
import io.cistern.internal.engine.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class BackingTest {
  @RegisterExtension final Pools pools = new Pools();
  @TempDir Path directory;

  @Test
  void ramIsCommittedAsItFills() {
    Failing backing = new Failing(Long.MAX_VALUE, false);
    ByteCache cache = pools.open(backing, 8 * MIB).newCache("cache").create();
    assertThat(backing.held).isZero();
    Bytes.fill(cache, 0, 1500, 1000);
    assertThat(backing.held).isEqualTo(2 * MIB);

    try (Backing ram = RamBacking.open(MIB)) {
      assertThat(ram.isEager()).isFalse();
    }
  }

  @Test
  void aThreadThatWaitsForMemoryHoldsUpNoOther() {
    CountDownLatch asked = new CountDownLatch(1);
    CountDownLatch granted = new CountDownLatch(1);
    Failing backing = new Failing(Long.MAX_VALUE, false);
    ByteCache cache = pools.open(backing, 8 * MIB).newCache("cache").create();
    Bytes.fill(cache, 0, 10, 100);
    backing.delay =
        () -> {
          asked.countDown();
          Threads.await(granted);
        };
    FutureTask<Long> large =
        Threads.start(
            () -> {
              cache.put(Bytes.key(-1), new byte[3 << 20]);
              return cache.sizeOf(Bytes.key(-1));
            });
    Threads.await(asked);

    Bytes.fill(cache, 10, 7000, 100);
    assertThat(cache.remove(Bytes.key(0))).isTrue();
    assertThat(cache.stats().entries()).isEqualTo(6999);

    granted.countDown();
    assertThat(Threads.finish(large)).isEqualTo(3 << 20);
  }

  @Test
  void aPoolThatIsDeniedMemoryEvictsWithinWhatItHas() {
    ByteCache cache = pools.open(new Failing(3 * MIB, false), 8 * MIB).newCache("cache").create();
    Bytes.fill(cache, 0, 10_000, 1000);
    assertThat(cache.stats().poolBytes()).isBetween(29 * MIB / 10, 3 * MIB);
    assertThat(cache.get(Bytes.key(9999))).isEqualTo(Bytes.value(9999, 1000));
  }

  @Test
  void aDiskThatFillsWhileThePoolOpensGetsItsSpaceBack() {
    Failing backing = new Failing(3 * MIB, true);
    assertThatIllegalStateException()
        .isThrownBy(() -> new Memory(backing, 8 * MIB, 8))
        .withMessageContainingAll("8388608", "No space left", "cistern.pool.size");
    assertThat(backing.held).isZero();
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aDirectorysFilesAreReservedUnlinkedAndPrivate() throws IOException {
    Pool pool = pools.watch(Pool.builder().size(4 * MIB).path(directory).extentSize(4096).open());
    List<String> mappings = mappings();
    assertThat(mappings).hasSize(4).allMatch(line -> line.endsWith("(deleted)"));
    assertThat(directory).isEmptyDirectory();

    ByteCache cache = pool.newCache("cache").create();
    Bytes.fill(cache, 0, 100, 100_000);
    assertThat(cache.get(Bytes.key(99))).isEqualTo(Bytes.value(99, 100_000));

    Path file = Path.of("/proc/self/map_files", mappings.get(0).split(" ", -1)[0]);
    // Only a privileged process may look at a file through its mapping.
    if (Files.isReadable(file)) {
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
          .isEqualTo("rw-------");
    }
    pool.close();
    assertThat(mappings()).isEmpty();
  }

  private List<String> mappings() throws IOException {
    return Files.readAllLines(Path.of("/proc/self/maps")).stream()
        .filter(line -> line.contains(directory.toString()))
        .toList();
  }

  @Test
  void aPathThatIsNoDirectoryIsRefused() throws IOException {
    Path missing = directory.resolve("missing");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Pool.builder().path(missing).open())
        .withMessageContainingAll(missing.toString(), "does not exist", "cistern.pool.path");
    Path file = Files.createFile(directory.resolve("file"));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Pool.builder().path(file).open())
        .withMessageContaining("is not a directory");
  }

  @Test
  void aPoolLargerThanItsDiskOrTheMachineIsRefused() {
    long size = 1L << 40;
    assumeTrue(directory.toFile().getUsableSpace() < size && MemoryLimit.ofProcess() < size);
    assertThatIllegalStateException()
        .isThrownBy(() -> Pool.builder().size(size).path(directory).open())
        .withMessageMatching(".*wants " + size + " bytes in .*, which has \\d+ free.*")
        .withMessageContaining(directory.toString());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Pool.builder().size(size).open())
        .withMessageContainingAll("" + MemoryLimit.ofProcess(), "cistern.pool.path");
  }

  @Test
  void ramBeyondTheDirectLimitWithNoMemoryBackedDirectoryNamesTheCures() {
    assertThatIllegalStateException()
        .isThrownBy(() -> RamBacking.open(8 * MIB, MIB, List.of(directory.resolve("missing"))))
        .withMessageContainingAll(
            "8388608", "Java 22", "MaxDirectMemorySize", "/dev/shm", "cistern.pool.path");
  }

  @Test
  void twoPoolsAreNotPromisedTheSameRam() {
    long gibibyte = 1L << 30;
    try (Backing first = RamBacking.open(600 * gibibyte, 1000 * gibibyte, List.of())) {
      assertThat(first).hasToString("RAM");
      assertThatIllegalStateException()
          .isThrownBy(() -> RamBacking.open(600 * gibibyte, 1000 * gibibyte, List.of()));
    }
    RamBacking.open(600 * gibibyte, 1000 * gibibyte, List.of()).close();
  }

  /** Real memory, up to a limit. */
  private static final class Failing implements Backing {
    private final long limit;
    private final boolean eager;
    long held;
    Runnable delay = () -> {};

    Failing(long limit, boolean eager) {
      this.limit = limit;
      this.eager = eager;
    }

    @Override
    public Chunk obtain(long offset, int bytes) throws IOException {
      delay.run();
      if (held + bytes > limit) {
        throw new IOException("No space left on device");
      }
      Chunk chunk = Chunks.allocate(bytes);
      held += bytes;
      return new Chunk(
          chunk.buffer(),
          () -> {
            held -= bytes;
            chunk.release().run();
          });
    }

    @Override
    public boolean isEager() {
      return eager;
    }

    @Override
    public void close() {}
  }
}
