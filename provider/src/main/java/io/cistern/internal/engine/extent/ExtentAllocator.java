package io.cistern.internal.engine.extent;

import static io.cistern.internal.engine.extent.Extents.LINK_BYTES;
import static io.cistern.internal.engine.extent.Extents.TRAILER_BYTES;
import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.Extents.Kind;
import io.cistern.internal.engine.memory.Memory;
import java.util.function.LongPredicate;

/**
 * Hands out blocks. A block gets the smallest free run that holds it; failing that a new chunk; and
 * failing that a chain of the largest runs, so that free space serves any length however it is
 * scattered. Freed extents merge with free neighbours: no two free runs touch.
 *
 * <p>Not thread-safe.
 */
public final class ExtentAllocator {
  /** The cost of a block that the free space cannot hold. */
  public static final long UNAFFORDABLE = Long.MAX_VALUE / 2;

  private static final int CLEARING_ATTEMPTS = 16;

  /** For tests: a use of freed bytes then shows at once, not only when they are reused. */
  private static final boolean POISONS = Boolean.getBoolean("io.cistern.poison");

  private final Memory memory;
  private final Extents extents;
  private final FreeLists lists;

  /** The chunk that is being emptied, whose free runs are in no list. */
  private long fenceStart;

  private long fenceEnd;
  private long fencedFree;

  public ExtentAllocator(Memory memory, Extents extents) {
    this.memory = memory;
    this.extents = extents;
    lists = new FreeLists(extents);
  }

  /** Returns the bytes that can be allocated, those not yet committed among them. */
  public long freeBytes() {
    return lists.bytes() + fencedFree + memory.size() - memory.committed();
  }

  /** Returns the free bytes that are not scraps, such as the ends that packed extents leave. */
  public long bytesInLongRuns() {
    return lists.longBytes();
  }

  /** Returns the number of free runs, counting all that is not yet committed as one. */
  public long freeRuns() {

    return lists.runs() + (memory.committed() < memory.size() ? 1 : 0);
  }

  /** Returns at most what a block takes when it is spread over this many runs. */
  public long costOver(long length, long runs) {
    return extents.roundUp(length + runs * LINK_BYTES);
  }

  /**
   * Commits what memory a block needs, and returns at most how many bytes it will take, or {@link
   * #UNAFFORDABLE}.
   *
   * @param headLength how many of its first bytes must be contiguous
   * @param replaced a block that will be freed first, or null
   */
  public long quote(int length, int headLength, long replaced) {
    if (fenceEnd > fenceStart && reachesIntoFence(replaced)) {
      // What is freed behind the fence cannot be allocated again.
      return quote(length, headLength, NULL);
    }
    long size = extents.roundUp(length);
    if (replaced != NULL && extents.size(replaced) >= size) {
      return size;
    }

    while (lists.fitting(size) == NULL) {
      boolean chainIsReady = size > memory.chunkSize() && lists.linksFor(length) >= 0;
      if (chainIsReady || !commit()) {
        return quoteChain(length, headLength, replaced);
      }
    }
    return size;
  }

  /**
   * Returns the bytes that the system should be asked for before a block of this size is allocated,
   * which is zero if there is no need. Asking is slow, so the caller does it without its lock.
   */
  public long memoryToObtain(long size) {
    long bytes = size > memory.chunkSize() ? size + memory.chunkSize() : size;
    return memory.lacks(bytes) && lists.fitting(size) == NULL ? bytes : 0;
  }

  /** Returns whether the committed memory is running out. Any thread may ask, for a hint. */
  public boolean isLow() {
    return lists.bytes() < memory.chunkSize() / 4;
  }

  /** Returns one of the shortest runs of at least a size, or else one of the longest, or null. */
  public long runFor(int size) {
    while (lists.fitting(size) == NULL) {
      if (!commit()) {
        return lists.largest();
      }
    }
    return lists.fitting(size);
  }

