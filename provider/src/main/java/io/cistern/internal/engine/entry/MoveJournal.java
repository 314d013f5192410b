package io.cistern.internal.engine.entry;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.memory.Memory;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/**
 * Holds a packed entry while it slides over its own old bytes. That is the one change during which
 * the pool has no whole copy of an entry, so a restart after a kill finishes it from here.
 *
 * <pre>
 * 0 the extent, or zero while there is no move   8 the new offset in it   12 size   16 the entry
 * </pre>
 *
 * Only the first few moves of a compaction overlap, so one place serves the whole pool. The holder
 * of its monitor waits for nothing.
 */
public final class MoveJournal {
  private static final int EXTENT = 0;
  private static final int OFFSET = 8;
  private static final int SIZE = 12;
  private static final int ENTRY = 16;

  private final ByteBuffer region;

  /** Takes a region that outlives the process, with room for the largest packed entry. */
  public MoveJournal(ByteBuffer region) {
    this.region = region;
  }

  synchronized long move(
      Memory memory, Entries entries, long entry, int size, long extent, int offset) {
    memory.get(entry, region, ENTRY, size);
    region.putInt(OFFSET, offset).putInt(SIZE, size);
    setExtent(extent);
    long moved = entries.movePacked(entry, size, extent, offset);
    setExtent(NULL);
    return moved;
  }

  private void setExtent(long extent) {
    VarHandle.storeStoreFence();
    region.putLong(EXTENT, extent);
    VarHandle.storeStoreFence();
  }

  /** Finishes the move that the last process was killed in, if there is one. */
  public void redo(Memory memory, Entries entries) {
    long extent = region.getLong(EXTENT);
    int offset = region.getInt(OFFSET);
    int size = region.getInt(SIZE);
    if (extent != NULL
        && offset > 0
        && size >= Long.BYTES
        && size <= region.capacity() - ENTRY
        && memory.contains(extent + offset, size)) {
      byte[] bytes = new byte[size];
      region.get(ENTRY, bytes);
      memory.put(extent + offset, bytes, 0, size);
      entries.setOffset(extent + offset, offset);
    }
    clear();
  }

  public void clear() {
    setExtent(NULL);
  }
}
