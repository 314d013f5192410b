package io.cistern.internal.engine.lease;

import io.cistern.Lease;
import io.cistern.internal.engine.extent.ChainView;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.state.Pin;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;

/**
 * A lease on a pinned entry. It reads with no lock, and checks afterwards that it is still open: a
 * read that races with {@link #close} throws instead of returning bytes that may have been reused.
 */
final class PoolLease extends AbstractLease {
  final ChainView view;
  final Leases.Ticket ticket;

  private final Leases leases;
  private final Memory memory;
  private volatile boolean closed;

  PoolLease(Leases leases, Memory memory, ChainView view, Pin pin) {
    this.leases = leases;
    this.memory = memory;
    this.view = view;
    ticket = leases.ticketFor(this, pin);
  }

  @Override
  public long size() {
    checkOpen();
    return view.length();
  }

  @Override
  void copy(int offset, ByteBuffer into, int position, int length) {
    int entered = memory.enter();
    try {
      view.copy(offset, into, position, length);
    } finally {
      leave(entered);
    }
  }

  @Override
  long number(int offset, int length) {
    int entered = memory.enter();
    try {
      long number = 0;
      for (int i = 0; i < length; i++) {
        number = number << Byte.SIZE | Byte.toUnsignedInt(view.get(offset + i));
      }
      return number;
    } finally {
      leave(entered);
    }
  }

  private void leave(int entered) {
    try {
      memory.exit(entered);
      VarHandle.acquireFence();
      checkOpen();
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  void checkOpen() {
    if (closed || leases.isPoolClosed()) {
      throw new IllegalStateException(closed ? "The lease is closed" : "The pool is closed");
    }
  }

  @Override
  public Lease duplicate() {
    return leases.duplicate(this);
  }

  @Override
  public void close() {
    closed = true;
    try {
      leases.release(ticket);
    } finally {
      Reference.reachabilityFence(this);
    }
  }
}
