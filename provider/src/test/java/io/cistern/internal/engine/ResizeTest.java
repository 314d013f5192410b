package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.cistern.ByteCache;
import io.cistern.Lease;
import io.cistern.Pool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResizeTest {
  @RegisterExtension final Pools pools = new Pools();
  private final Engine pool = pools.open(16 * MIB);
  private final ByteCache cache = pool.newCache("cache").ttl(Duration.ofHours(1)).create();

  private long committed() {
    return pool.state.memory.committed();
  }

  @Test
  void shrinkingKeepsTheHotEntriesAndGrowingUsesTheSpaceAgain() {
    fill(cache, 0, 50_000, 250);
    for (int key = 0; key < 48_000; key += 10) {
      cache.get(key(key));
    }

    pool.resize(3 * MIB);
    PoolValidator.validate(pool);

    assertThat(pool.size()).isEqualTo(3 * MIB);
    assertThat(committed()).isEqualTo(4 * MIB);
    assertThat(pool.stats().poolBytes()).isBetween(29 * MIB / 10, 3 * MIB);
    for (int key = 0; key < 48_000; key += 10) {
      assertThat(cache.get(key(key))).isEqualTo(value(key, 250));
    }
    fill(cache, 100_000, 150_000, 250);
    assertThat(pool.stats().poolBytes()).isLessThan(3 * MIB);

    pool.resize(16 * MIB);
    fill(cache, 200_000, 260_000, 250);
    assertThat(pool.stats().poolBytes()).isGreaterThan(15 * MIB);
  }

  @Test
  void shrinkingCallsOnEvictAndMovesWhatCannotBeEvicted() {
    AtomicInteger heard = new AtomicInteger();
    ByteCache observed = pool.newCache("o").onEvict((c, k) -> heard.incrementAndGet()).create();
    ByteCache pinned = pool.newCache("pinned").evictable(false).create();
    fill(observed, 0, 12_000, 1000);
    fill(pinned, 0, 1000, 1000);
    pinned.put(key(-1), value(-1, 2_500_000));

    assertThatIllegalStateException()
        .isThrownBy(() -> pool.resize(3 * MIB))
        .withMessageContainingAll("3145728", "cannot be evicted");
    assertThat(heard).hasValue(0);
    pool.resize(8 * MIB);

    assertThat(heard.get() + observed.stats().entries()).isEqualTo(12_000);
    assertThat(committed()).isEqualTo(8 * MIB);
    assertThat(present(pinned, 0, 1000)).isEqualTo(1000);
    assertThat(pinned.get(key(-1))).isEqualTo(value(-1, 2_500_000));
  }

  @Test
  void aChunkUnderALeaseGoesBackWhenTheLeaseDoes() throws IOException {
    fill(cache, 0, 14_000, 1000);
    try (Lease lease = cache.retain(key(13_999))) {
      pool.resize(2 * MIB);
      assertThat(committed()).isEqualTo(4 * MIB);
      assertThat(lease.inputStream().readAllBytes()).isEqualTo(value(13_999, 1000));
    }
    pool.resize(2 * MIB);
    assertThat(committed()).isEqualTo(2 * MIB);
  }

  @Test
  void aLeaseThatOutlivesItsCacheWhileItsChunkIsEmptiedHoldsTheChunk() throws IOException {
    ByteCache doomed = pool.newCache("doomed").create();
    AtomicReference<Lease> taken = new AtomicReference<>();
    ByteCache large =
        pool.newCache("large")
            .onEvict(
                (self, key) -> {
                  taken.set(doomed.retain(key(1)));
                  doomed.close();
                })
            .create();
    // The third chunk gets the end of an entry that is too large to move, and then the leased one.
    fill(cache, 0, 2, 2_090_000);
    fill(cache, 2, 3, 1_500_000);
    doomed.put(key(1), value(1, 200_000));
    cache.remove(key(1));
    cache.remove(key(2));
    large.put(key(0), new byte[3_500_000]);
    cache.clear();

    pool.resize(4 * MIB);

    try (Lease lease = taken.get()) {
      assertThat(lease.inputStream().readAllBytes()).isEqualTo(value(1, 200_000));
    }
    pool.resize(4 * MIB);
    assertThat(committed()).isEqualTo(4 * MIB);
  }

  @Test
  void aSizeOutOfRangeIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> pool.resize(17 * MIB))
        .withMessageContainingAll("1048576", "16777216");
    assertThatIllegalArgumentException().isThrownBy(() -> pool.resize(0));
  }

  @Test
  void readsAndLeasesStayWholeWhileThePoolBreathes() {
    AtomicBoolean done = new AtomicBoolean();
    Threads.race(
        5,
        thread -> {
          Random random = new Random(thread);
          try {
            for (int i = 0; thread == 0 && i < 12; i++) {
              fill(cache, i * 1000L, i * 1000L + 1000, 12_000);
              pool.resize((2 + random.nextInt(4)) * MIB);
              pool.resize(16 * MIB);
            }
            while (thread > 0 && !done.get()) {
              use(random.nextInt(30_000), random);
            }
          } finally {
            done.set(true);
          }
        });
    assertThat(cache.stats().hits()).isGreaterThan(1000);
    pool.resize(2 * MIB);
  }

  private void use(long key, Random random) {
    byte[] value = cache.get(key(key));
    if (value == null) {
      cache.put(key(key), value(key, random.nextInt(1000)));
    } else if (random.nextBoolean()) {
      try (Lease lease = cache.retain(key(key))) {
        value = new byte[lease == null ? 0 : (int) lease.size()];
        if (lease != null) {
          lease.read(0, value, 0, value.length);
        }
      }
    }
    assertThat(value == null || Bytes.isValueOf(key, value)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @EnabledOnOs(OS.LINUX)
  void theResidentSizeOfTheProcessFalls(boolean inDirectory, @TempDir Path directory)
      throws IOException {
    String[] path = inDirectory ? new String[] {directory.toString()} : new String[0];
    ChildJvm child =
        ChildJvm.run(
            Shrink.class,
            List.of("-Xms32m", "-Xmx32m", "-XX:+AlwaysPreTouch", "-XX:MaxDirectMemorySize=1g"),
            path);
    assertThat(child.output()).matches("\\d+");
    assertThat(Integer.parseInt(child.output())).isGreaterThan(224);
  }

  /** Prints by how many MiB the resident size falls when 320 MiB shrink to 64. */
  static final class Shrink {
    public static void main(String[] arguments) throws IOException {
      Pool.Builder builder = Pool.builder().size(320 * MIB);
      try (Pool pool =
          (arguments.length > 0 ? builder.path(Path.of(arguments[0])) : builder).open()) {
        ByteCache cache = pool.newCache("cache").create();
        byte[] value = new byte[10_000];
        for (int key = 0; key < 40_000; key++) {
          cache.put(key(key), value);
        }
        long before = residentKib();
        pool.resize(64 * MIB);
        System.out.println((before - residentKib()) / 1024);
      }
    }

    private static long residentKib() throws IOException {
      String status = Files.readString(Path.of("/proc/self/status"));
      return Long.parseLong(status.replaceAll("(?s).*VmRSS:\\s*(\\d+).*", "$1"));
    }
  }
}
