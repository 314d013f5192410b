package io.cistern.internal.block;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.cistern.block.BlockStore;
import io.cistern.block.Score;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DirectoryStoreTest {
  private static final byte[] HELLO = "hello".getBytes(US_ASCII);
  private static final Score SCORE = Score.sha256(HELLO);
  private static final String FILE =
      "sha256/2c/2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824.0d";

  /** Stores that exist are laid out like this. It must never change. */
  private static final Map<String, String> FORMAT_1 =
      Map.of(
          "FORMAT",
          "cistern-blocks 1\n",
          FILE,
          "hello",
          "sha1/aa/aaf4c61ddcc5e8a2dabede0f3b482cd9aea9434d.ff",
          "hello");

  @Test
  void itWritesFormat1(@TempDir Path parent) throws IOException {
    Path root = parent.resolve("new/store");
    BlockStore store = BlockStore.inDirectory(root);
    store.write(SCORE, 13, HELLO);
    store.write(SCORE, 13, HELLO);
    store.write(Score.sha1(HELLO), 255, HELLO);

    var found = new HashMap<String, String>();
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        found.put(root.relativize(file).toString().replace('\\', '/'), Files.readString(file));
      }
    }
    assertThat(found).isEqualTo(FORMAT_1);
  }

  @Test
  void itReadsFormat1(@TempDir Path root) throws IOException {
    for (var file : FORMAT_1.entrySet()) {
      Files.createDirectories(root.resolve(file.getKey()).resolve("..").normalize());
      Files.writeString(root.resolve(file.getKey()), file.getValue());
    }
    BlockStore store = BlockStore.inDirectory(root);

    assertThat(store.read(SCORE, 13)).isEqualTo(HELLO);
    assertThat(store.read(Score.sha1(HELLO), 255)).isEqualTo(HELLO);
    assertThat(store.read(SCORE, 14)).isNull();
  }

  @Test
  void writingAgainMendsADamagedFileAndWrongContentsCannotDamageOne(@TempDir Path root)
      throws IOException {
    BlockStore store = BlockStore.inDirectory(root);
    store.write(SCORE, 13, HELLO);
    Files.writeString(root.resolve(FILE), "hello, and more");

    store.write(SCORE, 13, HELLO);

    assertThatIllegalArgumentException().isThrownBy(() -> store.write(SCORE, 13, new byte[5]));
    assertThat(store.read(SCORE, 13)).isEqualTo(HELLO);
  }

  @Test
  void aFailedWriteLeavesNoFileAndAStoreThatWorks(@TempDir Path root) throws IOException {
    BlockStore store = BlockStore.inDirectory(root);
    store.write(SCORE, 13, HELLO);

    Path away = Files.move(root.resolve("sha256"), root.resolve("away"));
    assertThatIOException().isThrownBy(() -> store.write(SCORE, 1, HELLO));
    Files.move(away, root.resolve("sha256"));

    assertThat(store.read(SCORE, 1)).isNull();
    assertThat(root.resolve("tmp")).isEmptyDirectory();
    store.write(SCORE, 1, HELLO);
    assertThat(store.read(SCORE, 1)).isEqualTo(HELLO);
  }

  @Test
  void aDirectoryWithOtherFilesOrALaterFormatIsRefused(@TempDir Path root) throws IOException {
    Files.writeString(root.resolve("notes.txt"), "mine");
    assertThatIOException()
        .isThrownBy(() -> BlockStore.inDirectory(root))
        .withMessageContaining("empty directory");
    assertThat(root.resolve("FORMAT")).doesNotExist();

    Files.writeString(root.resolve("FORMAT"), "cistern-blocks 2\n");
    assertThatIOException()
        .isThrownBy(() -> BlockStore.inDirectory(root))
        .withMessageContaining("format 1");
  }

  @Test
  void aLargeBlockLeavesNoLargeBufferOnItsThread(@TempDir Path root) throws IOException {
    BlockStore store = BlockStore.inDirectory(root);
    byte[] contents = new byte[(16 << 20) + 1];
    contents[contents.length - 1] = 1;
    Score score = Score.sha256(contents);
    long before = directBytes();

    store.write(score, 0, contents);

    assertThat(Arrays.equals(store.read(score, 0), contents)).isTrue();
    assertThat(directBytes() - before).isLessThan(4 << 20);
  }

  private static long directBytes() {
    return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
        .filter(pool -> pool.getName().equals("direct"))
        .mapToLong(BufferPoolMXBean::getMemoryUsed)
        .sum();
  }
}
