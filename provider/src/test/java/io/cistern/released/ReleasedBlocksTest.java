package io.cistern.released;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.Pool;
import io.cistern.block.Block;
import io.cistern.block.BlockCache;
import io.cistern.block.Score;
import io.cistern.released.ReleasedBlocks.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A block directory that the released version wrote still opens, whole. */
class ReleasedBlocksTest {
  private static final int UNUSED_TYPE = 2;

  @TempDir Path directory;

  @ParameterizedTest(name = "SHA-1: {0}")
  @ValueSource(booleans = {false, true})
  void eachBlockIsReadByItsScoreAndType(boolean sha1) throws IOException {
    copyTheReleasedDirectory();

    try (Pool pool = Pool.builder().size(1 << 20).open();
        BlockCache blocks = ReleasedBlocks.open(pool, directory, sha1)) {
      for (Sample sample : ReleasedBlocks.samples()) {
        Score score = sha1 ? Score.sha1(sample.contents()) : Score.sha256(sample.contents());
        try (Block block = blocks.read(score, sample.type())) {
          assertThat(block).as("block %s of type %d", score, sample.type()).isNotNull();
          assertThat(block.bytes()).isEqualTo(sample.contents());
        }
        assertThat(blocks.read(score, UNUSED_TYPE)).isNull();
      }
    }
  }

  @Test
  void theSameBlocksAreStillWrittenAsTheSameFiles() throws IOException {
    ReleasedBlocks.write(directory);

    for (Path file : releasedFiles()) {
      assertThat(directory.resolve(file))
          .hasSameBinaryContentAs(ReleasedBlocks.DIRECTORY.resolve(file));
    }
  }

  private void copyTheReleasedDirectory() throws IOException {
    for (Path file : releasedFiles()) {
      Files.createDirectories(directory.resolve(file).getParent());
      Files.copy(ReleasedBlocks.DIRECTORY.resolve(file), directory.resolve(file));
    }
    Files.createDirectory(directory.resolve("tmp"));
  }

  private static List<Path> releasedFiles() throws IOException {
    try (Stream<Path> paths = Files.walk(ReleasedBlocks.DIRECTORY)) {
      List<Path> files =
          paths.filter(Files::isRegularFile).map(ReleasedBlocks.DIRECTORY::relativize).toList();
      assertThat(files).hasSize(1 + 2 * ReleasedBlocks.samples().size());
      return files;
    }
  }
}