  /** Makes the start of a free run a packed extent, and if asked wipes what an earlier one left. */
  public void allocatePacked(long run, int size, boolean zeroed) {
    take(run, size);
    if (zeroed) {
      extents.zero(run, size);
    }
    extents.format(run, Kind.PACKED, size);
  }

  /** Frees the end of a packed extent, from a multiple of the unit on. */
  public void trim(long extent, int size) {
    int rest = extents.size(extent) - size;
    if (rest > 0) {
      extents.format(extent + size, Kind.PACKED, rest);
      extents.resize(extent, size);
      freeExtent(extent + size);
    }
  }

  /** Starts to work out what a block would cost if others were freed first. */
  public FreeSpaceForecast forecast() {

    return new FreeSpaceForecast(memory, extents, lists);
  }

  private boolean reachesIntoFence(long block) {
    for (long extent = block; extent != NULL; extent = extents.next(extent)) {
      if (isFenced(extent)) {
        return true;
      }
    }
    return false;
  }

  private boolean isFenced(long extent) {
    return extent >= fenceStart && extent < fenceEnd;
  }

  private long quoteChain(int length, int headLength, long replaced) {
    long largest = lists.largest();
    int head =
        Math.max(
            largest == NULL ? 0 : extents.size(largest),
            replaced == NULL ? 0 : extents.size(replaced));
    long missing = length;
    long reused = 0;
    for (long extent = replaced; extent != NULL && missing > 0; extent = extents.next(extent)) {
      missing -= extents.size(extent) - LINK_BYTES;
      reused++;
    }
    long links = missing <= 0 ? 0 : lists.linksFor(missing);
    return links < 0 || head < headLength + TRAILER_BYTES
        ? UNAFFORDABLE
        : costOver(length, links + reused);
  }

  private boolean commit() {
    int chunk = memory.commitChunk();
    if (chunk >= 0) {
      // The pool's first unit stays unused, so that no extent has the null address.
      long start = Math.max(memory.startOf(chunk), memory.unit());
      addRun(start, (int) (memory.endOf(chunk) - start));
    }
    return chunk >= 0;
  }

  /** Allocates a block that {@link #quote} has just found affordable. */
  public long allocate(int length) {
    long head = lists.fitting(extents.roundUp(length));
    if (head != NULL) {
      take(head, length);
      extents.format(head, Kind.HEAD, length);
      return head;
    }
    head = lists.largest();
    int size = extents.size(head);
    take(head, size);
    extents.formatChainedHead(head, size, length);
    long last = head;
    for (int missing = length - (size - TRAILER_BYTES); missing > 0; ) {
      long link = lists.fitting(extents.roundUp((long) missing + LINK_BYTES));
      link = link == NULL ? lists.largest() : link;
      int carried = Math.min(missing, extents.size(link) - LINK_BYTES);
      take(link, carried + LINK_BYTES);
      extents.formatLink(link, carried + LINK_BYTES, head, last);
      missing -= carried;
      last = link;
    }
    return head;
  }

  /**
   * Allocates a block in one extent that will not move. Where no run is long enough, it makes one
   * by having the blocks after a run moved away.
   *
   * @param mover moves a block, or some of what it holds, or answers false
   * @return the block, or null
   */
  public long allocateFixed(int length, LongPredicate mover) {

    long size = extents.roundUp(length);
    while (lists.fitting(size) == NULL) {
      if (!commit()) {
        return clear(length, mover);
      }
    }
    // Taken from the end of a run, as entries are from its start, the pages of a filling pool lie
    // together, and a lookup misses the processor's page tables less often.
    long run = lists.fitting(size);
    int rest = (int) (extents.size(run) - size);
    take(run, extents.size(run));
    extents.format(run + rest, Kind.FIXED, length);
    if (rest > 0) {
      addRun(run, rest);
      extents.setFollowsFree(run + rest, true);
    }
    return run + rest;
  }

  private long clear(int length, LongPredicate mover) {
    for (int attempt = 0; attempt < CLEARING_ATTEMPTS; attempt++) {
      long run = lists.largest();
      for (int i = 0; i < attempt && run != NULL; i++) {
        run = lists.after(run);
      }
      if (run == NULL) {
        break;
      }
      if (isClearable(run, length) && clearFrom(run, length, mover)) {
        return run;
      }
    }
    return NULL;
  }

