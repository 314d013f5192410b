package io.cistern.internal.lock;

import java.util.ArrayList;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Who waits for whom, across all caches, so that no wait lasts for ever.
 *
 * <p>User code that runs under one key's lock may ask for another, in any cache and in any order. A
 * thread records what it waits for before it parks, and follows the chain of holders; the thread
 * that closes a circle therefore sees it. A wait for a key is firm, and fails if it would close a
 * circle of firm waits. A wait for room in a backlog, or for a writer, is optional: it keeps
 * looking, and gives way when it finds itself in a circle, so that nobody else has to fail.
 */
public final class WaitGraph {
  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(1);
  private static final ConcurrentMap<Thread, Wait> WAITING = new ConcurrentHashMap<>();

  /** A wait for the thread that {@code blocker} gives, which is over once it gives null. */
  private record Wait(Supplier<@Nullable Thread> blocker, boolean firm) {}

  private WaitGraph() {}

  /** Waits for the release, through interrupts. Returns false at once if it could never come. */
  static boolean forRelease(KeyLock lock) {
    if (lock.endsShortly()) {
      return true;
    }
    var wait = new Wait(lock::holder, true);
    WAITING.put(Thread.currentThread(), wait);
    try {
      if (closesCircle(wait)) {
        return false;
      }
      lock.awaitRelease();
      return true;
    } finally {
      WAITING.remove(Thread.currentThread());
    }
  }

  /** Waits, through interrupts, until {@code blocker} gives null or a thread that waits for us. */
  public static void unlessCircular(Supplier<@Nullable Thread> blocker) {
    boolean interrupted = false;
    try (Watch watch = watch(blocker)) {
      while (blocker.get() != null && !watch.isCircular()) {
        LockSupport.parkNanos(blocker, PAUSE);
        interrupted |= Thread.interrupted();
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Records an optional wait of this thread for the one that {@code blocker} gives. */
  public static Watch watch(Supplier<@Nullable Thread> blocker) {
    var watch = new Watch(new Wait(blocker, false));
    WAITING.put(Thread.currentThread(), watch.wait);
    return watch;
  }

  /** An optional wait whose thread does the waiting itself. Closing it ends the record. */
  public static final class Watch implements AutoCloseable {
    private final Wait wait;

    private Watch(Wait wait) {
      this.wait = wait;
    }

    /** Returns whether the awaited thread is this one, or waits for this one. */
    public boolean isCircular() {
      return closesCircle(wait);
    }

    @Override
    public void close() {
      WAITING.remove(Thread.currentThread());
    }
  }

  private static boolean closesCircle(Wait mine) {
    var chain = new ArrayList<Wait>();
    for (Wait wait = mine; wait != null && !chain.contains(wait); ) {
      chain.add(wait);
      Thread blocker = wait.blocker().get();
      if (blocker == null || (mine.firm() && !wait.firm())) {
        return false;
      }
      if (blocker == Thread.currentThread()) {
        // The last waiter cannot move, as it waits for us. So if the wait for it still stands, the
        // one before cannot move either, and so on back.
        for (int i = chain.size() - 1; i >= 0; i--) {
          if (chain.get(i).blocker().get() == null) {
            return false;
          }
        }
        return true;
      }
      wait = WAITING.get(blocker);
    }
    return false;
  }
}
