package io.cistern.internal.engine.state;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.support.Padded;
import org.jspecify.annotations.Nullable;

/**
 * The place where entries are appended to a packed extent. Its appender's lock guards it. One that
 * has no appender takes the entries that survive a reclaim, and belongs to the thread that uses it.
 */
public final class OpenExtent extends Padded {
  public final @Nullable Appender appender;
  public final boolean isMain;

  /** The extent, or null while there is none. */
  public long extent;

  public int size;

  /** The offset of the next entry. */
  public int fill;

  public int count;

  /** The earliest deadline of its entries. */
  public long due;

  /** Whether a reclaim has it. Guarded by the pool's lock. */
  public boolean inUse;

  public OpenExtent(@Nullable Appender appender, boolean isMain) {
    this.appender = appender;
    this.isMain = isMain;
  }

  /** Starts on an empty extent, or with null and zeros lets go of one. */
  public void start(long extent, int size, int headerSize) {
    this.extent = extent;
    this.size = size;
    fill = headerSize;
    count = 0;
    due = Deadlines.NOT_YET;
  }

  /** Goes on from where another has got to. */
  public void takeOver(OpenExtent other) {
    start(other.extent, other.size, other.fill);
    count = other.count;
    due = other.due;
  }

  public boolean hasRoomFor(int entrySize) {
    return entrySize <= size - fill && count < PackedExtents.MAX_ENTRIES;
  }

  /** Takes the room for an entry, and returns its offset. */
  public int take(int entrySize) {
    count++;
    fill += entrySize;
    return fill - entrySize;
  }
}
