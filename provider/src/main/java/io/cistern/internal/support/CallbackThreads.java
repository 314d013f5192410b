package io.cistern.internal.support;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs jobs that call the user's code, so that a slow job does not hold up the others.
 *
 * <p>Jobs take short turns on one thread. A thread whose turn has overrun is <i>slow</i>, and when
 * jobs are waiting behind slow threads alone, {@link #addThreadsIfBlocked} starts more. A thread
 * ends when another is as quick as it, or after a second without work. A job runs on one thread at
 * a time, so there are never more busy threads than jobs. Queueing a job allocates nothing, so a
 * full heap loses none.
 */
public final class CallbackThreads {
  /** Work that comes in steps, each with at most one call of the user's code. */
  public abstract static class Job {
    // Guarded by the monitor of the CallbackThreads.
    private @Nullable Job next;
    private boolean queued;
    private boolean running;
    private boolean again;

    /** Does one step, and returns whether there may be another. */
    protected abstract boolean step();
  }

  private static final long TURN_NANOS = 1_000_000;
  private static final long SLOW_NANOS = 20_000_000;
  private static final long IDLE_NANOS = 1_000_000_000;
  private static final long RETRY_NANOS = 100_000_000;

  private final ThreadFactory threads;
  private final Warnings warnings = new Warnings();
  private final List<Worker> workers = new ArrayList<>();
  private @Nullable Job first;
  private @Nullable Job last;
  private int waiting;
  private int running;
  private boolean closed;

  public CallbackThreads(ThreadFactory threads) {
    this.threads = threads;
  }

  /**
   * Has the job run until it has no more steps. The caller must call {@link #addThreadsIfBlocked}
   * afterwards.
   */
  public synchronized void submit(Job job) {
    if (job.running) {
      job.again = true;
    } else if (!job.queued && !closed) {
      enqueue(job);
      notify();
    }
  }

  /**
   * Starts threads for the jobs that wait, if there is no quick one. Returns whether any job is
   * unfinished; while so, the owner calls this several times a second.
   */
  public synchronized boolean addThreadsIfBlocked() {
    if (waiting > 0 && !hasQuickWorkerBesides(null)) {
      try {
        // Tripling gets past a hundred blocked jobs in five calls.
        for (int more = Math.min(waiting, Math.max(1, 2 * workers.size())); more > 0; more--) {
          start();
        }
      } catch (OutOfMemoryError e) {
        // The jobs stay in the queue, and the next call tries again.
      }
    }
    return waiting > 0 || running > 0;
  }

  private void start() {
    Worker worker = new Worker();
    Thread thread = threads.newThread(worker);
    workers.add(worker);
    try {
      thread.start();
    } catch (OutOfMemoryError e) {
      workers.remove(worker);
      throw e;
    }
  }

  /** Drops the jobs that wait, and lets the threads end. */
  public synchronized void close() {
    closed = true;
    first = null;
    last = null;
    waiting = 0;
    notifyAll();
  }

  private void enqueue(Job job) {
    if (last == null) {
      first = job;
    } else {
      last.next = job;
    }
    last = job;
    job.queued = true;
    waiting++;
  }

  private boolean hasQuickWorkerBesides(@Nullable Worker self) {
    long now = System.nanoTime();
    for (int i = 0; i < workers.size(); i++) {
      Worker worker = workers.get(i);
      if (worker != self && !worker.isSlow(now)) {
        return true;
      }
    }
    return false;
  }

  /** Returns the worker's next job, or null if it is to end. */
  private synchronized @Nullable Job take(Worker worker) {
    boolean surplus =
        (first == null || !worker.wasSlow) && worker.hasWorked && hasQuickWorkerBesides(worker);
    if (first == null && !surplus) {
      worker.wasSlow = false;
      awaitJob();
    }
    Job job = first;
    if (job == null || surplus) {
      workers.remove(worker);
      notify();
      return null;
    }
    first = job.next;
    last = first == null ? null : last;
    waiting--;
    running++;
    job.next = null;
    job.queued = false;
    job.running = true;
    worker.busy = true;
    worker.since = System.nanoTime();
    return job;
  }

  private void awaitJob() {
    long end = System.nanoTime() + IDLE_NANOS;
    try {
      for (long left = IDLE_NANOS;
          first == null && !closed && left > 0;
          left = end - System.nanoTime()) {
        TimeUnit.NANOSECONDS.timedWait(this, left);
      }
    } catch (InterruptedException e) {
      // The thread is ours, so an interrupt only ends its wait.
    }
  }

  private synchronized void endTurn(Worker worker, Job job, boolean more) {
    running--;
    worker.busy = false;
    worker.hasWorked = true;
    worker.wasSlow = System.nanoTime() - worker.since > SLOW_NANOS;
    job.running = false;
    if (more || job.again) {
      job.again = false;
      submit(job);
    }
  }

  private final class Worker implements Runnable {
    // Changed under the monitor.
    private boolean busy;
    private boolean hasWorked;
    private boolean wasSlow;
    private long since;

    boolean isSlow(long now) {
      return wasSlow || (busy && now - since > SLOW_NANOS);
    }

    @Override
    public void run() {
      for (boolean worked = true; worked; ) {
        worked = takeTurn();
      }
    }

    /** A method of its own, so that a waiting thread keeps no job alive. */
    private boolean takeTurn() {
      Job job = take(this);
      if (job == null) {
        return false;
      }
      boolean more = true;
      try {
        do {
          more = job.step();
          Thread.interrupted(); // One callback's interrupt must not reach the next.
        } while (more && System.nanoTime() - since < TURN_NANOS);
      } catch (RuntimeException | Error e) {
        warnings.warn("Expiring an entry failed, and will be tried again", e);
        LockSupport.parkNanos(RETRY_NANOS);
      } finally {
        endTurn(this, job, more);
      }
      return true;
    }
  }
}
