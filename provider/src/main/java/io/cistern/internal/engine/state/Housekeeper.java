package io.cistern.internal.engine.state;

import io.cistern.internal.support.Warnings;
import java.security.PrivilegedAction;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The pool's own thread. It wakes ten times a second, and exists only while there is something to
 * look after: a deadline, a lease, or an elastic size.
 */
public final class Housekeeper {
  private static final long PERIOD_NANOS = 100_000_000;

  private final Runnable upkeep;
  private final BooleanSupplier hasOtherWork;
  private final PoolState pool;
  private final Warnings warnings = new Warnings();

  /** Changed under the pool's lock. */
  private volatile @Nullable Thread thread;

  public Housekeeper(PoolState pool, Runnable upkeep, BooleanSupplier hasOtherWork) {
    this.pool = pool;
    this.upkeep = upkeep;
    this.hasOtherWork = hasOtherWork;
  }

  /** Needs the pool's lock. */
  public void ensureRunning() {
    if (thread == null) {
      Thread started = newThread("cistern-pool", this::run);
      started.start();
      thread = started;
    }
  }

  /** Before Java 24 a thread would keep the class loaders of the code that happened to start it. */
  @SuppressWarnings("removal")
  public static Thread newThread(String name, Runnable task) {
    PrivilegedAction<Thread> create = () -> new Thread(null, task, name, 0, false);
    Thread thread =
        Runtime.version().feature() < 24
            ? java.security.AccessController.doPrivileged(create)
            : create.run();
    thread.setDaemon(true);
    thread.setContextClassLoader(null);
    return thread;
  }

  private void run() {
    for (boolean retired = false; !retired; ) {
      Thread.interrupted();
      LockSupport.parkNanos(PERIOD_NANOS);
      try {
        maintain();
        retired = retireIfIdle();
      } catch (OutOfMemoryError e) {
        // Even a warning or a wait for the lock needs heap, and no other thread would take over.
      }
    }
  }

  private void maintain() {
    try {
      upkeep.run();
    } catch (RuntimeException | OutOfMemoryError e) {
      if (!pool.isClosed()) {
        warnings.warn("The upkeep of a pool failed, and will be tried again", e);
      }
    }
  }

  private boolean retireIfIdle() {
    // A racy look first: holding the lock for nothing would cost an LRU pool its exactness.
    if (!pool.isClosed() && hasWork()) {
      return false;
    }
    pool.lock.lock();
    try {
      boolean idle = pool.isClosed() || !hasWork();
      if (idle) {
        thread = null;
      }
      return idle;
    } finally {
      pool.lock.unlock();
    }
  }

  private boolean hasWork() {
    return pool.wheel.size() > 0
        || pool.hasPins()
        || pool.reclaims > 0
        || hasOtherWork.getAsBoolean();
  }

  /** Lets the thread notice that the pool has closed. */
  public void wake() {
    LockSupport.unpark(thread);
  }
}
