package io.cistern.released;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cistern.Pool;
import io.cistern.block.Block;
import io.cistern.block.BlockCache;
import io.cistern.block.BlockStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;

/** The blocks that the released version wrote. The README beside them says how to write them. */
final class ReleasedBlocks {
  static final Path DIRECTORY = Path.of("src/test/resources/released/blocks");

  @SuppressWarnings("ArrayRecordComponent") // Samples are never compared.
  record Sample(int type, byte[] contents) {}

  private ReleasedBlocks() {}

  static List<Sample> samples() {
    byte[] noise = new byte[3000];
    new Random(1).nextBytes(noise);
    return List.of(
        new Sample(0, new byte[0]),
        new Sample(1, "hello".getBytes(UTF_8)),
        new Sample(13, "hello".getBytes(UTF_8)),
        new Sample(128, "line\r\nline\n\0\0\0".getBytes(UTF_8)),
        new Sample(255, noise));
  }

  static BlockCache open(Pool pool, Path directory, boolean sha1) throws IOException {
    var builder = BlockCache.builder(pool, "released", BlockStore.inDirectory(directory));
    return (sha1 ? builder.sha1() : builder).create();
  }

  /** Writes each sample under both hashes. */
  static void write(Path directory) throws IOException {
    for (boolean sha1 : List.of(false, true)) {
      try (Pool pool = Pool.builder().size(1 << 20).open();
          BlockCache blocks = open(pool, directory, sha1)) {
        for (Sample sample : samples()) {
          try (Block block = blocks.allocate(sample.type(), sample.contents().length)) {
            block.put(0, sample.contents());
            block.write().join();
          }
        }
      }
    }
  }

  /** Writes the directory with the Cistern on the class path. */
  public static void main(String[] args) throws IOException {
    write(DIRECTORY);
  }
}
