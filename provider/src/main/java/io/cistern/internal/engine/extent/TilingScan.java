package io.cistern.internal.engine.extent;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.Extents.Kind;
import io.cistern.internal.engine.memory.Memory;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Rebuilds an allocator from the tags in chunks that an earlier process has left. It trusts none of
 * their bytes: whatever they are, it ends, and leaves every chunk tiled with extents that do not
 * overlap. Each step leaves them tiled too, so it may itself be killed.
 *
 * <p>A chain's pointers could lead into the middle of other extents. So the first pass marks the
 * links that the tiling really has, a chain is followed only through marked links, and takes their
 * marks off. Links that are still marked in the end belong to nothing.
 */
public final class TilingScan {
  /** Decides what stays. */
  public interface Owner {
    /** Returns whether to keep a block that has a sound shape, and at least a header's bytes. */
    boolean wants(long block);

    /** Takes over a block that it wanted. */
    void take(long block);
  }

  private final Memory memory;
  private final Extents extents;
  private final ExtentAllocator allocator;
  private final int headerBytes;
  private final int mark = ThreadLocalRandom.current().nextInt() | 1 << 31;
  private boolean hasChains;

  /** Prepares to scan the first chunks of a memory that has none in use, and commits them. */
  public TilingScan(
      Memory memory, Extents extents, ExtentAllocator allocator, int chunks, int headerBytes) {
    this.memory = memory;
    this.extents = extents;
    this.allocator = allocator;
    this.headerBytes = headerBytes;
    for (int chunk = 0; chunk < chunks; chunk++) {
      memory.commitChunk();
    }
  }

  private long startOf(int chunk) {
    return Math.max(memory.startOf(chunk), memory.unit());
  }

  /**
   * The first pass over a chunk: makes free whatever follows a bad tag.
   *
   * @param storedBytes the length that the chunk had, which is less if the pool has grown since
   * @return the bytes that damage has cost
   */
  public long mend(int chunk, int storedBytes) {
    long end = memory.endOf(chunk);
    long at = startOf(chunk);
    for (; at < end && extents.isTag(at) && extents.size(at) <= end - at; at += extents.size(at)) {
      hasChains |= !extents.isWhole(at);
      if (isLink(at)) {
        memory.putInt(at, Extents.LINK_HEAD, mark);
      }
    }
    if (at == end) {
      return 0;
    }
    boolean neverUsed = at == startOf(chunk) && memory.getInt(at, 0) == 0;
    extents.formatFree(at, (int) (end - at));
    return neverUsed ? 0 : Math.max(0, memory.startOf(chunk) + storedBytes - at);
  }

  /**
   * The second pass, once all chunks are mended: gives chains their links, or frees their heads.
   */
  public void followChains(int chunk, Owner owner) {
    for (long at = startOf(chunk); hasChains && at < memory.endOf(chunk); at += extents.size(at)) {
      if (!extents.isWhole(at)
          && !(extents.span(at) >= headerBytes
              && extents.size(at) == extents.span(at) + Extents.TRAILER_BYTES
              && owner.wants(at)
              && takeLinks(at))) {
        extents.formatFree(at, extents.size(at));
      }
    }
  }

  private boolean takeLinks(long head) {
    long missing = (long) extents.length(head) - extents.span(head);
    int taken = 0;
    long link = extents.next(head);
    while (missing > 0 && isMarkedLink(link)) {
      memory.putReference(link, Extents.LINK_HEAD, head);
      taken++;
      missing -= extents.span(link);
      link = extents.next(link);
    }
    boolean whole = missing == 0 && link == NULL && taken > 0;
    for (link = head; !whole && taken > 0; taken--) {
      link = extents.next(link);
      memory.putInt(link, Extents.LINK_HEAD, mark);
    }
    return whole;
  }

  private boolean isLink(long extent) {
    return extents.kind(extent) == Kind.LINK && extents.span(extent) > 0;
  }

  private boolean isMarkedLink(long address) {
    return memory.contains(address, Extents.LINK_BYTES)
        && memory.getInt(address, Extents.LINK_HEAD) == mark
        && extents.isTag(address)
        && isLink(address);
  }

  /** The last pass: hands over the blocks that are wanted, and frees all between them. */
  public void rebuild(int chunk, Owner owner) {
    long end = memory.endOf(chunk);
    long freeFrom = startOf(chunk);
    for (long at = freeFrom, next; at < end; at = next) {
      next = at + extents.size(at);
      Kind kind = extents.kind(at);
      boolean isBlock = kind == Kind.HEAD || kind == Kind.PACKED;
      if (isBlock
          ? !extents.isWhole(at) || (extents.span(at) >= headerBytes && owner.wants(at))
          : isLink(at) && !isMarkedLink(at)) {
        if (freeFrom < at) {
          allocator.addRun(freeFrom, (int) (at - freeFrom));
        }
        extents.setFollowsFree(at, freeFrom < at);
        freeFrom = next;
        if (isBlock) {
          owner.take(at);
        }
      }
    }
    if (freeFrom < end) {
      allocator.addRun(freeFrom, (int) (end - freeFrom));
    }
  }
}
