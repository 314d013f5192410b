package io.cistern.internal.engine.lease;

import io.cistern.Lease;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.IllegalBlockingModeException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.WritableByteChannel;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;

/** All the ways to read a lease, in terms of two. */
abstract class AbstractLease implements Lease {
  private static final int TRANSFER_BYTES = 64 << 10;

  /**
   * A channel gets one of these instead of the pool's own memory, which it could keep past the
   * lease or block on while the pool closes.
   */
  private static final Queue<ByteBuffer> TRANSFER_BUFFERS = new ArrayBlockingQueue<>(16);

  /** Copies a range that is within the value, and leaves the buffer's position where it is. */
  abstract void copy(int offset, ByteBuffer into, int position, int length);

  /** Returns up to eight bytes that are within the value, big-endian. */
  abstract long number(int offset, int length);

  private int checked(long offset, long length) {
    return (int) Objects.checkFromIndexSize(offset, length, size());
  }

  @Override
  public final void read(long offset, byte[] into, int position, int length) {
    copy(checked(offset, length), ByteBuffer.wrap(into, position, length), position, length);
  }

  @Override
  public final int read(long offset, ByteBuffer into) {
    int start = checked(offset, 0);
    int count = (int) Math.min(into.remaining(), size() - start);
    copy(start, into, into.position(), count);
    into.position(into.position() + count);
    return count;
  }

  @Override
  public final byte getByte(long offset) {
    return (byte) number(checked(offset, Byte.BYTES), Byte.BYTES);
  }

  @Override
  public final short getShort(long offset) {
    return (short) number(checked(offset, Short.BYTES), Short.BYTES);
  }

  @Override
  public final int getInt(long offset) {
    return (int) number(checked(offset, Integer.BYTES), Integer.BYTES);
  }

  @Override
  public final long getLong(long offset) {
    return number(checked(offset, Long.BYTES), Long.BYTES);
  }

  @Override
  public final float getFloat(long offset) {
    return Float.intBitsToFloat(getInt(offset));
  }

  @Override
  public final double getDouble(long offset) {
    return Double.longBitsToDouble(getLong(offset));
  }

  @Override
  public final void writeTo(WritableByteChannel channel) throws IOException {
    if (channel instanceof SelectableChannel selectable && !selectable.isBlocking()) {
      throw new IllegalBlockingModeException();
    }
    ByteBuffer buffer = TRANSFER_BUFFERS.poll();
    buffer = buffer == null ? ByteBuffer.allocateDirect(TRANSFER_BYTES) : buffer;
    try {
      for (long offset = 0; offset < size(); ) {
        offset += read(offset, buffer.clear());
        for (ByteBuffer view = buffer.flip().asReadOnlyBuffer(); view.hasRemaining(); ) {
          channel.write(view);
        }
      }
    } finally {
      TRANSFER_BUFFERS.offer(buffer);
    }
  }

  @Override
  public final InputStream inputStream() {
    return new Stream(size());
  }

  private final class Stream extends InputStream {
    private final long end;
    private long offset;

    Stream(long end) {
      this.end = end;
    }

    @Override
    public int read() {
      return offset == end ? -1 : Byte.toUnsignedInt(getByte(offset++));
    }

    @Override
    public int read(byte[] into, int position, int length) {
      int count = AbstractLease.this.read(offset, ByteBuffer.wrap(into, position, length));
      offset += count;
      return count == 0 && length > 0 ? -1 : count;
    }

    @Override
    public long skip(long count) {
      long skipped = Math.max(0, Math.min(count, end - offset));
      offset += skipped;
      return skipped;
    }

    @Override
    public int available() {
      return (int) (end - offset);
    }
  }
}
