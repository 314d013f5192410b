package io.cistern.internal.engine.lease;

import io.cistern.Lease;
import io.cistern.internal.engine.state.PoolState;
import java.nio.ByteBuffer;

/** A lease on a copy of a value, for one that the pool has no room to hold in place. */
public final class HeapLease extends AbstractLease {
  private final PoolState pool;
  private final byte[] value;
  private volatile boolean closed;

  public HeapLease(PoolState pool, byte[] value) {
    this.pool = pool;
    this.value = value;
  }

  private void checkOpen() {
    if (closed || pool.isClosed()) {
      throw new IllegalStateException(closed ? "The lease is closed" : "The pool is closed");
    }
  }

  @Override
  public long size() {
    checkOpen();
    return value.length;
  }

  @Override
  void copy(int offset, ByteBuffer into, int position, int length) {
    into.put(position, value, offset, length);
  }

  @Override
  long number(int offset, int length) {
    long number = 0;
    for (int i = 0; i < length; i++) {
      number = number << Byte.SIZE | Byte.toUnsignedInt(value[offset + i]);
    }
    return number;
  }

  @Override
  public Lease duplicate() {
    checkOpen();
    return new HeapLease(pool, value);
  }

  @Override
  public void close() {
    closed = true;
  }
}
