package io.cistern.spring.internal;

import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;

/**
 * The threads on which a {@code retrieve} of a shared cache goes on once Redis has answered. After
 * a miss Spring calls the application's method there, which must never happen on the thread that
 * reads Redis's replies. A fork-join pool adds threads while others wait for a future, so methods
 * that wait for each other's results cannot use them all up.
 */
final class Continuations {
  private static final ForkJoinPool THREADS =
      new ForkJoinPool(64, Continuations::newThread, null, /* asyncMode= */ true);

  private Continuations() {}

  private static ForkJoinWorkerThread newThread(ForkJoinPool pool) {
    ForkJoinWorkerThread thread = ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(pool);
    thread.setName("cistern-retrieve");
    return thread;
  }

  /** Returns an executor whose tasks have the context class loader of the current thread. */
  static Executor ofCaller() {
    ClassLoader callers = Thread.currentThread().getContextClassLoader();
    return task ->
        THREADS.execute(
            () -> {
              Thread thread = Thread.currentThread();
              ClassLoader own = thread.getContextClassLoader();
              thread.setContextClassLoader(callers);
              try {
                task.run();
              } finally {
                thread.setContextClassLoader(own);
              }
            });
  }
}
