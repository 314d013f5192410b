package io.cistern.internal.jcache.writebehind;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cistern.internal.jcache.writebehind.PendingWrites.Mark;
import java.time.Duration;
import java.util.IdentityHashMap;
import java.util.List;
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
 * <p>A drain has two stages. In the first, every key is offered to its writer, and any thread may
 * go on making changes. Then the caches change their mode, so that a busy application cannot keep
 * the drain from ending, and the second stage retries what is left until the deadline. The first
 * stage ends after half of the time at the latest, so that one stuck writer does not cost the other
 * caches their second.
 */
public final class Drain {
  /** The least time that a change has to reach its writer, even after the deadline. */
  static final long GRACE_MILLIS = 1000;

  private final Supplier<List<WriteBehind<?, ?>>> caches;
  private final LongSupplier clock;
  private final @Nullable Duration timeout;

  /** What the second stage has done to each cache, and is done to those that are created later. */
  private volatile @Nullable Consumer<WriteBehind<?, ?>> mode;

  private volatile boolean writingAtOnce;

  /**
   * Creates a drain that has not begun.
   *
   * @param caches gives those that exist at the moment, since a writer may create one
   * @param timeout the most that it may take, or null to go on while the writers get further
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

  /**
   * Drains for a shutdown in which the writers may stop working before the caches close. The caches
   * stay open, and each later change waits for its writer's answer.
   */
  public void runAndStayOpen() {
    if (!writingAtOnce) {
      writingAtOnce = true;
      Deadline deadline = newDeadline();
      awaitAll(Mark::isAnswered, deadline, deadline::isHalfGone);
      enter(cache -> cache.writeAtOnce(deadline));
      awaitAll(Mark::isWritten, deadline, deadline::hasPassed);
    }
  }

  /** Undoes {@link #runAndStayOpen}. */
  public void resume() {
    if (writingAtOnce) {
      writingAtOnce = false;
      enter(cache -> cache.writeAtOnce(null));
    }
  }

  /**
   * Drains for good: afterwards only the writers may make changes. If {@link #runAndStayOpen} has
   * spent the time for retries, what is left is offered just once more.
   */
  public void runToClose() {
    Deadline deadline = writingAtOnce ? Deadline.fixed(clock, GRACE_MILLIS) : newDeadline();
    Predicate<Mark> goal = writingAtOnce ? Mark::isAnswered : Mark::isWritten;
    if (!writingAtOnce) {
      awaitAll(Mark::isAnswered, deadline, deadline::isHalfGone);
    }
    enter(cache -> cache.seal(this::isCalledByWriter));
    long before;
    do {
      before = changes();
      awaitAll(goal, deadline, deadline::hasPassed);
      deadline.freeze(); // Writers that feed each other for ever must not renew it for ever.
    } while (changes() != before && !deadline.hasPassed());
  }

  private Deadline newDeadline() {
    return timeout == null
        ? Deadline.forClose(clock)
        : Deadline.fixed(clock, MILLISECONDS.convert(timeout));
  }

  private void enter(Consumer<WriteBehind<?, ?>> next) {
    mode = next;
    caches.get().forEach(next);
  }

  private long changes() {
    return caches.get().stream().mapToLong(WriteBehind::changes).sum();
  }

  /** Marks every cache before it waits for any, so that all the writers work at once. */
  private void awaitAll(Predicate<Mark> goal, Deadline deadline, BooleanSupplier timeIsUp) {
    var marks = new IdentityHashMap<WriteBehind<?, ?>, Mark>();
    try {
      caches.get().forEach(cache -> marks.put(cache, cache.mark(deadline)));
      marks.forEach((cache, mark) -> cache.awaitMark(() -> goal.test(mark), timeIsUp));
    } finally {
      marks.forEach(WriteBehind::unmark);
    }
  }
}
