package io.cistern.internal.engine.extent;

import static io.cistern.internal.engine.extent.Extents.LINK_BYTES;
import static io.cistern.internal.engine.extent.Extents.MIN_LISTED_RUN;
import static io.cistern.internal.engine.extent.Extents.TRAILER_BYTES;
import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.Extents.Kind;
import io.cistern.internal.engine.memory.Memory;
import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * The free runs as they would be once some blocks were freed. Working that out changes nothing, and
 * costs in proportion to those blocks and to the length asked for.
 */
public final class FreeSpaceForecast {
  /**
   * What a new block would meet.
   *
   * @param cost the bytes that it would take with its links, or {@link
   *     ExtentAllocator#UNAFFORDABLE}
   * @param slivers the bytes of runs that are now too short to count as free, and would merge
   */
  public record Quote(long cost, long slivers) {}

  private final Memory memory;
  private final Extents extents;
  private final FreeLists lists;
  private final LongStream.Builder pieces = LongStream.builder();

  FreeSpaceForecast(Memory memory, Extents extents, FreeLists lists) {
    this.memory = memory;
    this.extents = extents;
    this.lists = lists;
  }

  /** Counts a block as freed. Null is allowed. */
  public void free(long block) {
    for (long extent = block; extent != NULL; extent = extents.next(extent)) {
      pieces.add(extent);
      long before = extents.freeRunBefore(extent);
      long after = extent + extents.size(extent);
      if (before != NULL) {
        pieces.add(before);
      }
      if (!memory.isChunkEdge(after) && extents.kind(after) == Kind.FREE) {
        pieces.add(after);
      }
    }
  }

  /** Prices a block whose first {@code headLength} bytes must be contiguous. Call it only once. */
  public Quote quote(int length, int headLength) {
    long carried = 0;
    for (long run = lists.largest(); run != NULL && carried < length; run = lists.after(run)) {
      pieces.add(run);
      carried += extents.size(run) - LINK_BYTES;
    }
    // The array is reused: the sizes of the merged runs overwrite addresses that have been read.
    long[] runs = pieces.build().toArray();
    Arrays.sort(runs);
    int count = 0;
    long end = NULL;
    long slivers = 0;
    for (long piece : runs) {
      if (piece >= end) {
        int size = extents.size(piece);
        if (piece > end || memory.isChunkEdge(piece)) {
          runs[count++] = 0;
        }
        runs[count - 1] += size;
        slivers += size < MIN_LISTED_RUN ? size : 0;
        end = piece + size;
      }
    }
    Arrays.sort(runs, 0, count);
    return new Quote(cost(runs, count, length, headLength), slivers);
  }

  /** Takes the largest runs first, as {@link ExtentAllocator#allocate} does. */
  private long cost(long[] ascending, int count, int length, int headLength) {
    long largest = count == 0 ? 0 : ascending[count - 1];
    if (largest >= length) {
      return extents.roundUp(length);
    }
    long missing = length;
    for (int used = 1; used <= count && largest >= headLength + TRAILER_BYTES; used++) {
      missing -= ascending[count - used] - LINK_BYTES;
      if (missing <= 0) {
        return extents.roundUp(length + (long) used * LINK_BYTES);
      }
    }
    return ExtentAllocator.UNAFFORDABLE;
  }
}
