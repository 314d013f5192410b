package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.internal.engine.resize.Governor;
import io.cistern.internal.engine.resize.MemoryGauge;
import io.cistern.internal.engine.resize.MemoryGauge.Reading;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Drives an elastic pool with made-up files of the kind that Linux provides. */
class ElasticTest {
  @RegisterExtension final Pools pools = new Pools();
  @TempDir Path root;

  private void write(String file, Object content) throws IOException {
    Path path = root.resolve(file);
    Files.createDirectories(path.getParent());
    Files.writeString(path, content + "\n");
  }

  private void machine(long totalMib, long availableMib) throws IOException {
    write(
        "proc/meminfo",
        "MemTotal:  %d kB\nMemFree:  1 kB\nMemAvailable:  %d kB"
            .formatted(totalMib << 10, availableMib << 10));
  }

  private Reading read() {
    return new MemoryGauge(root).read().orElseThrow();
  }

  @Test
  void outsideAContainerTheMachineCounts() throws IOException {
    assertThat(new MemoryGauge(root).read()).isEmpty();
    machine(1000, 300);
    write("proc/pressure/memory", "some avg10=12.50 avg60=1.00\nfull avg10=3.00 avg60=0.00");
    assertThat(read()).isEqualTo(new Reading(1000 * MIB, 300 * MIB, 12.5, "/proc/meminfo"));
  }

  @Test
  void theTightestVersion2GroupCountsLessItsInactiveFiles() throws IOException {
    machine(1000, 300);
    write("proc/self/cgroup", "0::/pod/app");
    write("sys/fs/cgroup/pod/app/memory.max", "max");
    write("sys/fs/cgroup/pod/app/memory.current", 5);
    write("sys/fs/cgroup/pod/memory.max", 100 * MIB);
    write("sys/fs/cgroup/pod/memory.current", 90 * MIB);
    write("sys/fs/cgroup/pod/memory.stat", "active_file 7\ninactive_file " + 30 * MIB);
    assertThat(read())
        .isEqualTo(new Reading(100 * MIB, 40 * MIB, 0, "/sys/fs/cgroup/pod/memory.max"));

    machine(1000, 20);
    assertThat(read().limit()).isEqualTo(1000 * MIB);
  }

  @ParameterizedTest
  @ValueSource(strings = {"/pod/app", "/pod", ""})
  void aThrottlingLimitCountsAtAnyLevel(String group) throws IOException {
    machine(1000, 900);
    write("proc/self/cgroup", "0::/pod/app");
    for (String level : List.of("/pod/app", "/pod", "")) {
      write("sys/fs/cgroup" + level + "/memory.max", 200 * MIB);
      write("sys/fs/cgroup" + level + "/memory.high", "max");
      write("sys/fs/cgroup" + level + "/memory.current", 104 * MIB);
    }
    assertThat(read().available()).isEqualTo(96 * MIB);

    write("sys/fs/cgroup" + group + "/memory.high", 100 * MIB);
    assertThat(read())
        .isEqualTo(new Reading(100 * MIB, -4 * MIB, 0, "/sys/fs/cgroup" + group + "/memory.high"));

    write("sys/fs/cgroup" + group + "/memory.high", 300 * MIB);
    assertThat(read().limit()).isEqualTo(200 * MIB);
  }

  @Test
  void aGroupsOwnStallsCountThoughTheMachineShowsFew() throws IOException {
    machine(1000, 900);
    write("proc/pressure/memory", "some avg10=0.50 avg60=0.10");
    write("proc/self/cgroup", "0::/pod/app");
    write("sys/fs/cgroup/pod/memory.high", 100 * MIB);
    write("sys/fs/cgroup/pod/memory.current", 85 * MIB);
    write("sys/fs/cgroup/pod/app/memory.pressure", "some avg10=40.00 avg60=9.00");

    assertThat(read().stalled()).isEqualTo(40);
  }

