package io.cistern.internal.engine.entry;

import io.cistern.internal.engine.extent.ChainView;
import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.memory.Memory;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;

/**
 * The binary format of an entry, in its two forms. A <em>single</em> entry is an extent of its own,
 * so its header has the fields of {@link ExtentHeaders} too. A <em>packed</em> one shares an
 * extent.
 *
 * <pre>
 * single   0 extent tag   4 flags, rounds (3 bits)   5 key length (24 bits)   8 hash
 *         12 next in the bucket's overflow   16 the extent's fields   30 hits (2), cost level (6)
 *         31 key, value; or, with a deadline:   32 deadline   40 timer links   48 key, value
 *
 * packed   0 shape   4 flags, hits (2 bits), has a hash   5 key length (8 bits)
 *          with a deadline:   6 the next entry to fall due   8 deadline
 *          then the hash, unless it is that of the key's bytes; next in the overflow; key, value
 * shape    | 0-13 length | 14-27 offset in the extent / 8 | 28 dead | 29 postponed | 30 zero | 31 one |
 * </pre>
 *
 * Bit 31 tells the forms apart. Bit 30 makes a packed entry read as a block that is not chained.
 *
 * <p>The key's stripe guards the value, the deadline, the overflow link and the shape. The pool's
 * lock guards a single entry's flags. Hits are written under either, and a lost update does no
 * harm.
 */
public final class Entries {
  public static final int MAX_KEY_LENGTH = (1 << 24) - 1;
  public static final int MAX_PACKED_KEY_LENGTH = (1 << 8) - 1;
  public static final int MAX_PACKED_LENGTH = (1 << 14) - Long.BYTES;

  /** The owner stored the value as it was given, not encoded. The engine only carries this. */
  public static final int RAW = 1;

  /** It has the fields for a deadline. */
  public static final int TIMED = 1 << 1;

  /** It is, or last was, in the main queue. */
  public static final int MAIN = 1 << 2;

  /** A single entry is leased or on offer: it is not in a queue, and must not move or change. */
  public static final int PINNED = 1 << 3;

  /** A single entry's owner has exempted it from eviction. */
  public static final int HELD = 1 << 4;

  /** The most hits that an entry remembers. */
  public static final int MAX_HITS = 3;

  /** The most extra rounds that an entry can count. */
  public static final int MAX_ROUNDS = 7;

  static final int FLAGS = 4;
  static final int DEADLINE = 32;
  private static final int COUNTER_SHIFT = 5;
  private static final int KEY_LENGTH_SHIFT = 40;
  static final int HASH = 8;
  private static final int OVERFLOW = 12;
  private static final int HITS = 30;
  private static final int COST_SHIFT = 2;
  private static final int HEADER = 31;
  private static final int TIMED_HEADER = 48;

  static final int LENGTH = (1 << 14) - 1;
  static final int DEAD = 1 << 28;
  static final int POSTPONED = 1 << 29;
  static final int PACKED = 1 << 31;
  static final int HASHED = 1 << 7;
  static final int OFFSET_SHIFT = 11;
  private static final int OFFSET = 0x3FFF << 14;
  static final int PACKED_DEADLINE = 8;
  private static final int PACKED_HEADER = 10;
  private static final int PACKED_TIMER_BYTES = 10;

  /** The bytes after each value: none, or in a persistent pool those of {@link Checksums}. */
  public final int trailerBytes;

  private final Memory memory;
  private final Extents extents;
  private final KeyHasher hasher;

  public Entries(Memory memory, Extents extents, KeyHasher hasher, int trailerBytes) {
    this.trailerBytes = trailerBytes;
    this.memory = memory;
    this.extents = extents;
    this.hasher = hasher;
  }

  public static int singleHeaderLength(long deadline) {
    return deadline == Deadlines.NEVER ? HEADER : TIMED_HEADER;
  }

  public static int packedHeaderLength(Probe key, long deadline) {
    return PACKED_HEADER
        + (deadline == Deadlines.NEVER ? 0 : PACKED_TIMER_BYTES)
        + (key.isHashGiven() ? Integer.BYTES : 0);
  }

  /** Writes a single entry's key, flags, cost and deadline. It starts with no hits. */
  public void formatSingle(long entry, Probe key, int flags, int costLevel, long deadline) {
    boolean timed = deadline != Deadlines.NEVER;
    memory.putInt(entry, FLAGS, key.keyLength() << Byte.SIZE | flags | (timed ? TIMED : 0));
    memory.putInt(entry, HASH, key.hash());
    memory.putByte(entry, HITS, (byte) (costLevel << COST_SHIFT));
    if (timed) {
      memory.putLong(entry, DEADLINE, deadline);
    }
    extents.write(entry, singleHeaderLength(deadline), key.key(), key.keyLength());
  }

