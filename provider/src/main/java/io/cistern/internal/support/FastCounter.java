package io.cistern.internal.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * An exact counter for the hit path. An atomic add makes the processor finish all earlier loads
 * first, which costs a hit more than the lookup does; here a thread adds with a plain store.
 *
 * <p>Threads fall into lanes by their id. One live thread owns a lane, in every counter at once,
 * and is the only writer of the first word of its cells. The lane's other threads add atomically to
 * the second word, and now and then look whether the owner has ended.
 */
public final class FastCounter {
  private static final int LANES =
      Integer.highestOneBit(Math.max(16, Runtime.getRuntime().availableProcessors() * 4));
  private static final int OWN = 7;
  private static final int SHARED = OWN + 1;
  private static final int CELL_WORDS = 16;
  private static final int CLAIM_MASK = 255;
  private static final VarHandle WORDS = MethodHandles.arrayElementVarHandle(long[].class);
  private static final VarHandle CELLS = MethodHandles.arrayElementVarHandle(long[][].class);
  private static final AtomicReferenceArray<@Nullable WeakReference<Thread>> OWNERS =
      new AtomicReferenceArray<>(LANES);

  private final long[] @Nullable [] cells = new long[LANES][];
  private volatile long base;

  /** Adds one, and returns the count of a part of the threads, the caller among them. */
  public long increment() {
    Thread thread = Thread.currentThread();
    int lane = (int) thread.getId() & (LANES - 1);
    WeakReference<Thread> owner = OWNERS.getPlain(lane);
    long[] cell = cells[lane];
    if (cell != null && owner != null && owner.refersTo(thread)) {
      return ++cell[OWN];
    }
    return incrementShared(thread, lane);
  }

  private long incrementShared(Thread thread, int lane) {
    if (cells[lane] == null) {
      CELLS.compareAndSet(cells, lane, null, new long[CELL_WORDS]);
    }
    long[] cell = (long[]) CELLS.getVolatile(cells, lane);
    long before = (long) WORDS.getAndAdd(cell, SHARED, 1L);
    if ((before & CLAIM_MASK) == 0) {
      WeakReference<Thread> owner = OWNERS.get(lane);
      Thread holder = owner == null ? null : owner.get();
      if (holder == null || !holder.isAlive()) {
        OWNERS.compareAndSet(lane, owner, new WeakReference<>(thread));
      }
    }
    return before + 1;
  }

  /** Returns the count: exactly, of all that happened before this call. */
  public long sum() {
    return total() - base;
  }

  /** Starts again from zero. */
  public void reset() {
    base = total();
  }

  private long total() {
    long total = 0;
    for (int lane = 0; lane < LANES; lane++) {
      long[] cell = (long[]) CELLS.getVolatile(cells, lane);
      if (cell != null) {
        total += (long) WORDS.getVolatile(cell, OWN) + (long) WORDS.getVolatile(cell, SHARED);
      }
    }
    return total;
  }
}
