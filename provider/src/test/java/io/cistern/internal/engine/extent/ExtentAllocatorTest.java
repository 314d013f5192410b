package io.cistern.internal.engine.extent;

import static io.cistern.internal.engine.extent.ExtentAllocator.UNAFFORDABLE;
import static io.cistern.internal.engine.extent.Extents.TAG_BYTES;
import static io.cistern.internal.engine.memory.Memory.NULL;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.internal.engine.Bytes;
import io.cistern.internal.engine.memory.Memory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Plays seeded allocations against a map of the intervals in use. */
class ExtentAllocatorTest {
  private static final int SIZE = (3 << 20) + (64 << 10);
  private static final int HEAD = 8;

  private final TreeMap<Long, Long> taken = new TreeMap<>();
  private final List<Long> blocks = new ArrayList<>();
  private Memory memory;
  private Extents extents;
  private ExtentAllocator allocator;

  private void open(int unit) {
    memory = Memory.open(null, SIZE, unit);
    extents = new Extents(memory);
    allocator = new ExtentAllocator(memory, extents);
  }

  @AfterEach
  void freeingEverythingLeavesOneRunForEachChunk() {
    try {
      List.copyOf(blocks).forEach(this::free);
      assertThat(allocator.freeRuns()).isEqualTo(4);
      assertThat(allocator.freeBytes()).isEqualTo(SIZE - memory.unit());
    } finally {
      memory.close();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 16, 256, 4096})
  void blocksNeverOverlapAndAnyFreeSpaceServes(int unit) {
    open(unit);
    Random random = new Random(unit);
    int chained = 0;
    for (int i = 0; i < 8000; i++) {
      int length = HEAD + random.nextInt(1 << random.nextInt(i % 2000 < 1500 ? 13 : 21));
      long replaced = blocks.isEmpty() || random.nextInt(4) > 0 ? NULL : pick(random);
      long quote = allocator.quote(length, HEAD, replaced);
      if (quote == UNAFFORDABLE) {
        assertThat(allocator.freeBytes() - allocator.freeRuns() * Extents.LINK_BYTES)
            .isLessThan(length);
        free(pick(random));
        continue;
      }
      if (replaced != NULL) {
        free(replaced);
      }
      long block = allocate(length);
      chained += extents.next(block) == NULL ? 0 : 1;
      assertThat(extents.footprint(block))
          .isBetween((long) length, quote + 2L * Math.max(unit, 16));
    }
    assertThat(chained).isGreaterThan(50);
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 64})
  void aFixedBlockIsClearedForWhenEveryRunIsShort(int unit) {
    open(unit);
    while (allocator.quote(200, HEAD, NULL) != UNAFFORDABLE) {
      allocate(200);
    }
    List<Long> all = new ArrayList<>(blocks);
    Collections.shuffle(all, new Random(1));
    all.subList(0, 500).forEach(this::free);
    assertThat(allocator.allocateFixed(5000, block -> false)).isEqualTo(NULL);

    long fixed =
        allocator.allocateFixed(
            5000,
            block -> {
              assertThat(allocator.quote(200, HEAD, NULL)).isLessThan(UNAFFORDABLE);
              allocate(200);
              free(block);
              return true;
            });

    assertThat(extents.next(fixed)).isEqualTo(NULL);
    record(fixed, 5000);
  }

  @Test
  void freeingASmallerBlockDoesNotHideTheRunThatWasQuoted() {
    open(8);
    allocator.quote(4200, HEAD, NULL);
    long roomy = allocate(4200);
    allocate(100);
    long old = allocate(4104);
    while (allocator.quote(100, HEAD, NULL) != UNAFFORDABLE) {
      allocate(100);
    }
    free(roomy);

    assertThat(allocator.quote(4200, HEAD, old)).isEqualTo(4200);
    free(old);
    assertThat(extents.footprint(allocate(4200))).isEqualTo(4200);
  }

  @Test
  void aBlockMayEndWithNothingAtTheEndOfItsChunk() {
    open(8);
    int length = memory.chunkSize() - 8;
    allocator.quote(length, HEAD, NULL);
    long block = allocate(length);

    extents.write(block, length, new byte[0], 0);
    extents.read(block, length, new byte[0], 0);
    assertThat(extents.matches(block, length, new byte[0], 0)).isTrue();
    allocator.quote(SIZE, HEAD, NULL);
  }

  private long pick(Random random) {
    return blocks.get(random.nextInt(blocks.size()));
  }

  private long allocate(int length) {
    return record(allocator.allocate(length), length);
  }

  private long record(long block, int length) {
    assertThat(extents.length(block)).isEqualTo(length);
    for (long extent = block; extent != NULL; extent = extents.next(extent)) {
      long end = extent + extents.size(extent);
      var below = taken.lowerEntry(end);
      assertThat(below == null || below.getValue() <= extent).isTrue();
      taken.put(extent, end);
    }
    extents.write(block, TAG_BYTES, Bytes.value(block, length - TAG_BYTES), length - TAG_BYTES);
    blocks.add(block);
    return block;
  }

  private void free(long block) {
    int length = extents.length(block) - TAG_BYTES;
    assertThat(extents.matches(block, TAG_BYTES, Bytes.value(block, length), length)).isTrue();
    long footprint = 0;
    for (long extent = block; extent != NULL; extent = extents.next(extent)) {
      footprint += taken.remove(extent) - extent;
    }
    assertThat(allocator.free(block)).isEqualTo(footprint);
    blocks.remove((Long) block);
  }

  @Test
  void aBlockBehindTheFenceIsNoRoomForItsReplacement() {
    open(8);
    List<Long> filling = new ArrayList<>();
    while (allocator.quote(1000, HEAD, NULL) != UNAFFORDABLE) {
      filling.add(allocator.allocate(1000));
    }
    long fenced = memory.startOf(1);

    allocator.fence(1);
    long behind = allocator.quote(1000, HEAD, fenced);
    long before = allocator.quote(1000, HEAD, filling.get(0));
    allocator.liftFence();
    filling.forEach(allocator::free);

    assertThat(filling).contains(fenced);
    assertThat(behind).isEqualTo(UNAFFORDABLE);
    assertThat(before).isEqualTo(1000);
  }

  @Test
  @EnabledIfSystemProperty(named = "io.cistern.poison", matches = "true")
  void freedBytesArePoisonedInTests() {
    open(8);
    allocator.quote(SIZE - 1000, HEAD, NULL);
    long block = allocator.allocate(1000);
    memory.putLong(block, 504, 42);
    allocator.free(block);
    assertThat(memory.getLong(block, 504)).isEqualTo(0xDBDB_DBDB_DBDB_DBDBL);
  }
}
