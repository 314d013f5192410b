package io.cistern;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;

/**
 * A value held in place in the pool. While a lease is open its entry is not evicted; if the entry
 * is removed, replaced or expires, the lease still reads the bytes it was taken on, and their space
 * returns when the last lease on them is closed.
 *
 * <p>Safe for many threads. Numbers are read big-endian. A range outside the value throws {@link
 * IndexOutOfBoundsException}; any read throws {@link IllegalStateException} once the lease or the
 * pool is closed. A lease that is dropped unclosed is logged and released after the garbage
 * collector finds it.
 *
 * <p>Only Cistern implements it, and a later release may add methods.
 */
public interface Lease extends AutoCloseable {
  /** Returns the size of the value. */
  long size();

  /** Copies {@code length} bytes from {@code offset} on into an array at {@code position}. */
  void read(long offset, byte[] into, int position, int length);

  /** Copies what fits from {@code offset} on, advances the buffer, and returns the count. */
  int read(long offset, ByteBuffer into);

  byte getByte(long offset);

  short getShort(long offset);

  int getInt(long offset);

  long getLong(long offset);

  float getFloat(long offset);

  double getDouble(long offset);

  /** Returns a stream of the value, for one thread. Closing it leaves the lease open. */
  InputStream inputStream();

  /** Writes the whole value to a blocking channel, with no copy through the heap. */
  void writeTo(WritableByteChannel channel) throws IOException;

  /** Returns another lease on the same bytes, to be closed on its own. */
  Lease duplicate();

  /** Lets go of the value. Closing again does nothing. */
  @Override
  void close();
}
