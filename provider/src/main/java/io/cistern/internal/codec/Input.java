package io.cistern.internal.codec;

/** A cursor over encoded bytes, the mirror of {@link Output}. It never reads past its limit. */
public final class Input {
  private final byte[] array;
  private final int limit;
  private int position;

  public Input(byte[] array, int offset, int length) {
    this.array = array;
    this.position = offset;
    this.limit = offset + length;
  }

  public byte[] array() {
    return array;
  }

  public int remaining() {
    return limit - position;
  }

  /** Skips {@code length} bytes, and returns where in the array they start. */
  public int advance(long length) {
    int at = position;
    if (length < 0 || length > limit - at) {
      throw endedTooSoon();
    }
    position = at + (int) length;
    return at;
  }

  public int readUnsignedByte() {
    int next = peekUnsignedByte();
    position++;
    return next;
  }

  public int peekUnsignedByte() {
    if (position >= limit) {
      throw endedTooSoon();
    }
    return array[position] & 0xFF;
  }

  public long readVarLong() {
    int first = readUnsignedByte();
    return first < 0x80 ? first : readRestOfVarLong(first);
  }

  private long readRestOfVarLong(int first) {
    long value = first & 0x7F;
    for (int at = position, shift = 7; at < limit && shift < Long.SIZE; at++, shift += 7) {
      value |= (array[at] & 0x7FL) << shift;
      if (array[at] >= 0) {
        position = at + 1;
        return value;
      }
    }
    throw CodecException.damaged("a number has no end");
  }

  public long readSigned() {
    long folded = readVarLong();
    return (folded >>> 1) ^ -(folded & 1);
  }

  public int readSignedInt() {
    return Math.toIntExact(readSigned());
  }

  public int readVarInt() {
    return Math.toIntExact(readVarLong());
  }

  /** Reads how many things follow. Each takes at least a byte, which limits the count. */
  public int readCount() {
    long count = readVarLong();
    if (count < 0 || count > remaining()) {
      throw CodecException.damaged("a length exceeds the bytes that are left");
    }
    return (int) count;
  }

  public int readFixedInt() {
    return (int) Output.INT.get(array, advance(Integer.BYTES));
  }

  public long readFixedLong() {
    return (long) Output.LONG.get(array, advance(Long.BYTES));
  }

  /** Reads a two's complement number of {@code count} bytes. */
  long readLowBytes(int count) {
    int at = advance(count);
    long value = count == 0 ? 0 : array[at + count - 1];
    for (int i = count - 2; i >= 0; i--) {
      value = (value << 8) | (array[at + i] & 0xFF);
    }
    return value;
  }

  public void expectEnd() {
    if (position != limit) {
      throw CodecException.damaged("they go on after the value");
    }
  }

  private static CodecException endedTooSoon() {
    return CodecException.damaged("they end too soon");
  }
}
