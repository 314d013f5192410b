package io.cistern.internal.engine.extent;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.memory.Memory;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/**
 * The binary format of extents, and the reading and writing of blocks.
 *
 * <p>Extents tile each chunk. A <em>block</em> is what a caller allocates: one extent, or a chain
 * of a head and links. It is named by the address of its head, and its offsets count the head's tag
 * and no other bookkeeping, so that offsets within the head are plain address arithmetic.
 *
 * <pre>
 * tag           | 0-25 length in bytes | 26-28 kind | 29 follows a free run | 30 chained | 31 zero |
 *
 * whole block   | tag | bytes ...                                  | padding to a unit |
 * chained head  | tag | bytes ...                    | first link | length of the block |
 * link          | tag | head | next link | bytes ...               | padding to a unit |
 * free run      | tag | previous run | next run | ...                           | size |
 * </pre>
 *
 * Every field takes four bytes. A free run of eight bytes has only its tag and size.
 */
public final class Extents {
  /** What an extent holds. */
  public enum Kind {
    FREE,
    /** The head of a block that its owner can move. */
    HEAD,
    LINK,
    /** A whole block that stays where it is. */
    FIXED,
    /** A whole block that holds many entries. */
    PACKED
  }

  /** The offset at which a block's own bytes begin. */
  public static final int TAG_BYTES = Integer.BYTES;

  static final int LINK_HEAD = TAG_BYTES;
  private static final int LINK_NEXT = LINK_HEAD + Integer.BYTES;
  static final int LINK_BYTES = LINK_NEXT + Integer.BYTES;
  static final int TRAILER_BYTES = 2 * Integer.BYTES;

  private static final int RUN_PREVIOUS = TAG_BYTES;
  private static final int RUN_NEXT = RUN_PREVIOUS + Integer.BYTES;
  static final int MIN_LISTED_RUN = RUN_NEXT + 2 * Integer.BYTES;

  private static final int KIND_SHIFT = 26;
  private static final int LENGTH = (1 << KIND_SHIFT) - 1;
  private static final int FOLLOWS_FREE = 1 << 29;
  private static final int CHAINED = 1 << 30;
  private static final long POISON = 0xDBDB_DBDB_DBDB_DBDBL;
  private static final byte[] ZEROS = new byte[4096];
  private static final Kind[] KINDS = Kind.values();

  private enum Transfer {
    READ,
    WRITE,
    COMPARE
  }

  private final Memory memory;
  private final int unitMask;

  public Extents(Memory memory) {
    this.memory = memory;
    unitMask = memory.unit() - 1;
  }

  /** Returns the size of one extent that holds {@code length} bytes. */
  public long roundUp(long length) {
    return (length + unitMask) & ~unitMask;
  }

  /** Returns the length of a block from its tag, or a negative number if it is chained. */
  public static int wholeLength(int tag) {
    return (tag & CHAINED) == 0 ? tag & LENGTH : -1;
  }

  public Kind kind(long extent) {
    return KINDS[memory.getInt(extent, 0) >>> KIND_SHIFT & 7];
  }

  /** Returns whether a tag of unknown origin names a kind, and has a length. */
  boolean isTag(long extent) {
    int tag = memory.getInt(extent, 0);
    int kind = tag >>> KIND_SHIFT & 7;
    return tag > 0
        && (tag & LENGTH) != 0
        && kind < KINDS.length
        && ((tag & CHAINED) == 0 || KINDS[kind] == Kind.HEAD);
  }

  /** Returns the distance from an extent to the one after it. */
  public int size(long extent) {
    return (int) roundUp(memory.getInt(extent, 0) & LENGTH);
  }

  /** Returns the block that an extent in use belongs to. */
  public long blockOf(long extent) {
    return kind(extent) == Kind.LINK ? memory.getReference(extent, LINK_HEAD) : extent;
  }

  /** Returns the length that a block was allocated with. */
  public int length(long block) {
    int tag = memory.getInt(block, 0);
    return (tag & CHAINED) == 0 ? tag & LENGTH : memory.getInt(block, (tag & LENGTH) - 4);
  }

  /** Returns the extent that continues the same block, or null. */
  public long next(long extent) {
    int tag = memory.getInt(extent, 0);
    if ((tag & CHAINED) != 0) {
      return memory.getReference(extent, (tag & LENGTH) - TRAILER_BYTES);
    }
    return kind(extent) == Kind.LINK ? memory.getReference(extent, LINK_NEXT) : NULL;
  }

  /** Returns the number of extents that follow a block's head. */
  public int links(long block) {
    int links = 0;
    for (long extent = next(block); extent != NULL; extent = next(extent)) {
      links++;
    }
    return links;
  }

  /** Returns the bytes of the pool that a block takes. */
  public long footprint(long block) {
    long bytes = 0;
    for (long extent = block; extent != NULL; extent = next(extent)) {
      bytes += size(extent);
    }
    return bytes;
  }

  public void read(long block, int offset, byte[] into, int length) {
    if (isDirect(block, length)) {
      memory.get(block + offset, into, 0, length);
    } else {
      transfer(Transfer.READ, block, offset, into, 0, length);
    }
  }

  /** Copies to a buffer's position, and leaves the position where it is. */
  public void read(long block, int offset, ByteBuffer into, int length) {
    if (isDirect(block, length)) {
      memory.get(block + offset, into, into.position(), length);
    } else {
      transfer(Transfer.READ, block, offset, into, into.position(), length);
    }
  }

  public void write(long block, int offset, byte[] from, int length) {
    if (isDirect(block, length)) {
      memory.put(block + offset, from, 0, length);
    } else {
      transfer(Transfer.WRITE, block, offset, from, 0, length);
    }
  }

