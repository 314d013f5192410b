package io.cistern.internal.engine.entry;

import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.extent.Spans;
import io.cistern.internal.engine.memory.Memory;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;

/**
 * The binary format of an entry, which is one block.
 *
 * <pre>
 *  0 extent tag           4 shape: key length (24 bits), flags (5), rounds (3)
 *  8 hash                12 next in the bucket's overflow
 * 16 older in its queue  20 newer in its queue  24 stamp: when it joined the queue
 * 28 cache id (16 bits)  30 hits (2), cost level (6)
 * 31 key, then value
 *
 * or, if it has a deadline:
 * 32 deadline (64 bits)  40 previous timer      44 next timer              48 key, then value
 * </pre>
 *
 * The value's length is what remains of the block. The header never spans two extents. Only the
 * holder of the pool's lock, or of the lane that has the entry, writes to it, except that the key's
 * stripe lock is enough for the hits and for putting off the deadline.
 */
public final class Entries {
  /** The deadline of an entry that has none. */
  public static final long NEVER = Long.MAX_VALUE;

  public static final int MAX_KEY_LENGTH = (1 << 24) - 1;
  public static final int MAX_CACHES = 1 << 16;

  /** The owner stored the value as it was given, not encoded. The engine only carries this. */
  public static final int RAW = 1 << 24;

  /** The entry has the fields for a deadline. */
  public static final int TIMED = 1 << 25;

  /** The entry is, or last was, in the main queue. */
  public static final int MAIN = 1 << 26;

  /** The entry is leased or on offer: it is not in a queue, and must not move or change. */
  public static final int PINNED = 1 << 27;

  /** Its owner has exempted the entry from eviction. */
  public static final int HELD = 1 << 28;

  /** The most hits that an entry remembers. */
  public static final int MAX_HITS = 3;

  /** The most extra rounds that an entry can count. */
  public static final int MAX_ROUNDS = 7;

  private static final int ROUNDS_SHIFT = 29;
  private static final int COST_SHIFT = 2;

  private static final int SHAPE = Extents.TAG_BYTES;
  private static final int HASH = SHAPE + Integer.BYTES;
  private static final int OVERFLOW = HASH + Integer.BYTES;
  private static final int OLDER = OVERFLOW + Integer.BYTES;
  private static final int NEWER = OLDER + Integer.BYTES;
  private static final int STAMP = NEWER + Integer.BYTES;
  private static final int CACHE = STAMP + Integer.BYTES;
  private static final int HITS = CACHE + Character.BYTES;
  private static final int HEADER = HITS + Byte.BYTES;
  private static final int DEADLINE = HEADER + 1;
  private static final int PREVIOUS_TIMER = DEADLINE + Long.BYTES;
  private static final int NEXT_TIMER = PREVIOUS_TIMER + Integer.BYTES;
  private static final int TIMED_HEADER = NEXT_TIMER + Integer.BYTES;

  private final Memory memory;
  private final Extents extents;

  public Entries(Memory memory, Extents extents) {
    this.memory = memory;
    this.extents = extents;
  }

  public static int headerLength(boolean timed) {
    return timed ? TIMED_HEADER : HEADER;
  }

  /** Writes all of a new entry but its cost, its value and its links. */
  public void format(
      long entry, int cache, int hash, byte[] key, int keyLength, int flags, long deadline) {
    boolean timed = deadline != NEVER;
    memory.putInt(entry, HASH, hash);
    memory.putInt(entry, SHAPE, keyLength | flags | (timed ? TIMED : 0));
    memory.putChar(entry, CACHE, (char) cache);
    if (timed) {
      setDeadline(entry, deadline);
    }
    extents.write(entry, headerLength(timed), key, keyLength);
  }

  /** Copies an entry, links and all, to a block of the same length. */
  public void copy(long from, long to, byte[] buffer) {
    int length = length(from);
    for (int offset = Extents.TAG_BYTES, count; offset < length; offset += count) {
      count = Math.min(buffer.length, length - offset);
      extents.read(from, offset, buffer, count);
      extents.write(to, offset, buffer, count);
    }
  }

  /** Returns the length of header, key and value together. */
  public int length(long entry) {
    return extents.length(entry);
  }

  public boolean hasKey(long entry, int hash, byte[] key, int keyLength) {
    long summary = summary(entry);
    return hash(entry) == hash
        && keyLength(summary) == keyLength
        && extents.matches(entry, headerLength(summaryHas(summary, TIMED)), key, keyLength);
  }

  /** Returns the extent's tag and the shape, for the methods that take a summary. */
  public long summary(long entry) {
    return memory.getLong(entry, 0);
  }

  /** Like {@link #summary(long)}, for an entry at an offset in a chunk. */
  public static long summary(MappedByteBuffer chunk, int at) {
    return chunk.getLong(at);
  }

  public static int hash(MappedByteBuffer chunk, int at) {
    return chunk.getInt(at + HASH);
  }

  public static int hits(MappedByteBuffer chunk, int at) {
    return chunk.get(at + HITS) & MAX_HITS;
  }

  /** Returns an entry's length if it is in one piece, or a negative number. */
  public static int wholeLength(long summary) {
    return Extents.wholeLength((int) summary);
  }

  /** Returns whether an entry is raw and has a key of this length. */
  public static boolean isRawWithKeyOf(long summary, int keyLength) {
    return ((int) (summary >>> Integer.SIZE) & (MAX_KEY_LENGTH | RAW)) == (keyLength | RAW);
  }

