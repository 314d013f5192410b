package io.cistern.examples.blocks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.cistern.Pool;
import io.cistern.block.Block;
import io.cistern.block.BlockCache;
import io.cistern.block.BlockStore;
import io.cistern.block.Score;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;

/** Two versions of a text, each kept for good under its own score. */
final class Snapshots {
  private Snapshots() {}

  static final int TEXT = 1;

  static List<Score> writeTwoVersions(Path directory) throws IOException {
    BlockStore store = BlockStore.inDirectory(directory);
    try (Pool pool = Pool.builder().size(16L << 20).open();
        BlockCache blocks = BlockCache.builder(pool, "snapshots", store).create()) {
      Score first;
      try (Block draft = blocks.allocate(TEXT, 5)) {
        draft.put(0, "hello".getBytes(UTF_8));
        first = draft.write().join();
      }
      try (Block old = requireNonNull(blocks.read(first, TEXT));
          Block next = old.copy()) {
        next.put(0, "j".getBytes(UTF_8));
        return List.of(first, next.write().join());
      }
    }
  }

  static BlockCache writingInTheBackground(Pool pool, BlockStore store, Executor executor) {
    return BlockCache.builder(pool, "snapshots", store)
        .writer(
            (score, type, contents) ->
                CompletableFuture.runAsync(
                    () -> {
                      try {
                        store.write(score, type, contents);
                      } catch (IOException e) {
                        throw new CompletionException(e);
                      }
                    },
                    executor))
        .create();
  }
}