  /** Writes a whole packed entry, this many bytes into its extent. */
  public void writePacked(
      long entry, int offset, Probe key, Payload value, long deadline, boolean main, int hits) {
    MappedByteBuffer chunk = memory.chunk(entry);
    int at = memory.offset(entry);
    boolean timed = deadline != Deadlines.NEVER;
    int header = packedHeaderLength(key, deadline);
    int keyLength = key.keyLength();
    int shape =
        PACKED | offset << OFFSET_SHIFT | (header + keyLength + value.length() + trailerBytes);
    int flags =
        value.flags()
            | (timed ? TIMED : 0)
            | (main ? MAIN : 0)
            | (key.isHashGiven() ? HASHED : 0)
            | hits << COUNTER_SHIFT;
    chunk.putLong(
        at,
        Integer.toUnsignedLong(shape)
            | (long) flags << Integer.SIZE
            | (long) keyLength << KEY_LENGTH_SHIFT);
    if (timed) {
      chunk.putLong(at + PACKED_DEADLINE, deadline);
    }
    if (key.isHashGiven()) {
      chunk.putInt(at + packedHashField(header), key.hash());
    }
    chunk.put(at + header, key.key(), 0, keyLength);
    chunk.put(at + header + keyLength, value.bytes(), 0, value.length());
  }

  /** Moves a packed entry to an offset in an extent, which may be its own. Returns its address. */
  public long movePacked(long entry, int size, long extent, int offset) {
    long copy = extent + offset;
    if (copy != entry) {
      memory.copy(entry, copy, size);
      setOffset(copy, offset);
    }
    return copy;
  }

  void setOffset(long packed, int offset) {
    memory.putInt(packed, 0, (memory.getInt(packed, 0) & ~OFFSET) | offset << OFFSET_SHIFT);
  }

  /** Copies a single entry, links and all, to a block of the same length. */
  public void copySingle(long from, long to, byte[] buffer) {
    int length = length(from);
    for (int offset = Extents.TAG_BYTES, count; offset < length; offset += count) {
      count = Math.min(buffer.length, length - offset);
      extents.read(from, offset, buffer, count);
      extents.write(to, offset, buffer, count);
    }
  }

  // A summary is an entry's first eight bytes. One load of it answers most questions.

  public long summary(long entry) {
    return memory.getLong(entry, 0);
  }

  private static boolean isPackedForm(long summary) {
    return (int) summary < 0;
  }

  public static boolean summaryHas(long summary, int flag) {
    return ((int) (summary >>> Integer.SIZE) & flag) != 0;
  }

  /** Returns an entry's length if it is in one piece, or a negative number. */
  public static int wholeLength(long summary) {
    return isPackedForm(summary) ? (int) summary & LENGTH : Extents.wholeLength((int) summary);
  }

  public static int keyLength(long summary) {
    return (int) (summary >>> KEY_LENGTH_SHIFT)
        & (isPackedForm(summary) ? MAX_PACKED_KEY_LENGTH : MAX_KEY_LENGTH);
  }

  static int keyOffset(long summary) {
    boolean timed = summaryHas(summary, TIMED);
    if (isPackedForm(summary)) {
      return PACKED_HEADER
          + (timed ? PACKED_TIMER_BYTES : 0)
          + (summaryHas(summary, HASHED) ? Integer.BYTES : 0);
    }
    return timed ? TIMED_HEADER : HEADER;
  }

  /** A packed header ends with the hash, if it has one, and the overflow link. */
  static int packedHashField(int headerLength) {
    return headerLength - 2 * Integer.BYTES;
  }

  public static int valueOffset(long summary) {
    return keyOffset(summary) + keyLength(summary);
  }

  public static long deadline(MappedByteBuffer chunk, int at, long summary) {
    return summaryHas(summary, TIMED)
        ? chunk.getLong(at + (isPackedForm(summary) ? PACKED_DEADLINE : DEADLINE))
        : Deadlines.NEVER;
  }

  public static int hits(MappedByteBuffer chunk, int at, long summary) {
    return (isPackedForm(summary)
            ? (int) (summary >>> (Integer.SIZE + COUNTER_SHIFT))
            : chunk.get(at + HITS))
        & MAX_HITS;
  }

  public boolean isPacked(long entry) {
    return isPackedForm(summary(entry));
  }

  /** Returns the extent that holds an entry, which for a single one is the entry itself. */
  public long extentOf(long entry) {
    long summary = summary(entry);
    return isPackedForm(summary) ? entry - (((int) summary & OFFSET) >>> OFFSET_SHIFT) : entry;
  }

  /** Returns the length of header, key, value and trailer together. */
  public int length(long entry) {
    int length = wholeLength(summary(entry));
    return length < 0 ? extents.length(entry) : length;
  }

