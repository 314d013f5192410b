package io.cistern.internal.engine.entry;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.extent.Extents.Kind;
import io.cistern.internal.engine.memory.Memory;
import java.lang.invoke.VarHandle;

/**
 * The binary format of an extent that holds many {@linkplain Entries entries} of one cache.
 *
 * <pre>
 * | header | entry | dead entry | entry | ... | room, while it is open |
 *
 *  0 extent tag   4 flags   5 state   6 entries when it was sealed   8 place in its cache's table
 * 12 dead bytes   16 to 29 and 40 to 47 {@link ExtentHeaders}
 * 30 first entry to fall due   32 when one falls due   48 earliest deadline outside that order
 * </pre>
 *
 * Entries start at multiples of the unit. One that is replaced or removed stays where it is, dead,
 * until the extent is reclaimed. The count of dead bytes is atomic, and the pool's lock guards the
 * rest of the header.
 */
public final class PackedExtents {
  public static final int MAX_SIZE = 128 << 10;

  /** The most entries in one extent, which bounds the time it takes to reclaim. */
  public static final int MAX_ENTRIES = 512;

  /** Entries are being appended, and only the appender knows where they end. */
  public static final byte OPEN = 0;

  /** It ends with its last entry. */
  public static final byte SEALED = 1;

  /** A thread is moving entries out of it or into it. It is in no queue and has no timer. */
  public static final byte RECLAIMING = 2;

  private static final int STATE = 5;
  private static final int COUNT = 6;
  private static final int PLACE = 8;
  private static final int DEAD_BYTES = 12;
  private static final int FIRST_DUE = 30;
  private static final int UNSORTED_DUE = 48;
  private static final int HEADER = 56;
  private static final int NEXT_DUE = 6;

  private final Memory memory;
  private final Extents extents;
  private final int headerSize;

  public PackedExtents(Memory memory, Extents extents) {
    this.memory = memory;
    this.extents = extents;
    headerSize = (int) extents.roundUp(HEADER);
  }

  /** Returns the offset of an extent's first entry. */
  public int headerSize() {
    return headerSize;
  }

  /** Returns whether an extent is a packed one, and not a single entry. */
  public boolean isPacked(long extent) {
    return extents.kind(extent) == Kind.PACKED;
  }

  /** Writes the header of an open extent that has no deadline. */
  public void format(long extent) {
    memory.putInt(extent, Entries.FLAGS, 0);
    memory.putInt(extent, DEAD_BYTES, 0);
    setDueOrder(extent, NULL, Deadlines.NOT_YET);
  }

  public byte state(long extent) {
    return memory.getByte(extent, STATE);
  }

  public int count(long extent) {
    return memory.getChar(extent, COUNT);
  }

  public void setState(long extent, byte state, int count) {
    memory.putByte(extent, STATE, state);
    memory.putChar(extent, COUNT, (char) count);
  }

  public int place(long extent) {
    return memory.getInt(extent, PLACE);
  }

  public void setPlace(long extent, int place) {
    memory.putInt(extent, PLACE, place);
  }

  public int deadBytes(long extent) {
    return memory.getInt(extent, DEAD_BYTES);
  }

  public void addDeadBytes(long extent, int bytes) {
    memory.addInt(extent, DEAD_BYTES, bytes);
  }

  /** Returns the distance from a packed entry to the next. */
  public int sizeOf(long entry) {
    return (int) extents.roundUp(memory.getInt(entry, 0) & Entries.LENGTH);
  }

  /** Returns the greatest length that a packed entry can have where it is. */
  public int capacityOf(long entry) {
    return Math.min(sizeOf(entry), Entries.MAX_PACKED_LENGTH);
  }

  public boolean isDead(long entry) {
    return (memory.getInt(entry, 0) & Entries.DEAD) != 0;
  }

  /** Returns the first live entry of an extent that is not open, or null. */
  public long firstLive(long extent) {
    return liveFrom(extent, extent + headerSize);
  }

  /** Returns the live entry after another, or null. Either may die unless its stripe is held. */
  public long nextLive(long extent, long entry) {
    return liveFrom(extent, entry + sizeOf(entry));
  }

  private long liveFrom(long extent, long start) {
    long end = extent + extents.size(extent);
    long entry = start;
    while (entry < end && isDead(entry)) {
      entry += sizeOf(entry);
    }
    VarHandle.acquireFence();
    return entry < end ? entry : NULL;
  }

  /**
   * Marks an entry that has left its index as dead, and returns its size. The caller holds its
   * stripe. The mark comes last, since whoever sees it may free the extent.
   */
  public int kill(long extent, long entry) {
    int size = sizeOf(entry);
    addDeadBytes(extent, size);
    memory.putInt(entry, 0, memory.getInt(entry, 0) | Entries.DEAD);
    return size;
  }

  /**
   * Gives an entry a length that fits its size, and makes a dead entry of what is left over.
   * Returns the size of that. The caller holds its stripe.
   */
  public int shorten(long extent, long entry, int length) {
    int size = (int) extents.roundUp(length);
    int rest = sizeOf(entry) - size;
    if (rest > 0) {
      memory.putInt(entry, size, Entries.PACKED | Entries.DEAD | rest);
      addDeadBytes(extent, rest); // It also keeps the two stores in order, for a walk that races.
    }
    memory.putInt(entry, 0, (memory.getInt(entry, 0) & ~Entries.LENGTH) | length);
    return rest;
  }

  /** Makes dead entries of the bytes between two addresses. */
  public void fillWithDead(long from, long to) {
    int most = Entries.MAX_PACKED_LENGTH & -memory.unit();
    for (long at = from; at < to; at += most) {
      memory.putInt(at, 0, Entries.PACKED | Entries.DEAD | (int) Math.min(most, to - at));
    }
  }

  // The order of deadlines: a list through the entries, by their offsets.

  public long firstDue(long extent) {
    return expand(extent, memory.getChar(extent, FIRST_DUE));
  }

  public long nextDue(long extent, long entry) {
    return expand(extent, memory.getChar(entry, NEXT_DUE));
  }

  public void setNextDue(long extent, long entry, long next) {
    memory.putChar(entry, NEXT_DUE, compress(extent, next));
  }

  /** Returns a time no later than the deadline of any entry that is not in the list. */
  public long unsortedDue(long extent) {
    return memory.getLong(extent, UNSORTED_DUE);
  }

  public void setDueOrder(long extent, long firstDue, long unsortedDue) {
    memory.putChar(extent, FIRST_DUE, compress(extent, firstDue));
    memory.putLong(extent, UNSORTED_DUE, unsortedDue);
  }

  /** Sets when the timer wheel must look at an extent that is not in the wheel now. */
  public void setDue(long extent, long time) {
    int flags = memory.getByte(extent, Entries.FLAGS) & ~Entries.TIMED;
    memory.putByte(
        extent, Entries.FLAGS, (byte) (time < Deadlines.NOT_YET ? flags | Entries.TIMED : flags));
    memory.putLong(extent, Entries.DEADLINE, time);
  }

  public boolean isPostponed(long entry) {
    return (memory.getInt(entry, 0) & Entries.POSTPONED) != 0;
  }

  /** The caller holds the entry's stripe. */
  public void clearPostponed(long entry) {
    memory.putInt(entry, 0, memory.getInt(entry, 0) & ~Entries.POSTPONED);
  }

  private static long expand(long extent, char offset) {
    return offset == 0 ? NULL : extent + (long) offset * Long.BYTES;
  }

  private static char compress(long extent, long entry) {
    return entry == NULL ? 0 : (char) ((entry - extent) / Long.BYTES);
  }
}
