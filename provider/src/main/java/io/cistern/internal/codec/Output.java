package io.cistern.internal.codec;

import java.io.OutputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A growing array of encoded bytes, made to be reused by one thread. */
public final class Output extends OutputStream {
  static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** The longest array that every JVM will allocate. */
  private static final int MAX_SIZE = Integer.MAX_VALUE - 8;

  private final byte[] initial;
  private byte[] array;
  private int size;
  private boolean wholeValuesOnly;

  /** Creates a buffer that holds {@code capacity} bytes before it has to grow. */
  public Output(int capacity) {
    initial = new byte[capacity];
    array = initial;
  }

  /** Returns the array whose first {@link #size} bytes were written. */
  public byte[] array() {
    return array;
  }

  /** Returns the number of bytes written. */
  public int size() {
    return size;
  }

  /** Until the next reset, a value is refused rather than written without an inherited field. */
  public void takeWholeValuesOnly() {
    wholeValuesOnly = true;
  }

  public boolean takesWholeValuesOnly() {
    return wholeValuesOnly;
  }

  /** Empties the buffer and shrinks it to its initial capacity. */
  public void reset() {
    size = 0;
    wholeValuesOnly = false;
    if (array != initial) {
      array = initial;
    }
  }

  @Override
  public void write(int b) {
    ensure(1);
    array[size++] = (byte) b;
  }

  @Override
  public void write(byte[] bytes, int offset, int length) {
    ensure(length);
    System.arraycopy(bytes, offset, array, size, length);
    size += length;
  }

  /** Writes seven bits to a byte, so that small non-negative numbers are short. */
  public void writeVarLong(long value) {
    long rest = value;
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      write((int) rest | 0x80);
    }
    write((int) rest);
  }

  /** Writes a number that is short when it is near zero, on either side. */
  public void writeSigned(long value) {
    writeVarLong((value << 1) ^ (value >> 63));
  }

  public void writeFixedInt(int value) {
    int at = advance(Integer.BYTES);
    INT.set(array, at, value);
  }

  public void writeFixedLong(long value) {
    writeLowBytes(value, Long.BYTES);
  }

  /** Writes the {@code count} least significant bytes of {@code value}. */
  public void writeLowBytes(long value, int count) {
    ensure(Long.BYTES);
    LONG.set(array, size, value);
    size += count;
  }

  /** Counts {@code length} more bytes as written, and returns where the caller is to put them. */
  public int advance(long length) {
    ensure(length);
    int at = size;
    size += (int) length;
    return at;
  }

  /** Starts a run of bytes whose length {@link #endSection} will put in front of it. */
  public int beginSection() {
    return advance(1);
  }

  public void endSection(int mark) {
    int length = size - mark - 1;
    if (length < 0x80) {
      array[mark] = (byte) length;
      return;
    }
    int extra = (Integer.SIZE - 1 - Integer.numberOfLeadingZeros(length)) / 7;
    openGap(mark, extra);
    int end = size;
    size = mark;
    writeVarLong(length);
    size = end;
  }

  /** Puts one byte in front of those from {@code at} on. */
  public void insert(int at, int b) {
    openGap(at, 1);
    array[at] = (byte) b;
  }

  /** Puts another buffer's bytes in front of those from {@code at} on. */
  public void insert(int at, Output other) {
    openGap(at, other.size);
    System.arraycopy(other.array, 0, array, at, other.size);
  }

  private void openGap(int at, int length) {
    int end = advance(length);
    System.arraycopy(array, at, array, at + length, end - at);
  }

  /** Discards what was written after the first {@code length} bytes. */
  public void truncate(int length) {
    size = length;
  }

  private void ensure(long more) {
    if (more > array.length - size) {
      grow(size + more);
    }
  }

  private void grow(long needed) {
    if (needed > MAX_SIZE) {
      throw new CodecException(
          "The encoding is longer than the limit of 2 GiB. Split the value over several keys.");
    }
    array = Arrays.copyOf(array, (int) Math.min(MAX_SIZE, Math.max(needed, size * 3L / 2)));
  }
}
