package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.value;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.internal.engine.ChildJvm;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.persist.Ledger.Kind;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Kills a {@link Victim} at random moments, and checks what reopens against its {@link Ledger}.
 * Each run goes on from the files that the last kill left, and some are killed while they reopen
 * them.
 *
 * <p>A process that is stopped leaves the same files as one that is killed, and need not start
 * again. So before each kill it is also stopped several times, which finds rarer moments.
 */
@EnabledOnOs(OS.LINUX)
class KillTest {
  private static final boolean SOAK = Boolean.getBoolean("soak");
  private static final int KILLS = Integer.getInteger("kills", SOAK ? 200 : 20);
  private static final int STOPS_PER_KILL = Integer.getInteger("stops", SOAK ? 10 : 2);

  @RegisterExtension final Place place = new Place();

  private final SplittableRandom random = new SplittableRandom(1);
  private Path directory;
  private Ledger ledger;
  private long hits;

  @Test
  void whatHadReturnedHoldsAndTheRestHappenedWhollyOrNotAtAll() throws Exception {
    directory = place.path;
    Path file = directory.resolveSibling("ledger");
    ledger = new Ledger(file);
    place.keepsAfterCrash = true;
    place.boot = new PersistenceSettings(null, true, () -> 0).boot();

    for (int kill = 0; kill < KILLS; kill++) {
      Process victim =
          ChildJvm.start(
              Victim.class,
              List.of("-XX:+UseSerialGC"),
              directory.toString(),
              file.toString(),
              "" + kill);
      try (BufferedReader says = victim.inputReader()) {
        assertThat(says.readLine()).isEqualTo("starting");
        if (kill % 5 != 4) {
          assertThat(says.readLine()).isEqualTo("running");
          for (int stop = 0; stop < STOPS_PER_KILL; stop++) {
            stopAndCheck(victim);
          }
        }
        Thread.sleep(random.nextInt(400));
        assertThat(victim.isAlive() ? "" : says.lines().collect(Collectors.joining("\n")))
            .isEmpty();
        assertThat(victim.destroyForcibly().waitFor()).as("128 + SIGKILL").isEqualTo(137);
      } finally {
        victim.destroyForcibly().waitFor();
      }
      check();
    }

    System.out.printf(
        "%d kills: %d operations, %d compactions, %d extents evicted, %d resizes, %d clears, %d values checked%n",
        KILLS,
        ledger.get(Ledger.OPERATIONS),
        ledger.get(Ledger.COMPACTIONS),
        ledger.get(Ledger.EVICTIONS),
        ledger.get(Ledger.RESIZES),
        ledger.get(Ledger.CLEARS),
        hits);
    assertThat(
            Stream.of(Ledger.COMPACTIONS, Ledger.EVICTIONS, Ledger.RESIZES, Ledger.CLEARS)
                .map(ledger::get))
        .allMatch(count -> count > 0);
  }

  private void stopAndCheck(Process victim) throws Exception {
    Thread.sleep(random.nextInt(60));
    signal("STOP", victim);
    while (victim.isAlive() && !isStopped(victim)) {
      Thread.sleep(1);
    }
    check();
    signal("CONT", victim);
  }

  private static void signal(String name, Process process) throws Exception {
    new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start().waitFor();
  }

  private static boolean isStopped(Process process) {
    try {
      for (Path thread : Place.filesIn(Path.of("/proc/" + process.pid() + "/task"))) {
        if (!Files.readString(thread.resolve("stat")).contains(") T ")) {
          return false;
        }
      }
      return true;
    } catch (IOException threadHasEnded) {
      return false;
    }
  }

  /** Opens a copy, so that the next run finds the files as they were left. */
  private void check() throws IOException {
    place.path = place.copyOf(directory);
    place.wall.set(System.currentTimeMillis());
    Engine pool = place.open();
    for (Kind kind : Kind.values()) {
      check(kind, kind.createIn(pool));
    }
    place.close();
    Place.delete(place.path);
    assertThat(place.warnings).isEmpty();
  }

  private void check(Kind kind, ByteCache cache) {
    long clearing = kind == Kind.CLEARED ? ledger.get(Ledger.CLEARING) : 0;
    if (clearing == 2 || (clearing == 1 && cache.stats().entries() == 0)) {
      assertThat(cache.stats().entries()).isZero();
      return;
    }
    for (int key = 0; key < kind.keys; key++) {
      byte[] value = cache.get(key(key));
      long version = Ledger.versionOf(value);
      long acknowledged = ledger.get(Ledger.acknowledged(kind, key));
      long begun = ledger.get(Ledger.begun(kind, key));
      boolean allowed =
          version == acknowledged || version == begun || (value == null && kind == Kind.EVICTING);
      if (!allowed
          || (value != null && !Arrays.equals(value, Ledger.valueOf(kind, key, version)))) {
        throw new AssertionError(
            "Key %d of %s has version %d, after %d had returned and %d had begun"
                .formatted(key, kind, version, acknowledged, begun));
      }
      hits += value == null ? 0 : 1;
    }
  }
}
