package io.cistern.internal.jcache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.cistern.internal.support.CallbackThreads;
import java.lang.ref.WeakReference;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.LockSupport;

/** A manager's background threads. They are daemons, and exist only while there is work. */
final class BackgroundThreads {
  private static final int LOADER_THREADS = 16;
  private static final long IDLE_SECONDS = 10;
  private static final long SWEEP_PAUSE_MILLIS = 250;
  private static final long WATCH_PAUSE_MILLIS = 100;

  private final ThreadPoolExecutor listeners;
  private final ThreadPoolExecutor loaders;
  private final ThreadPoolExecutor writers;
  private final ScheduledThreadPoolExecutor sweeper;
  private final CallbackThreads sweeps;

  /** Whether the sweeper is due to look at the sweeps again. Only its thread uses this. */
  private boolean watching;

  BackgroundThreads(ClassLoader loader) {
    // Unbounded, since a listener uses one thread at most and must not queue behind a slow one.
    listeners = pool(0, Integer.MAX_VALUE, new SynchronousQueue<>(), threads("listener", loader));
    loaders =
        pool(
            LOADER_THREADS, LOADER_THREADS, new LinkedBlockingQueue<>(), threads("loader", loader));
    writers = pool(0, Integer.MAX_VALUE, new SynchronousQueue<>(), threads("writer", loader));
    sweeps = new CallbackThreads(threads("expiry", loader));
    ThreadFactory sweepers = threads("sweeper", loader);
    sweeper =
        new ScheduledThreadPoolExecutor(
            1,
            worker -> sweepers.newThread(() -> runSweeper(worker)),
            new ThreadPoolExecutor.DiscardPolicy());
    sweeper.setKeepAliveTime(IDLE_SECONDS, SECONDS);
    sweeper.allowCoreThreadTimeOut(true);
    sweeper.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  /**
   * Even waiting for the next sweep allocates. A thread that runs out of heap there keeps trying to
   * start its successor.
   */
  private void runSweeper(Runnable worker) {
    try {
      worker.run();
    } catch (OutOfMemoryError e) {
      for (boolean replaced = false; !replaced; ) {
        replaced = replaceSweeperShortly();
      }
    }
  }

  private boolean replaceSweeperShortly() {
    try {
      LockSupport.parkNanos(MILLISECONDS.toNanos(SWEEP_PAUSE_MILLIS));
      sweeper.prestartCoreThread();
      return true;
    } catch (OutOfMemoryError e) {
      return false;
    }
  }

  Executor listeners() {
    return listeners;
  }

  Executor loaders() {
    return loaders;
  }

  /** Gives each cache that is writing behind a thread. */
  Executor writers() {
    return writers;
  }

  /** Runs a by-reference cache's next sweep for expired entries, after a pause. */
  void sweepShortly(CallbackThreads.Job sweep) {
    var unused = sweeper.schedule(() -> startSweep(sweep), SWEEP_PAUSE_MILLIS, MILLISECONDS);
  }

  private void startSweep(CallbackThreads.Job sweep) {
    sweeps.submit(sweep);
    if (!watching) {
      watchSweeps();
    }
  }

  /** The sweeper runs no listener itself, so it is always free to notice one that is slow. */
  private void watchSweeps() {
    watching = false;
    if (sweeps.addThreadsIfBlocked()) {
      var unused = sweeper.schedule(this::watchSweeps, WATCH_PAUSE_MILLIS, MILLISECONDS);
      watching = true;
    }
  }

  /** Lets the threads end once their work is done. Does not wait: the caller may be one of them. */
  void close() {
    listeners.shutdown();
    loaders.shutdown();
    writers.shutdown();
    sweeper.shutdown();
    sweeps.close();
  }

  private static ThreadPoolExecutor pool(
      int core, int most, BlockingQueue<Runnable> queue, ThreadFactory threads) {
    var pool = new ThreadPoolExecutor(core, most, IDLE_SECONDS, SECONDS, queue, threads);
    pool.allowCoreThreadTimeOut(true);
    pool.setRejectedExecutionHandler(
        (task, executor) -> {
          throw new IllegalStateException("The cache manager is closed.");
        });
    return pool;
  }

  private static ThreadFactory threads(String job, ClassLoader loader) {
    var weakly = new WeakReference<>(loader); // A closed manager must not keep it alive.
    return task -> {
      var thread = new Thread(null, task, "cistern-" + job, 0, false);
      thread.setDaemon(true);
      thread.setContextClassLoader(weakly.get());
      return thread;
    };
  }
}
