package io.cistern.internal.engine.extent;

import io.cistern.internal.engine.memory.Memory;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * A table in the pool that grows and shrinks at its end, a page at a time. Pages start on a cache
 * line. The list of them is on the heap, at four bytes a page.
 *
 * <p>A long list is itself a cache miss for each lookup. So a large table takes its pages a
 * <em>group</em> at a time, and a second, short list has the groups whose pages came out side by
 * side, as they do in a pool that is filling.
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
  private static final int GROUP_SHIFT = 4;
  private static final int GROUP = 1 << GROUP_SHIFT;
  private static final int UNGROUPED_PAGES = 1024;
  private static final int[] NO_GROUPS = {};

  private final Memory memory;
  private final long stride;
  private volatile int[] blocks = new int[MIN_SLOTS];

  /** The first block of each group whose others lie just below it, and otherwise zero. */
  private volatile int[] groups = NO_GROUPS;

  private int count;

  public Pages(Memory memory) {
    this.memory = memory;
    stride = ((long) BLOCK_LENGTH + memory.unit() - 1) & -memory.unit();
  }

  public int count() {
    return count;
  }

  /** Returns the address of a byte of the table. */
  public long address(long offset) {
    int page = (int) (offset >>> PAGE_SHIFT);
    int group = page >>> GROUP_SHIFT;
    int[] firsts = groups;
    int first = group < firsts.length ? firsts[group] : 0;
    long block =
        first == 0
            ? memory.expand(blocks[page])
            : memory.expand(first) - (page & (GROUP - 1)) * stride;
    return start(block) + (offset & PAGE_BYTES - 1);
  }

  /** Returns how many pages to add when the table needs one more. */
  public int step() {
    return count < UNGROUPED_PAGES ? 1 : GROUP - count % GROUP;
  }

  private static long start(long block) {
    return (block + CACHE_LINE) & -CACHE_LINE;
  }

  /** Does whatever the next {@link #add} could fail at, before there is a block to leak. */
  public void prepare() {
    if (count == blocks.length || (blocks.length > MIN_SLOTS && count < blocks.length / 4)) {
      int slots = Math.max(MIN_SLOTS, count * 2);
      groups = slots <= UNGROUPED_PAGES ? NO_GROUPS : Arrays.copyOf(groups, slots / GROUP + 1);
      blocks = Arrays.copyOf(blocks, slots);
    }
  }

  /** Appends a page of zeros. */
  public void add(long block) {
    memory.put(start(block), ZEROS, 0, PAGE_BYTES);
    blocks[count++] = memory.compress(block);
    if (count > UNGROUPED_PAGES && count % GROUP == 0 && lieTogether(count - GROUP)) {
      groups[count / GROUP - 1] = blocks[count - GROUP];
    }
  }

  private boolean lieTogether(int first) {
    for (int page = first + 1; page < first + GROUP; page++) {
      if (memory.expand(blocks[page - 1]) - memory.expand(blocks[page]) != stride) {
        return false;
      }
    }
    return true;
  }

  private void ungroup(int page) {
    if (page / GROUP < groups.length) {
      groups[page / GROUP] = 0;
    }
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
    ungroup(page);
    blocks[page] = memory.compress(block);
    return old;
  }

  /** Gives up the pages that a table of this many bytes would not have taken. */
  public void trim(long bytes, LongConsumer free) {
    int kept = keptFor(bytes);
    while (count > kept) {
      ungroup(--count);
      free.accept(memory.expand(blocks[count]));
    }
  }

  /** Returns how many pages {@link #trim} would leave. */
  public int keptFor(long bytes) {
    long needed = (bytes + PAGE_BYTES - 1) >>> PAGE_SHIFT;
    return (int) Math.min(count, needed < UNGROUPED_PAGES ? needed : (needed + GROUP) & -GROUP);
  }

  /** Returns the block that holds a page. */
  public long block(int page) {
    return memory.expand(blocks[page]);
  }

  public long heapBytes() {
    return ((long) blocks.length + groups.length) * Integer.BYTES;
  }
}
