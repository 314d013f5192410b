package io.cistern.internal.engine.extent;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.internal.engine.memory.Memory;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PagesTest {
  private static final int WORD = Pages.PAGE_BYTES - Long.BYTES;

  @ParameterizedTest
  @ValueSource(ints = {8, 256, 4096})
  void aLargeTableKeepsItsBytesAsPagesComeMoveAndGo(int unit) {
    Random random = new Random(unit);
    try (Memory memory = Memory.open(null, 64 << 20, unit)) {
      var allocator = new ExtentAllocator(memory, new Extents(memory));
      var pages = new Pages(memory);
      for (int round = 0; round < 20; round++) {
        for (int wanted = 2000 + random.nextInt(1000); pages.count() < wanted; ) {
          pages.prepare();
          pages.add(newBlock(allocator));
          int page = pages.count() - 1;
          assertThat(memory.getLong(addressOf(pages, page), WORD)).isZero();
          memory.putLong(addressOf(pages, page), WORD, page);
        }
        for (int moves = 0; moves < 3; moves++) {
          allocator.free(pages.move(random.nextInt(pages.count()), newBlock(allocator)));
        }
        int needed = 1 + random.nextInt(2000);
        pages.trim((long) needed * Pages.PAGE_BYTES, allocator::free);

        assertThat(pages.count()).isBetween(needed, needed < 1024 ? needed : needed + 16);
        for (int page = 0; page < pages.count(); page++) {
          assertThat(memory.getLong(addressOf(pages, page), WORD)).isEqualTo(page);
        }
      }
    }
  }

  private static long newBlock(ExtentAllocator allocator) {
    return allocator.allocateFixed(Pages.BLOCK_LENGTH, block -> false);
  }

  private static long addressOf(Pages pages, int page) {
    return pages.address((long) page * Pages.PAGE_BYTES);
  }
}