  public int hash(long entry) {
    long summary = summary(entry);
    if (!isPackedForm(summary)) {
      return memory.getInt(entry, HASH);
    }
    return !summaryHas(summary, HASHED)
        ? hasher.hash(
            memory.chunk(entry), memory.offset(entry) + keyOffset(summary), keyLength(summary))
        : memory.getInt(entry, packedHashField(keyOffset(summary)));
  }

  /** Keys with the same bytes can differ in a hash that their owner gave, so that counts too. */
  public static boolean mayHaveHash(MappedByteBuffer chunk, int at, long summary, int hash) {
    return isPackedForm(summary)
        ? !summaryHas(summary, HASHED)
            || chunk.getInt(at + packedHashField(keyOffset(summary))) == hash
        : chunk.getInt(at + HASH) == hash;
  }

  public boolean hasKey(long entry, int hash, byte[] key, int keyLength) {
    long summary = summary(entry);
    return keyLength(summary) == keyLength
        && mayHaveHash(memory.chunk(entry), memory.offset(entry), summary, hash)
        && extents.matches(entry, keyOffset(summary), key, keyLength);
  }

  public byte[] key(long entry) {
    byte[] key = new byte[keyLength(summary(entry))];
    readKey(entry, key);
    return key;
  }

  /** Copies the key to the start of an array, and returns its length. */
  public int readKey(long entry, byte[] into) {
    long summary = summary(entry);
    extents.read(entry, keyOffset(summary), into, keyLength(summary));
    return keyLength(summary);
  }

  public int valueLength(long entry) {
    return length(entry) - valueOffset(summary(entry)) - trailerBytes;
  }

  public byte[] value(long entry) {
    byte[] value = new byte[valueLength(entry)];
    readValue(entry, value, value.length);
    return value;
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

  public boolean hasValue(long entry, byte[] value, int length) {
    return valueLength(entry) == length
        && extents.matches(entry, valueOffset(summary(entry)), value, length);
  }

  public ChainView valueView(long single) {
    return new ChainView(memory, extents, single, valueOffset(summary(single)), trailerBytes);
  }

  /** Returns those of the given flags that are set. Flags are those of a packed extent too. */
  public int flags(long entry, int flags) {
    return memory.getByte(entry, FLAGS) & flags;
  }

  /** Returns whether any of the given flags is set. */
  public boolean has(long entry, int flag) {
    return flags(entry, flag) != 0;
  }

  public void set(long entry, int flag, boolean on) {
    setBits(entry, FLAGS, flag, on ? flag : 0);
  }

  private void setBits(long entry, int field, int mask, int bits) {
    memory.putByte(entry, field, (byte) ((memory.getByte(entry, field) & ~mask) | bits));
  }

  public int hits(long entry) {
    return hits(memory.chunk(entry), memory.offset(entry), summary(entry));
  }

  public void setHits(long entry, int hits) {
    if (isPacked(entry)) {
      setBits(entry, FLAGS, MAX_HITS << COUNTER_SHIFT, hits << COUNTER_SHIFT);
    } else {
      setBits(entry, HITS, MAX_HITS, hits);
    }
  }

  /** Returns the number of binary digits in the entry's cost. Only a single entry can have one. */
  public int costLevel(long entry) {
    return isPacked(entry) ? 0 : Byte.toUnsignedInt(memory.getByte(entry, HITS)) >>> COST_SHIFT;
  }

  /** Returns how many extra rounds its cost has bought a single entry since it was last hit. */
  public int rounds(long single) {
    return Byte.toUnsignedInt(memory.getByte(single, FLAGS)) >>> COUNTER_SHIFT;
  }

  public void setRounds(long single, int rounds) {
    setBits(single, FLAGS, MAX_ROUNDS << COUNTER_SHIFT, rounds << COUNTER_SHIFT);
  }

  /** Returns an entry's deadline, or when a packed extent has its next entry fall due. */
  public long deadline(long entry) {
    return deadline(memory.chunk(entry), memory.offset(entry), summary(entry));
  }

  /**
   * Sets the deadline of an entry that is {@link #TIMED}. A packed one is first marked as
   * postponed, which says that it has lost its place in its extent's order of deadlines.
   */
  public void setDeadline(long entry, long deadline) {
    if (isPacked(entry)) {
      memory.putInt(entry, 0, memory.getInt(entry, 0) | POSTPONED);
      VarHandle.storeStoreFence();
      memory.putLong(entry, PACKED_DEADLINE, deadline);
    } else {
      memory.putLong(entry, DEADLINE, deadline);
    }
  }

  public long overflow(long entry) {
    return memory.getReference(entry, overflowField(entry));
  }

  public void setOverflow(long entry, long next) {
    memory.putReference(entry, overflowField(entry), next);
  }

  private int overflowField(long entry) {
    long summary = summary(entry);
    return isPackedForm(summary) ? keyOffset(summary) - Integer.BYTES : OVERFLOW;
  }
}
