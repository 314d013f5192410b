package io.cistern.internal.engine;

import java.security.PrivilegedAction;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The pool's own thread. It wakes ten times a second, and exists only while there is something to
 * look after: a deadline, a lease, or an elastic size.
 */
final class Housekeeper {
  private static final long PERIOD_NANOS = 100_000_000;

  private final Engine engine;
  private final Ledger ledger;
  private final Warnings warnings = new Warnings();

  /** Changed under the pool's lock. */
  private volatile @Nullable Thread thread;

  Housekeeper(Engine engine, Ledger ledger) {
    this.engine = engine;
    this.ledger = ledger;
  }

  /** Needs the pool's lock. */
  void ensureRunning() {
    if (thread == null) {
      Thread started = newThread("cistern-pool", this::run);
      started.start();
      thread = started;
    }
  }

  /** Before Java 24 a thread would keep the class loaders of the code that happened to start it. */
  @SuppressWarnings("removal")
  static Thread newThread(String name, Runnable task) {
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
      engine.maintain();
    } catch (RuntimeException | OutOfMemoryError e) {
      if (!ledger.isClosed()) {
        warnings.warn("The upkeep of a pool failed, and will be tried again", e);
      }
    }
  }

  private boolean retireIfIdle() {
    // A racy look first: holding the lock for nothing would cost an LRU pool its exactness.
    if (!ledger.isClosed() && hasWork()) {
      return false;
    }
    ledger.lock.lock();
    try {
      boolean idle = ledger.isClosed() || !hasWork();
      if (idle) {
        thread = null;
      }
      return idle;
    } finally {
      ledger.lock.unlock();
    }
  }

  private boolean hasWork() {
    return ledger.wheel.size() > 0
        || ledger.hasPins()
        || engine.settings().isElastic()
        || engine.resizer.hasUnfinishedWork();
  }

  /** Lets the thread notice that the pool has closed. */
  void wake() {
    LockSupport.unpark(thread);
  }
}
