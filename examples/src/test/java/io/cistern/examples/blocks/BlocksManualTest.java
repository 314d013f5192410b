package io.cistern.examples.blocks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.Pool;
import io.cistern.block.Block;
import io.cistern.block.BlockCache;
import io.cistern.block.BlockStore;
import io.cistern.block.Score;
import io.cistern.examples.Snippets;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Keeps {@code docs/blocks.md} true. */
class BlocksManualTest {
  @Test
  void everySnippetIsCompiledSource() throws IOException {
    Snippets.assertCompiled("docs/blocks.md", 2, "blocks");
  }

  @Test
  void bothVersionsOutliveThePool(@TempDir Path directory) throws IOException {
    List<Score> scores = Snapshots.writeTwoVersions(directory);
    BlockStore store = BlockStore.inDirectory(directory);

    assertThat(store.read(scores.get(0), Snapshots.TEXT)).asString(UTF_8).isEqualTo("hello");
    assertThat(store.read(scores.get(1), Snapshots.TEXT)).asString(UTF_8).isEqualTo("jello");
  }

  @Test
  void theBackgroundWriterWritesOnItsExecutor(@TempDir Path directory) throws IOException {
    BlockStore store = BlockStore.inDirectory(directory);
    var tasks = new ArrayDeque<Runnable>();
    try (Pool pool = Pool.builder().size(1 << 20).open();
        BlockCache blocks = Snapshots.writingInTheBackground(pool, store, tasks::add);
        Block block = blocks.allocate(Snapshots.TEXT, 3)) {
      var written = block.write();
      assertThat(written).isNotDone();

      tasks.remove().run();

      assertThat(store.read(written.join(), Snapshots.TEXT)).containsExactly(0, 0, 0);
    }
  }
}
