package io.cistern.internal.engine.extent;

import io.cistern.internal.engine.memory.Memory;
import java.util.Arrays;

/**
 * A table in the pool that grows and shrinks at its end, a page at a time. Pages start on a cache
 * line. The list of them is on the heap, at four bytes a page.
 *
 * <p>One thread at a time changes it; any may call {@link #address}.
 */
public final class Pages {
  private static final int PAGE_SHIFT = 12;
  private static final int CACHE_LINE = 64;

  /** The bytes of the table that one page holds. */
  public static final int PAGE_BYTES = 1 << PAGE_SHIFT;

  /** The length of the block to allocate for a page. */
  public static final int BLOCK_LENGTH = PAGE_BYTES + CACHE_LINE;

  private static final byte[] ZEROS = new byte[PAGE_BYTES];
  private static final int MIN_SLOTS = 4;

  private final Memory memory;
  private volatile int[] blocks = new int[MIN_SLOTS];
  private int count;

  public Pages(Memory memory) {
    this.memory = memory;
  }

  public int count() {
    return count;
  }

  /** Returns the address of a byte of the table. */
  public long address(long offset) {
    return start(memory.expand(blocks[(int) (offset >>> PAGE_SHIFT)])) + (offset & PAGE_BYTES - 1);
  }

  private static long start(long block) {
    return (block + CACHE_LINE) & -CACHE_LINE;
  }

  /** Does whatever the next {@link #add} could fail at, before there is a block to leak. */
  public void prepare() {
    if (count == blocks.length || (blocks.length > MIN_SLOTS && count < blocks.length / 4)) {
      blocks = Arrays.copyOf(blocks, Math.max(MIN_SLOTS, count * 2));
    }
  }

  /** Appends a page of zeros. */
  public void add(long block) {
    memory.put(start(block), ZEROS, 0, PAGE_BYTES);
    blocks[count++] = memory.compress(block);
  }

  /** Returns the first page from {@code first} on that lies between two addresses, or -1. */
  public int find(long from, long to, int first) {
    for (int page = first; page < count; page++) {
      long block = memory.expand(blocks[page]);
      if (block >= from && block < to) {
        return page;
      }
    }
    return -1;
  }

  /** Copies a page to another block and returns the old one. Readers must be made to retry. */
  public long move(int page, long block) {
    long old = memory.expand(blocks[page]);
    for (int offset = 0; offset < PAGE_BYTES; offset += Long.BYTES) {
      memory.putLong(start(block), offset, memory.getLong(start(old), offset));
    }
    blocks[page] = memory.compress(block);
    return old;
  }

  /** Drops the last page and returns its block. */
  public long removeLast() {
    return memory.expand(blocks[--count]);
  }

  public long heapBytes() {
    return (long) blocks.length * Integer.BYTES;
  }
}
