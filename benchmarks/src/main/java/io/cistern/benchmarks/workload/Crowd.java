package io.cistern.benchmarks.workload;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Threads that make numbered requests until closed. JMH is not used: it waits for all its threads
 * to spin together, which virtual threads on a few carriers never do.
 */
public final class Crowd implements AutoCloseable {
  private static final int BATCH = 64;

  private final LongAdder requests = new LongAdder();
  private final List<CompletableFuture<?>> members = new ArrayList<>();
  private final ExecutorService executor;
  private volatile boolean closed;

  public Crowd(Driver<?, ?> driver, int threads, boolean virtual)
      throws ReflectiveOperationException {
    this(Collections.<IntFunction<?>>nCopies(threads, driver::request), virtual);
  }

  /** Starts a thread for each client. A client makes the request whose number it is given. */
  public Crowd(List<IntFunction<?>> clients, boolean virtual) throws ReflectiveOperationException {
    executor =
        virtual
            ? (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null)
            : Executors.newFixedThreadPool(clients.size());
    CompletableFuture<@Nullable Void> start = new CompletableFuture<>();
    for (IntFunction<?> client : clients) {
      members.add(
          CompletableFuture.supplyAsync(
              () -> {
                start.join();
                return work(client, virtual);
              },
              executor));
    }
    start.complete(null);
  }

  public static boolean hasVirtualThreads() {
    return Runtime.version().feature() >= 21;
  }

  /** Returns how many requests have been made. */
  public long requests() {
    return requests.sum();
  }

  /** Waits until that many requests have been made, or until a thread has failed. */
  public void awaitRequests(long count) throws InterruptedException {
    while (requests() < count && members.stream().noneMatch(CompletableFuture::isDone)) {
      Thread.sleep(10);
    }
  }

  /** Watches for a while, and returns the rate of requests. */
  public double millionsPerSecond(long millis) throws InterruptedException {
    long start = System.nanoTime();
    long before = requests.sum();
    Thread.sleep(millis);
    return (requests.sum() - before) * 1e3 / (double) (System.nanoTime() - start);
  }

  /** Stops the threads, and throws if any of them failed. */
  @Override
  public void close() {
    closed = true;
    executor.shutdown();
    members.forEach(CompletableFuture::join);
  }

  /** Keeps and returns the values, so that the compiler cannot leave out copying them. */
  @SuppressWarnings("ThreadPriorityCheck")
  private Object[] work(IntFunction<?> client, boolean virtual) {
    int number = ThreadLocalRandom.current().nextInt();
    Object[] values = new Object[0];
    while (!closed) {
      // A new array is young, so storing in it costs the collector nothing.
      values = new Object[1];
      for (int i = 0; i < BATCH; i++) {
        values[0] = client.apply(number++);
      }
      requests.add(BATCH);
      if (virtual) {
        // Nothing preempts a virtual thread: without this, only as many as there are cores run.
        Thread.yield();
      }
    }
    return values;
  }
}
