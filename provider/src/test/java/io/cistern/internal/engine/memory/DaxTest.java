package io.cistern.internal.engine.memory;

import static io.cistern.internal.engine.ChildJvm.printed;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.cistern.internal.engine.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** With no device at hand: detection in a made-up sysfs, and the mapping of a regular file. */
@EnabledOnOs(OS.LINUX)
class DaxTest {
  private static final Path DEVICE = Path.of("dax0.1");

  /** Major 4100 and minor 300, both too large for the old sixteen-bit packing. */
  private static final long NUMBER = 4096L << 32 | 4 << 8 | 256 << 12 | 44;

  @TempDir Path root;

  private void makeSysfs(String subsystem) throws IOException {
    Path node = Files.createDirectories(root.resolve("devices/platform/dax0.1"));
    Path devices = Files.createDirectories(root.resolve("bus/" + subsystem + "/devices"));
    Files.createSymbolicLink(node.resolve("subsystem"), devices.getParent());
    Files.createSymbolicLink(devices.resolve("dax0.1"), node);
    Files.createSymbolicLink(
        Files.createDirectories(root.resolve("dev/char")).resolve("4100:300"), node);
    Files.writeString(node.resolve("size"), "8589934592\n");
    Files.writeString(node.resolve("align"), "1073741824\n");
  }

  @Test
  void aCharacterDeviceOfTheDaxSubsystemIsDetected() throws IOException {
    makeSysfs("dax");
    assertThat(DaxDevice.describe(DEVICE, NUMBER, root))
        .contains(new DaxDevice(DEVICE, 8L << 30, 1L << 30));
    assertThat(DaxDevice.describe(DEVICE, NUMBER + 1, root)).isEmpty();
  }

  @Test
  void nothingElseIs() throws IOException {
    makeSysfs("tty");
    assertThat(DaxDevice.describe(DEVICE, NUMBER, root)).isEmpty();
    assertThat(DaxDevice.at(root)).isEmpty();
    assertThat(DaxDevice.at(Path.of("/dev/null"))).isEmpty();
  }

  @Test
  void aPoolMustFitTheDeviceOnceAligned() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> DaxBacking.open(new DaxDevice(DEVICE, 3 * MIB, 2 * MIB), 3 * MIB))
        .withMessageContainingAll("4194304", "3145728");
  }

  @Test
  void whatThisJvmLacksIsNamed() {
    assertThatIllegalStateException()
        .isThrownBy(() -> DaxBacking.open(new DaxDevice(DEVICE, 4 * MIB, 2 * MIB), MIB))
        .withMessageContaining(Foreign.AVAILABLE ? "--enable-native-access" : "Java 22");
  }

  @Test
  @EnabledForJreRange(minVersion = 22)
  void theMappingIsSharedAndExclusive() throws IOException {
    Path file = Files.write(root.resolve("device"), new byte[4 << 20]);
    assertThat(
            ChildJvm.run(
                MapTwice.class, List.of("--enable-native-access=ALL-UNNAMED"), file.toString()))
        .isEqualTo(printed("42"));
    assertThat(Files.readAllBytes(file)[(3 << 20) - 1]).isEqualTo((byte) 42);
  }

  static final class MapTwice {
    private static Memory committed(DaxDevice device) {
      Memory memory = new Memory(DaxBacking.open(device, 3 * MIB), 3 * MIB, 8);
      while (memory.committed() < memory.size()) {
        memory.commitChunk();
      }
      return memory;
    }

    public static void main(String[] arguments) {
      DaxDevice device = new DaxDevice(Path.of(arguments[0]), 4 * MIB, 2 * MIB);
      try (Memory memory = committed(device)) {
        memory.putByte(3 * MIB - 1, 0, (byte) 42);
        assertThatIllegalStateException()
            .isThrownBy(() -> DaxBacking.open(device, MIB))
            .withMessageContaining("another pool holds it");
      }
      try (Memory memory = committed(device)) {
        System.out.println(memory.getByte(3 * MIB - 1, 0));
      }
    }
  }
}