  public static long deadline(MappedByteBuffer chunk, int at, long summary) {
    return summaryHas(summary, TIMED) ? chunk.getLong(at + DEADLINE) : NEVER;
  }

  public static int keyLength(long summary) {
    return (int) (summary >>> Integer.SIZE) & MAX_KEY_LENGTH;
  }

  public static boolean summaryHas(long summary, int flag) {
    return ((int) (summary >>> Integer.SIZE) & flag) != 0;
  }

  /** Returns where the value starts in the block. */
  public static int valueOffset(long summary) {
    return headerLength(summaryHas(summary, TIMED)) + keyLength(summary);
  }

  public byte[] key(long entry) {
    byte[] key = new byte[memory.getInt(entry, SHAPE) & MAX_KEY_LENGTH];
    extents.read(entry, headerLength(has(entry, TIMED)), key, key.length);
    return key;
  }

  public int valueLength(long entry) {
    return length(entry) - valueOffset(summary(entry));
  }

  public void readValue(long entry, byte[] into, int length) {
    extents.read(entry, valueOffset(summary(entry)), into, length);
  }

  public void readValue(long entry, int offset, ByteBuffer into, int length) {
    extents.read(entry, valueOffset(summary(entry)) + offset, into, length);
  }

  public void writeValue(long entry, byte[] value, int length) {
    extents.write(entry, valueOffset(summary(entry)), value, length);
  }

  public boolean hasValue(long entry, byte[] value) {
    return valueLength(entry) == value.length
        && extents.matches(entry, valueOffset(summary(entry)), value, value.length);
  }

  public Spans valueSpans(long entry) {
    return new Spans(memory, extents, entry, valueOffset(summary(entry)));
  }

  /** Returns those of the given flags that are set. */
  public int flags(long entry, int flags) {
    return memory.getInt(entry, SHAPE) & flags;
  }

  /** Returns whether any of the given flags is set. */
  public boolean has(long entry, int flag) {
    return (memory.getInt(entry, SHAPE) & flag) != 0;
  }

  public void set(long entry, int flag, boolean on) {
    int shape = memory.getInt(entry, SHAPE);
    memory.putInt(entry, SHAPE, on ? shape | flag : shape & ~flag);
  }

  public int hash(long entry) {
    return memory.getInt(entry, HASH);
  }

  public int cache(long entry) {
    return memory.getChar(entry, CACHE);
  }

  public int hits(long entry) {
    return memory.getByte(entry, HITS) & MAX_HITS;
  }

  public void setHits(long entry, int hits) {
    memory.putByte(entry, HITS, (byte) ((memory.getByte(entry, HITS) & ~MAX_HITS) | hits));
  }

  /** Returns the number of binary digits in the entry's cost. */
  public int costLevel(long entry) {
    return Byte.toUnsignedInt(memory.getByte(entry, HITS)) >>> COST_SHIFT;
  }

  /** Sets the cost level of a new entry, and leaves it with no hits. */
  public void setCostLevel(long entry, int level) {
    memory.putByte(entry, HITS, (byte) (level << COST_SHIFT));
  }

  /** Returns how many extra rounds its cost has bought the entry since it was last hit. */
  public int rounds(long entry) {
    return memory.getInt(entry, SHAPE) >>> ROUNDS_SHIFT;
  }

  public void setRounds(long entry, int rounds) {
    int others = memory.getInt(entry, SHAPE) & ((1 << ROUNDS_SHIFT) - 1);
    memory.putInt(entry, SHAPE, others | rounds << ROUNDS_SHIFT);
  }

  public int stamp(long entry) {
    return memory.getInt(entry, STAMP);
  }

  public void setStamp(long entry, int stamp) {
    memory.putInt(entry, STAMP, stamp);
  }

  public long deadline(long entry) {
    return deadline(memory.chunk(entry), memory.offset(entry), summary(entry));
  }

  /** Sets the deadline of an entry that is {@link #TIMED}. */
  public void setDeadline(long entry, long deadline) {
    memory.putLong(entry, DEADLINE, deadline);
  }

  public long overflow(long entry) {
    return memory.getReference(entry, OVERFLOW);
  }

  public void setOverflow(long entry, long next) {
    memory.putReference(entry, OVERFLOW, next);
  }

  public long older(long entry) {
    return memory.getReference(entry, OLDER);
  }

  public void setOlder(long entry, long older) {
    memory.putReference(entry, OLDER, older);
  }

  public long newer(long entry) {
    return memory.getReference(entry, NEWER);
  }

  public void setNewer(long entry, long newer) {
    memory.putReference(entry, NEWER, newer);
  }

  public void setNeighbours(long entry, long older, long newer) {
    setOlder(entry, older);
    setNewer(entry, newer);
  }

  /** Loads both ends of a header, which may lie on two cache lines, for {@link Memory#keep}. */
  public int touchHeader(long entry) {
    return memory.getByte(entry, 0) ^ memory.getByte(entry, HITS);
  }

  public long previousTimer(long entry) {
    return memory.getReference(entry, PREVIOUS_TIMER);
  }

  public void setPreviousTimer(long entry, long previous) {
    memory.putReference(entry, PREVIOUS_TIMER, previous);
  }

  public long nextTimer(long entry) {
    return memory.getReference(entry, NEXT_TIMER);
  }

  public void setNextTimer(long entry, long next) {
    memory.putReference(entry, NEXT_TIMER, next);
  }
}
