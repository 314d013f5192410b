package io.cistern.internal.engine.extent;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.memory.Memory;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Where the end of a block lies in memory, for random access while the block stays put. */
public final class ChainView {
  private final Memory memory;
  private final int length;
  private final long[] addresses;

  /** Where each span starts in the range, and lastly where the range ends. */
  private final int[] starts;

  /** Maps a block from an offset to its end. */
  public ChainView(Memory memory, Extents extents, long block, int offset, int trailer) {
    this.memory = memory;
    addresses = new long[extents.links(block) + 1];
    starts = new int[addresses.length + 1];
    starts[0] = -offset;
    int i = 0;
    for (long extent = block; extent != NULL; extent = extents.next(extent), i++) {
      addresses[i] = i == 0 ? extent : extent + Extents.LINK_BYTES;
      starts[i + 1] = starts[i] + extents.span(extent);
    }
    length = starts[i] - trailer;
  }

  public int length() {
    return length;
  }

  public byte get(int offset) {
    int span = spanAt(offset);
    return memory.getByte(addresses[span], offset - starts[span]);
  }

  /** Copies to a buffer at a position, and leaves the buffer's own position where it is. */
  public void copy(int offset, ByteBuffer into, int position, int length) {
    for (int span = spanAt(offset); length > 0; span++) {
      int count = Math.min(length, starts[span + 1] - offset);
      memory.get(addresses[span] + offset - starts[span], into, position, count);
      offset += count;
      position += count;
      length -= count;
    }
  }

  private int spanAt(int offset) {
    int found = Arrays.binarySearch(starts, offset);
    return found >= 0 ? found : -found - 2;
  }
}