  public boolean matches(long block, int offset, byte[] bytes, int length) {
    return isDirect(block, length)
        ? memory.matches(block + offset, bytes, 0, length)
        : transfer(Transfer.COMPARE, block, offset, bytes, 0, length);
  }

  /** Returns whether this many of a block's first bytes lie in its head. */
  public boolean headHolds(long block, int length) {
    return span(block) >= length;
  }

  /** Returns the address of one of a block's bytes. */
  public long addressOf(long block, int offset) {
    long extent = block;
    int left = offset;
    while (left >= span(extent)) {
      left -= span(extent);
      extent = next(extent);
    }
    return extent + left + (extent == block ? 0 : LINK_BYTES);
  }

  /** Returns how many of its block's bytes an extent holds. */
  int span(long extent) {
    int length = memory.getInt(extent, 0) & LENGTH;
    return length - (kind(extent) == Kind.LINK ? LINK_BYTES : isWhole(extent) ? 0 : TRAILER_BYTES);
  }

  /** An empty range can start at the very end of the pool, which is no address. */
  private boolean isDirect(long block, int length) {
    return length > 0 && isWhole(block);
  }

  boolean isWhole(long block) {
    return (memory.getInt(block, 0) & CHAINED) == 0;
  }

  /**
   * Walks a block's extents. Each step must cover at least a byte, which ends the walk of a reader
   * whose block was freed under it.
   *
   * @param other an array or, to read into, a buffer
   */
  private boolean transfer(
      Transfer how, long block, int offset, Object other, int position, int length) {
    long extent = block;
    long start = block;
    int span = length == 0 ? 0 : span(block);
    while (length > 0) {
      if (span <= 0 || extent == NULL) {
        throw new IllegalStateException("The block at " + block + " ends too soon");
      }
      int count = Math.min(length, span - offset);
      if (count > 0) {
        if (other instanceof ByteBuffer buffer) {
          memory.get(start + offset, buffer, position, count);
        } else if (how == Transfer.READ) {
          memory.get(start + offset, (byte[]) other, position, count);
        } else if (how == Transfer.WRITE) {
          memory.put(start + offset, (byte[]) other, position, count);
        } else if (!memory.matches(start + offset, (byte[]) other, position, count)) {
          return false;
        }
        position += count;
        length -= count;
      }
      if (length > 0) {
        offset = Math.max(0, offset - span);
        extent = next(extent);
        start = extent + LINK_BYTES;
        span = span(extent);
      }
    }
    return true;
  }

  /** Formats an extent that follows one in use, as any that was a free run does. */
  void format(long extent, Kind kind, int length) {
    setTag(extent, tag(kind, length));
  }

  /** Changes the length of an extent in use. */
  void resize(long extent, int length) {
    setTag(extent, (memory.getInt(extent, 0) & ~LENGTH) | length);
  }

  /** The allocator writes tags in an order that leaves a chunk tiled whenever it is killed. */
  private void setTag(long extent, int tag) {
    VarHandle.storeStoreFence();
    memory.putInt(extent, 0, tag);
    VarHandle.storeStoreFence();
  }

  void formatChainedHead(long extent, int size, int blockLength) {
    memory.putReference(extent, size - TRAILER_BYTES, NULL);
    memory.putInt(extent, size - 4, blockLength);
    setTag(extent, tag(Kind.HEAD, size) | CHAINED);
  }

  /** Formats a link and makes it the end of the chain that ended at {@code last}. */
  void formatLink(long extent, int length, long head, long last) {
    format(extent, Kind.LINK, length);
    memory.putReference(extent, LINK_HEAD, head);
    memory.putReference(extent, LINK_NEXT, NULL);
    memory.putReference(
        last == head ? head + size(head) - TRAILER_BYTES : last + LINK_NEXT, 0, extent);
  }

  /** Zeroes an extent, all but its tag. */
  void zero(long extent, int size) {
    for (int offset = TAG_BYTES; offset < size; offset += ZEROS.length) {
      memory.put(extent + offset, ZEROS, 0, Math.min(ZEROS.length, size - offset));
    }
  }

  /** Overwrites an extent, tag and all, with bytes that make no sense as anything. */
  void poison(long extent, int size) {
    for (int offset = 0; offset < size; offset += Long.BYTES) {
      memory.putLong(extent, offset, POISON);
    }
  }

  void formatFree(long run, int size) {
    format(run, Kind.FREE, size);
    memory.putInt(run, size - 4, size);
  }

  @SuppressWarnings("EnumOrdinal") // The order of the kinds is part of the stored format.
  private static int tag(Kind kind, int length) {
    return kind.ordinal() << KIND_SHIFT | length;
  }

  /** Returns the free run that ends where an extent begins, or null. */
  long freeRunBefore(long extent) {
    return (memory.getInt(extent, 0) & FOLLOWS_FREE) == 0
        ? NULL
        : extent - memory.getInt(extent, -4);
  }

  void setFollowsFree(long extent, boolean follows) {
    int tag = memory.getInt(extent, 0);
    memory.putInt(extent, 0, follows ? tag | FOLLOWS_FREE : tag & ~FOLLOWS_FREE);
  }

  long previousRun(long run) {
    return memory.getReference(run, RUN_PREVIOUS);
  }

  long nextRun(long run) {
    return memory.getReference(run, RUN_NEXT);
  }

  void setPreviousRun(long run, long previous) {
    memory.putReference(run, RUN_PREVIOUS, previous);
  }

  void setNextRun(long run, long next) {
    memory.putReference(run, RUN_NEXT, next);
  }
}