  @Test
  void aThrottledPoolShrinksAndSaysWhyOnce() throws IOException {
    machine(1000, 900);
    write("proc/self/cgroup", "0::/app");
    write("sys/fs/cgroup/app/memory.max", 200 * MIB);
    write("sys/fs/cgroup/app/memory.high", 100 * MIB);
    write("sys/fs/cgroup/app/memory.current", 10 * MIB);
    try (Logs logs = new Logs()) {
      Engine pool = pools.openElastic(4 * MIB, 64 * MIB, root);
      ByteCache cache = pool.newCache("cache").create();
      for (int key = 0; key < 700; key++) {
        cache.put(key(key), new byte[100_000]);
      }
      assertThat(logs.messages()).isEmpty();

      write("sys/fs/cgroup/app/memory.current", 104 * MIB);
      for (int second = 0; second < 5; second++) {
        pools.advance(Duration.ofSeconds(1));
        pool.maintain();
      }

      assertThat(pool.size()).isEqualTo(4 * MIB);
      assertThat(logs.messages())
          .singleElement()
          .asString()
          .contains("from 64 MiB to 40 MiB", "/sys/fs/cgroup/app/memory.high", "0 of 100 MiB");
    }
  }

  @Test
  void aPoolThatStartsBelowItsSizeSaysWhy() throws IOException {
    machine(100, 32);
    try (Logs logs = new Logs()) {
      pools.openElastic(4 * MIB, 16 * MIB, root);

      assertThat(logs.messages())
          .singleElement()
          .asString()
          .contains("12 MiB of its 16 MiB", "/proc/meminfo", "32 of 100 MiB");
    }
  }

  @Test
  void aVersion1GroupCountsEvenUnderTheHostsPath() throws IOException {
    machine(1000, 300);
    write("proc/self/cgroup", "5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", 100 * MIB);
    write("sys/fs/cgroup/memory/memory.usage_in_bytes", 90 * MIB);
    write("sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file " + 5 * MIB);
    assertThat(read())
        .isEqualTo(
            new Reading(100 * MIB, 15 * MIB, 0, "/sys/fs/cgroup/memory/memory.limit_in_bytes"));

    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712");
    assertThat(read().limit()).isEqualTo(1000 * MIB);
  }

  @Test
  void thePoolFollowsTheMemoryWithinItsBoundsAndDoesNotFlap() throws IOException {
    machine(100, 32);
    Engine pool = pools.openElastic(4 * MIB, 16 * MIB, root);
    ByteCache cache = pool.newCache("cache").create();

    assertThat(sizes(pool, cache, 68, 5)).containsOnly(12 * MIB);
    assertThat(sizes(pool, cache, 50, 5)).containsOnly(16 * MIB);
    // Neighbours that come and go shrink it once, and it waits before it grows again.
    assertThat(sizes(pool, cache, 76, 5)).containsOnly(4 * MIB);
    assertThat(sizes(pool, cache, 50, 20)).containsOnly(4 * MIB);
    assertThat(sizes(pool, cache, 95, 5)).containsOnly(4 * MIB);
    assertThat(pool.state.memory.committed()).isEqualTo(4 * MIB);
    assertThat(sizes(pool, cache, 70, 60)).isSorted().startsWith(4 * MIB).endsWith(10 * MIB);
    for (int others = 66; others <= 79; others++) {
      assertThat(sizes(pool, cache, others, 2)).containsOnly(10 * MIB);
    }
  }

  @Test
  void stallsMakeItShrinkSooner() {
    Governor governor = new Governor(1, 100);
    assertThat(governor.next(new Reading(1000, 150, 1, ""), 100, 100, 0)).isEqualTo(100);
    assertThat(governor.next(new Reading(1000, 150, 20, ""), 100, 100, 0)).isEqualTo(50);
  }

  @Test
  void withNothingToReadThePoolKeepsItsSizeAndSaysSo() {
    try (Logs logs = new Logs()) {
      assertThat(pools.openElastic(4 * MIB, 16 * MIB, root).size()).isEqualTo(16 * MIB);
      assertThat(logs.messages()).anyMatch(message -> message.contains("cistern.pool.min-size"));
    }
  }

  /**
   * Keeps the pool full beside others that use so much of 100 MiB, and notes its size each second.
   */
  private List<Long> sizes(Engine pool, ByteCache cache, long othersMib, int seconds)
      throws IOException {
    List<Long> sizes = new ArrayList<>();
    for (int i = 0; i < seconds; i++) {
      for (int key = 0; key < 170; key++) {
        cache.put(key(key), new byte[100_000]);
      }
      machine(100, 100 - othersMib - pool.state.memory.committed() / MIB);
      pools.advance(Duration.ofSeconds(1));
      pool.maintain();
      sizes.add(pool.size());
    }
    return sizes;
  }
}
