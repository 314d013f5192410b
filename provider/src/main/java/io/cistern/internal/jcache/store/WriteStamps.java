package io.cistern.internal.jcache.store;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.Output;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * Numbers the values of a cache that must know their age. A stamp is the time in milliseconds above
 * a serial number, so it also tells a value from every other that its key has had.
 */
public final class WriteStamps {
  private static final int SERIAL_BITS = 20;

  private final LongSupplier clock;
  private final AtomicLong last = new AtomicLong();

  public WriteStamps(LongSupplier clock) {
    this.clock = clock;
  }

  /** Returns when a stamp was given. */
  public static long timeOf(long stamp) {
    return stamp >>> SERIAL_BITS;
  }

  public long next() {
    long least = clock.getAsLong() << SERIAL_BITS;
    return last.updateAndGet(previous -> Math.max(previous + 1, least));
  }

  /** Returns the stamp of a value that {@link #appendedTo} encoded. */
  public static long of(byte[] bytes, int length) {
    return ByteBuffer.wrap(bytes).getLong(length - Long.BYTES);
  }

  /** Returns a codec that follows each value with a new stamp. */
  public Codec appendedTo(Codec values) {
    return new Codec() {
      @Override
      public void encode(Object value, Output out) {
        values.encode(value, out);
        out.write(ByteBuffer.allocate(Long.BYTES).putLong(next()).array(), 0, Long.BYTES);
      }

      @Override
      public Object decode(byte[] bytes, int offset, int length) {
        return values.decode(bytes, offset, length - Long.BYTES);
      }

      @Override
      public boolean isCanonical(Object key) {
        return false;
      }

      @Override
      public boolean passesBytesThrough() {
        return false;
      }
    };
  }
}
