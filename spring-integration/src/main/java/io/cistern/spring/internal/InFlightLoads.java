package io.cistern.spring.internal;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.internal.lock.KeyLock;
import io.cistern.internal.lock.KeyLocks;
import io.cistern.internal.support.Keys;
import io.cistern.internal.support.Names;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The calls of cached methods that are running for one cache, at most one for each key. Each load
 * holds a key lock, which for a future is released by the thread that completes it. These are not
 * the cache's own locks, so a put never waits for a method.
 *
 * <p>A put or an eviction first marks its key's load as <i>stale</i>, since the load may have read
 * data that has changed since. Marking and storing take the same lock, so the loaded value is
 * stored either before that change or not at all. After the change the load is <i>detached</i> from
 * its key, so that later callers start a new one even if it never ends.
 */
final class InFlightLoads {
  private static final int FAILURE_THREADS = 16;

  /**
   * Passes a load's failure to the callers that share it. Spring may then run their method, which
   * must not happen on the thread of the caller that failed, with its thread-locals.
   */
  private static final Executor FAILURE_EXECUTOR = newFailureExecutor();

  private final KeyLocks locks;
  private final HostedCache<?, ?> cache;

  InFlightLoads(HostedCache<?, ?> cache) {
    this.cache = cache;
    locks = new KeyLocks(cache.getName());
  }

  /** Returns the key's load, and creates one if it has none. */
  Load of(Object key) {
    var started = new Load(key);
    KeyLock other = locks.tryLock(started.keyLock);
    return other == null ? started : loadOf(other);
  }

  /** Marks the key's load as stale, if it has one. The caller must {@link #detach} the result. */
  List<Load> markStale(Object key) {
    KeyLock held = locks.find(Keys.hash(key), key);
    return held == null ? List.of() : markHoldersStale(List.of(held));
  }

  /** Marks every load as stale. The caller must {@link #detach} the result. */
  List<Load> markAllStale() {
    return markHoldersStale(locks.all());
  }

  private static List<Load> markHoldersStale(List<KeyLock> held) {
    List<Load> loads = held.stream().map(InFlightLoads::loadOf).toList();
    loads.forEach(Load::markStale);
    return loads;
  }

  private static Load loadOf(KeyLock lock) {
    return (Load) requireNonNull(lock.note());
  }

  void detach(List<Load> stale) {
    stale.forEach(Load::detach);
  }

  private static Executor newFailureExecutor() {
    var threads =
        new ThreadPoolExecutor(
            FAILURE_THREADS,
            FAILURE_THREADS,
            1,
            SECONDS,
            new LinkedBlockingQueue<>(),
            task -> {
              var thread =
                  new Thread(null, task, "cistern-sync", 0, /* inheritThreadLocals= */ false);
              thread.setDaemon(true);
              return thread;
            });
    threads.allowCoreThreadTimeOut(true);
    return threads;
  }

  /** One computation of one key's value. */
  final class Load {
    private final Object key;
    private final int hash;
    private final KeyLock keyLock;
    private final AtomicBoolean started = new AtomicBoolean();
    private final CompletableFuture<@Nullable Void> detached = new CompletableFuture<>();
    private final CompletableFuture<@Nullable Object> outcome = new CompletableFuture<>();
    private final Lock lock = new ReentrantLock();
    private volatile @Nullable Thread loadingThread;
    private volatile @Nullable Long calledAt;

    @GuardedBy("lock")
    private boolean stale;

    private Load(Object key) {
      this.key = key;
      hash = Keys.hash(key);
      keyLock = new KeyLock(hash, key);
      keyLock.setNote(this);
    }

    /** Returns true to one caller, who must then {@link #complete} or {@link #fail} the load. */
    boolean tryStart() {
      boolean first = started.compareAndSet(false, true);
      if (first) {
        loadingThread = Thread.currentThread();
      }
      return first;
    }

    /** Notes that the load goes on in a future, so the thread that began it may wait for it. */
    void continueAsync() {
      loadingThread = null;
    }

    /** Notes that the current thread is about to call the method. */
    void beginCall() {
      loadingThread = Thread.currentThread();
      calledAt = System.nanoTime();
    }

    private void endCall(boolean succeeded) {
      Long start = calledAt;
      calledAt = null;
      if (start != null) {
        cache.countLoad(start, succeeded);
      }
    }

    /** Blocks until the load has ended or has been detached. The caller then starts again. */
    void await() {
      if (Thread.currentThread().equals(loadingThread)) {
        throw new IllegalStateException(
            ("A method with sync=true asked cache %s for the very key that it is computing,"
                    + " and would wait for itself. Give the inner call another key or cache.")
                .formatted(Names.quote(cache.getName())));
      }
      detached.join();
    }

    /**
     * Returns the outcome for a caller that cannot block. By the time it is known that caller's
     * thread has moved on, so the caller cannot start again, and shares even a failure.
     *
     * @param toOwn turns the loaded value into the caller's own copy, and does not throw
     */
    <T> CompletableFuture<T> shareOutcome(Function<@Nullable Object, T> toOwn) {
      var own = new CompletableFuture<T>();
      var unused =
          outcome.whenComplete(
              (value, failure) -> {
                if (failure == null) {
                  own.complete(toOwn.apply(value));
                } else {
                  FAILURE_EXECUTOR.execute(() -> own.completeExceptionally(failure));
                }
              });
      return own;
    }

    /** Stores the value, unless it may be stale or the key has been changed in the meantime. */
    void storeUnlessStale(Runnable store) {
      endCall(true);
      lock.lock();
      try {
        if (!stale && Keys.hash(key) == hash) {
          store.run();
        }
      } finally {
        lock.unlock();
      }
    }

    /** Ends the load with the method's result. Only the first outcome counts. */
    void complete(@Nullable Object value) {
      detach();
      outcome.complete(value);
    }

    void fail(Throwable failure) {
      endCall(false);
      detach();
      outcome.completeExceptionally(failure);
    }

    private void detach() {
      locks.unlock(keyLock);
      detached.complete(null);
    }

    private void markStale() {
      lock.lock();
      try {
        stale = true;
      } finally {
        lock.unlock();
      }
    }
  }
}