  private boolean isClearable(long run, int length) {
    for (long at = run + extents.size(run); at < run + length; at += extents.size(at)) {
      if (memory.isChunkEdge(at) || extents.kind(at) == Kind.FIXED) {
        return false;
      }
    }
    return true;
  }

  /** Holds a run, so that nothing moves into it, and extends it over whatever follows. */
  private boolean clearFrom(long run, int length, LongPredicate mover) {
    int held = Math.min(length, extents.size(run));
    take(run, held);
    extents.format(run, Kind.FIXED, held);
    try {
      while (held < length) {
        long next = run + extents.size(run);
        if (extents.kind(next) == Kind.FREE) {
          int more = Math.min(length - held, extents.size(next));
          take(next, more);
          held += more;
          extents.resize(run, held);
        } else if (!mover.test(extents.blockOf(next))) {
          return false;
        }
      }
      return true;
    } finally {
      if (held < length) {
        free(run);
      }
    }
  }

  /** Takes the start of a free run. What is left of it stays free. */
  private void take(long run, int length) {
    int size = extents.size(run);
    int taken = (int) extents.roundUp(length);
    unlist(run, size);
    if (taken < size) {
      addRun(run + taken, size - taken);
    } else if (!memory.isChunkEdge(run + size)) {
      extents.setFollowsFree(run + size, false);
    }
  }

  /** Frees a block and returns the bytes it took. */
  public long free(long block) {

    long freed = 0;
    for (long extent = block; extent != NULL; ) {
      long next = extents.next(extent);
      freed += freeExtent(extent);
      extent = next;
    }
    return freed;
  }

  private int freeExtent(long extent) {
    int size = extents.size(extent);
    long start = extent;
    long end = extent + size;
    long before = extents.freeRunBefore(extent);
    if (POISONS) {
      extents.poison(extent, size);
    }
    if (before != NULL) {
      unlist(before, (int) (extent - before));
      start = before;
    }
    if (!memory.isChunkEdge(end)) {
      if (extents.kind(end) == Kind.FREE) {
        int after = extents.size(end);
        unlist(end, after);
        end += after;
      } else {
        extents.setFollowsFree(end, true);
      }
    }
    addRun(start, (int) (end - start));
    return size;
  }

  void addRun(long run, int size) {
    extents.formatFree(run, size);
    list(run, size);
  }

  private void list(long run, int size) {
    if (isFenced(run)) {
      fencedFree += size;
    } else {
      lists.add(run, size);
    }
  }

  private void unlist(long run, int size) {
    if (isFenced(run)) {
      fencedFree -= size;
    } else {
      lists.remove(run, size);
    }
  }

  /** Stops allocating from a chunk, which must not be the first. */
  public void fence(int chunk) {

    fenceStart = memory.startOf(chunk);
    fenceEnd = memory.endOf(chunk);
    for (long at = fenceStart; at < fenceEnd; at += extents.size(at)) {
      if (extents.kind(at) == Kind.FREE) {
        lists.remove(at, extents.size(at));
        fencedFree += extents.size(at);
      }
    }
  }

  /** Returns a block that has an extent in the fenced chunk, or null. */
  public long firstFenced() {
    long at = fenceStart + (extents.kind(fenceStart) == Kind.FREE ? extents.size(fenceStart) : 0);
    return at == fenceEnd ? NULL : extents.blockOf(at);
  }

  /** Gives up the fenced chunk and returns true if it is empty; else allocates from it again. */
  public boolean liftFence() {
    boolean empty = firstFenced() == NULL;
    for (long at = fenceStart; !empty && at < fenceEnd; at += extents.size(at)) {
      if (extents.kind(at) == Kind.FREE) {
        lists.add(at, extents.size(at));
      }
    }
    fenceEnd = fenceStart;
    fencedFree = 0;
    return empty;
  }
}
