package io.cistern.internal.jcache.event;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.lock.WaitGraph;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The deliveries that one asynchronous listener has yet to get. One thread at a time runs them, in
 * order, and only while there are some.
 *
 * <p>Nothing is dropped. Whoever finds the queue full after adding to it waits for room, so it is
 * over its bound by at most one delivery a thread. The exception is a thread that the listener
 * itself waits for, which goes on, because otherwise neither would.
 */
final class EventQueue {
  static final int MAX_EVENTS = 10_000;
  static final long MAX_BYTES = 16 << 20;

  private record Delivery(Runnable task, long bytes) {}

  private final Executor executor;

  @GuardedBy("this")
  private final Queue<Delivery> queue = new ArrayDeque<>(1);

  @GuardedBy("this")
  private long bytes;

  @GuardedBy("this")
  private boolean draining;

  private volatile @Nullable Thread drainer;
  private volatile boolean full;
  private volatile boolean closed;

  EventQueue(Executor executor) {
    this.executor = executor;
  }

  boolean isFull() {
    return full;
  }

  /** Adds a task that does not throw, and waits if that filled the queue. */
  void add(Runnable task, long weight) {
    enqueue(new Delivery(task, weight), false);
    while (full && !closed && drainer == null) {
      LockSupport.parkNanos(100_000); // The draining thread is starting.
    }
    if (full) {
      WaitGraph.unlessCircular(() -> full && !closed ? drainer : null);
    }
  }

  /** Takes no more tasks, lets waiting threads go, and runs {@code last} after what is queued. */
  void close(Runnable last) {
    enqueue(new Delivery(last, 0), true);
  }

  private synchronized void enqueue(Delivery delivery, boolean closing) {
    if (closed) {
      return;
    }
    closed = closing;
    if (!draining) {
      executor.execute(this::drain);
      draining = true;
    }
    queue.add(delivery);
    resize(delivery.bytes());
  }

  private void drain() {
    drainer = Thread.currentThread();
    for (Delivery next = take(); next != null; next = take()) {
      next.task().run();
    }
  }

  private synchronized @Nullable Delivery take() {
    Delivery next = queue.poll();
    if (next == null) {
      draining = false;
      drainer = null;
    } else {
      resize(-next.bytes());
    }
    return next;
  }

  @GuardedBy("this")
  private void resize(long change) {
    bytes += change;
    full = queue.size() >= MAX_EVENTS || bytes >= MAX_BYTES;
  }
}
