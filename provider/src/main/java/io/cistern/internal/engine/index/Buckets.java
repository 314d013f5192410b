package io.cistern.internal.engine.index;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.memory.Memory;
import java.nio.MappedByteBuffer;

/**
 * The binary format of a bucket, which is one cache line.
 *
 * <pre>
 *  0 twelve tags, a byte each    12 first entry of the overflow    16 twelve references
 * </pre>
 *
 * A tag is the top byte of the entry's hash, but never zero, which marks an empty slot.
 */
final class Buckets {
  static final int SLOTS = 12;
  static final int EMPTY = 0;

  private static final int OVERFLOW = SLOTS;
  private static final int REFERENCES = OVERFLOW + Integer.BYTES;
  static final int BYTES = REFERENCES + SLOTS * Integer.BYTES;

  private static final long EACH_BYTE = 0x0101_0101_0101_0101L;
  private static final long LOW_BITS = 0x7F * EACH_BYTE;
  private static final long GATHER = 0x0102_0408_1020_4080L;

  private final Memory memory;

  Buckets(Memory memory) {
    this.memory = memory;
  }

  static int tagOf(int hash) {
    return Math.max(1, hash >>> 24);
  }

  /** Returns a bit for each slot that has the tag. */
  int slotsWith(long bucket, int tag) {
    long tags = tag * EACH_BYTE;
    MappedByteBuffer chunk = memory.chunk(bucket);
    int at = memory.offset(bucket);
    int low = zeroBytes(chunk.getLong(at) ^ tags);
    int high = zeroBytes(chunk.getLong(at + Long.BYTES) ^ tags);
    return (low | high << Long.BYTES) & ((1 << SLOTS) - 1);
  }

  /** Returns the entry in the first slot that has the tag, or null. */
  long firstWith(long bucket, int tag) {
    MappedByteBuffer chunk = memory.chunk(bucket);
    int at = memory.offset(bucket);
    long tags = tag * EACH_BYTE;
    int low = firstZeroByte(chunk.getLong(at) ^ tags);
    int high = firstZeroByte(chunk.getLong(at + Long.BYTES) ^ tags);
    int slot = low + (high & -(low >>> 3));
    return slot < SLOTS
        ? memory.expand(chunk.getInt(at + REFERENCES + slot * Integer.BYTES))
        : NULL;
  }

  /** Returns eight if there is none. */
  private static int firstZeroByte(long word) {
    return Long.numberOfTrailingZeros((word - EACH_BYTE) & ~word & ~LOW_BITS) >>> 3;
  }

  /** Returns a bit for each slot in use. */
  int usedSlots(long bucket) {
    return slotsWith(bucket, EMPTY) ^ ((1 << SLOTS) - 1);
  }

  private static int zeroBytes(long word) {
    long marks = ~(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS);
    return (int) (((marks >>> 7) * GATHER) >>> 56);
  }

  long entry(long bucket, int slot) {
    return memory.getReference(bucket, REFERENCES + slot * Integer.BYTES);
  }

  void set(long bucket, int slot, int tag, long entry) {
    memory.putByte(bucket, slot, (byte) tag);
    memory.putReference(bucket, REFERENCES + slot * Integer.BYTES, entry);
  }

  long overflow(long bucket) {
    return memory.getReference(bucket, OVERFLOW);
  }

  void setOverflow(long bucket, long entry) {
    memory.putReference(bucket, OVERFLOW, entry);
  }

  void clear(long bucket) {
    memory.putLong(bucket, 0, 0);
    memory.putLong(bucket, Long.BYTES, 0);
  }
}
