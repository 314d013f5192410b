package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.persist.Place.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.internal.engine.ChildJvm;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Opening;
import io.cistern.internal.engine.PoolSettings;
import io.cistern.internal.engine.PoolValidator;
import io.cistern.internal.engine.memory.DaxDevice;
import io.cistern.internal.engine.storage.DaxStorage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** A persistent pool on a DAX device, for which a regular file has to stand in. */
@EnabledOnOs(OS.LINUX)
@EnabledForJreRange(minVersion = 22)
class DaxRestartTest {
  @TempDir Path directory;

  @Test
  void theDeviceKeepsItsEntriesThroughChangesOfSize() throws IOException {
    byte[] rubbish = new byte[20 << 20];
    new SplittableRandom(1).nextBytes(rubbish);
    Path file = Files.write(Files.createTempFile(directory, "device", ""), rubbish);

    ChildJvm run =
        ChildJvm.run(Runs.class, List.of("--enable-native-access=ALL-UNNAMED"), file.toString());

    assertThat(
            run.output()
                .lines()
                .filter(
                    line ->
                        line.startsWith("found")
                            || line.contains("WARNING")
                            || line.contains("Exception")))
        .satisfiesExactly(
            line -> assertThat(line).contains("is not Cistern's"),
            line -> assertThat(line).isEqualTo("found [0, 10000, 10000, 10000, 10000, 10000]"));
  }

  static final class Runs {
    public static void main(String[] arguments) throws IOException {
      var device = new DaxDevice(Path.of(arguments[0]), 20 * MIB, 2 * MIB);
      List<Long> found = new ArrayList<>();
      for (double mebibytes : new double[] {4.5, 4.5, 10, 5, 18, 4}) {
        var settings =
            new PoolSettings(
                (long) (mebibytes * MIB),
                device.path(),
                0,
                Eviction.ADAPTIVE,
                System::nanoTime,
                0,
                0,
                new PersistenceSettings(null, false, () -> 0));
        try (Engine pool = Opening.reopen(settings, DaxStorage.open(device))) {
          assertThatThrownBy(() -> DaxStorage.open(device))
              .hasMessageContaining("another pool holds it");
          ByteCache cache = pool.newCache("c").create();
          found.add(
              IntStream.range(0, 10_000)
                  .filter(key -> Arrays.equals(cache.get(key(key)), value(key, 200)))
                  .count());
          fill(cache, 0, 10_000, 200);
          PoolValidator.validate(pool);
        }
      }
      System.out.println("found " + found);
    }
  }
}
