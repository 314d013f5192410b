package io.cistern.internal.jcache.writebehind;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cistern.internal.jcache.writebehind.PendingWrites.FlushPoint;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes out the changes of several caches side by side, under one deadline, while the caches are
 * still open to their writers.
 *
 * <p>A drain first offers every key to its writer, and then retries what is left until the
 * deadline. In between, the caches change their mode. For a close they refuse all threads but the
 * writers, so that a busy application cannot keep the drain from ending. That happens after half of
 * the time at the latest, so that one stuck writer does not cost the other caches their last
 * changes.
 *
 * <p>A framework's shutdown drains in steps: {@link #runAndStayOpen} when it begins, and again
 * before each step that may stop a writer from working. Only the first waits out the deadline for
 * retries. The later ones, and the close, wait for the changes that have been made since.
 */
public final class Drain {
  /**
   * The time that all the later steps together have for retries, and at least have for first offers
   * if a timeout has been used up.
   */
  private static final long GRACE_MILLIS = 1000;

  private final Supplier<List<WriteBehind<?, ?>>> caches;
  private final LongSupplier clock;
  private final @Nullable Duration timeout;

  /** What has been done to each cache, and is done to those that are created later. */
  private volatile @Nullable Consumer<WriteBehind<?, ?>> mode;

  // The state of a shutdown in steps, which one thread at a time takes.
  private volatile boolean inSteps;
  private volatile long changesSeen;
  private final AtomicLong millisLeft = new AtomicLong();
  private final AtomicLong retryMillisLeft = new AtomicLong();

  /**
   * Creates a drain that has not begun.
   *
   * @param caches gives those that exist at the moment, since a writer may create one
   * @param timeout the most that it may wait, or null to go on while the writers get further
   */
  public Drain(
      Supplier<List<WriteBehind<?, ?>>> caches, LongSupplier clock, @Nullable Duration timeout) {
    this.caches = caches;
    this.clock = clock;
    this.timeout = timeout;
  }

  /** Returns whether the current thread is that of one of the writers. */
  public boolean isCalledByWriter() {
    return caches.get().stream().anyMatch(WriteBehind::isSending);
  }

  /** Tells the drain of a cache that has just been created. */
  public void include(WriteBehind<?, ?> cache) {
    Consumer<WriteBehind<?, ?>> current = mode;
    if (current != null) {
      current.accept(cache);
    }
  }

  /** Takes one step of a shutdown. The caches stay open, and send later changes without delay. */
  public void runAndStayOpen() {
    if (!inSteps) {
      inSteps = true;
      long start = clock.getAsLong();
      WriterDeadline deadline = newDeadline(timeoutMillis());
      offerAll(deadline, cache -> cache.setEager(true));
      changesSeen = changes();
      retryAll(deadline);
      millisLeft.set(Math.max(GRACE_MILLIS, timeoutMillis() - (clock.getAsLong() - start)));
      retryMillisLeft.set(GRACE_MILLIS);
    }
    catchUp();
  }

  /** Undoes {@link #runAndStayOpen}. */
  public void resume() {
    if (inSteps) {
      inSteps = false;
      enter(cache -> cache.setEager(false));
    }
  }

  /** Drains for good: afterwards only the writers may make changes. */
  public void runToClose() {
    Consumer<WriteBehind<?, ?>> restrictTo = cache -> cache.restrictTo(this::isCalledByWriter);
    if (inSteps) {
      enter(restrictTo);
      catchUp();
      return;
    }
    WriterDeadline deadline = newDeadline(timeoutMillis());
    offerAll(deadline, restrictTo);
    long before;
    do {
      before = changes();
      retryAll(deadline);
      deadline.freeze(); // Writers that feed each other for ever must not renew it for ever.
    } while (changes() != before && !deadline.hasPassed());
  }

  private void offerAll(WriterDeadline deadline, Consumer<WriteBehind<?, ?>> nextMode) {
    try (var flushes = new FlushPoints(deadline, /* retry= */ true)) {
      flushes.await(FlushPoint::isAnswered, deadline::isHalfGone);
      enter(nextMode);
      flushes.awaitOffers(deadline);
    }
  }

  private void retryAll(WriterDeadline deadline) {
    try (var flushes = new FlushPoints(deadline, /* retry= */ true)) {
      flushes.await(FlushPoint::isWritten, deadline::hasPassed);
    }
  }

  /**
   * Waits for the changes since the last step, and for those that the writers make in turn. Other
   * threads' further changes are left for the next step, or a busy one would never let this end.
   */
  private void catchUp() {
    for (int rounds = caches.get().size() + 1; rounds > 0 && changes() != changesSeen; rounds--) {
      changesSeen = changes();
      long start = clock.getAsLong();
      WriterDeadline deadline = newDeadline(millisLeft.get());
      try (var flushes = new FlushPoints(deadline, /* retry= */ false)) {
        flushes.awaitOffers(deadline);
        long retriesBegan = clock.getAsLong();
        millisLeft.addAndGet(start - retriesBegan);
        flushes.await(
            FlushPoint::isWritten, WriterDeadline.fixed(clock, retryMillisLeft.get())::hasPassed);
        retryMillisLeft.addAndGet(retriesBegan - clock.getAsLong());
      }
    }
  }

  private long timeoutMillis() {
    return timeout == null ? Long.MAX_VALUE : MILLISECONDS.convert(timeout);
  }

  private WriterDeadline newDeadline(long millisIfFixed) {
    return timeout == null
        ? WriterDeadline.renewedByProgress(clock)
        : WriterDeadline.fixed(clock, millisIfFixed);
  }

  private void enter(Consumer<WriteBehind<?, ?>> next) {
    mode = next;
    caches.get().forEach(next);
  }

  private long changes() {
    return caches.get().stream().mapToLong(WriteBehind::changes).sum();
  }

  /**
   * A flush point in every cache. All are made before any is waited for, so the writers work at
   * once.
   */
  private final class FlushPoints implements AutoCloseable {
    private final Map<WriteBehind<?, ?>, FlushPoint> flushes = new LinkedHashMap<>();

    /**
     * Covers the changes so far.
     *
     * @param retry whether keys that were rejected before get another turn. If not, a writer that
     *     is still in the call that an earlier wait gave up on is left out too.
     */
    FlushPoints(WriterDeadline deadline, boolean retry) {
      for (WriteBehind<?, ?> cache : caches.get()) {
        if (retry || !cache.isStuck()) {
          flushes.put(cache, cache.beginFlush(deadline, retry));
        }
      }
    }

    void await(Predicate<FlushPoint> goal, BooleanSupplier timeIsUp) {
      flushes.forEach((cache, flush) -> cache.awaitFlush(() -> goal.test(flush), timeIsUp));
    }

    void awaitOffers(WriterDeadline deadline) {
      await(FlushPoint::isAnswered, deadline::hasPassedForOffers);
      flushes.forEach(WriteBehind::noteIfStuck);
    }

    @Override
    public void close() {
      flushes.forEach(WriteBehind::endFlush);
    }
  }
}
