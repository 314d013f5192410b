package io.cistern.internal.jcache.writebehind;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cistern.internal.jcache.store.PinnedValue;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.jcache.writebehind.PendingWrites.FlushPoint;
import io.cistern.internal.lock.WaitGraph;
import io.cistern.internal.support.Mutex;
import io.cistern.internal.support.Names;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.Condition;
import java.util.function.BooleanSupplier;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import org.jspecify.annotations.Nullable;

/**
 * Takes a cache's changes to its writer in the background. This class is the callers' side: it
 * takes changes, and waits for the writer. The {@link Sender} is the writer's side.
 *
 * <p>A change joins the {@link PendingWrites} under its key's lock, once it is committed. A thread
 * may wait for the writer while it holds key locks, and the writer may use the cache. So every wait
 * here gives way as soon as the writer turns out to wait for the waiting thread. Nothing is given
 * up until {@link #stop}. No user code runs under {@link #lock}.
 */
public final class WriteBehind<K, V> {
  /** The settings, with the delay in milliseconds, and the writer's threads and log. */
  public record Options(
      long delay, int batch, int backlog, Executor executor, System.Logger logger) {}

  /** How a wait for the writer ended. */
  private enum Wait {
    DONE,
    TIMED_OUT,
    CIRCULAR
  }

  /** How often a waiting thread looks at the store's clock and for a deadlock. */
  private static final long POLL_MILLIS = 10;

  private final String cache;
  private final Store<K, V> store;
  private final Mutex lock = new Mutex();
  private final Condition answered = lock.newCondition();
  private final PendingWrites<K, V> pending = new PendingWrites<>();
  private final FailureLog log;
  private final Sender<K, V> sender;

  /** Set once the cache is closing. It tells whether the current thread may still make changes. */
  private volatile @Nullable BooleanSupplier admission;

  // These belong to the lock.
  private long changes;
  private long stuckInCall = -1;

  public WriteBehind(String cache, Store<K, V> store, CacheWriter<K, V> writer, Options options) {
    this.cache = cache;
    this.store = store;
    log = new FailureLog(cache, options.logger());
    sender = new Sender<>(writer, options, pending, log, store::now, lock, answered);
  }

  /** Returns whether the writer is behind on a key whose lock this thread holds. */
  public boolean isBehindOn(Slot<K, V> slot) {
    return pending.find(slot) != null;
  }

  /** Returns a loader that does not load over what is unwritten. */
  public CacheLoader<K, V> wrapLoader(CacheLoader<K, V> loader) {
    return new WriteBehindLoader<>(loader, store, pending);
  }

  /**
   * Waits until the backlog can take a change that has yet to be stored, or throws. A thread that
   * the writer is waiting for goes on at once, and takes the backlog over its limit.
   *
   * <p>Keys that the writer rejects may fill the backlog for good. So that they cannot keep other
   * keys out, the change is then offered to the writer first, and needs no room if that takes it.
   *
   * @param value the new value, or null for a removal
   * @return whether the writer has taken the change, which must then not be {@linkplain #add added}
   */
  public boolean awaitRoomOrWriteNow(Slot<K, V> slot, @Nullable V value) {
    checkAdmitted();
    if (isBehindOn(slot) || awaitRoom(/* unlessRejected= */ true)) {
      return false;
    }
    var trial = new PendingKey<>(slot.hash(), keyOf(slot), changeOf(slot, null, value));
    lock.lock();
    try {
      enqueue(null, trial);
      WriterDeadline deadline = WriterDeadline.fixed(store::now, WriterDeadline.PATIENCE_MILLIS);
      await(() -> trial.done || trial.rejection != null, deadline::hasPassed);
      if (trial.done || !sender.withdraw(trial)) {
        // Unless it is done, the writer may yet take it, so the change is committed.
        return trial.done;
      }
      awaitRoom(/* unlessRejected= */ false);
      return false;
    } finally {
      lock.unlock();
    }
  }

  /** Returns false if it stopped waiting because the backlog is full of rejected keys. */
  private boolean awaitRoom(boolean unlessRejected) {
    BooleanSupplier blocked = () -> unlessRejected && sender.isFullOfRejectedKeys();
    lock.lock();
    try {
      while (sender.isFull() && !blocked.getAsBoolean()) {
        long written = sender.written();
        WriterDeadline deadline = WriterDeadline.fixed(store::now, WriterDeadline.PATIENCE_MILLIS);
        Wait wait =
            await(
                () -> !sender.isFull() || sender.written() != written || blocked.getAsBoolean(),
                () -> deadline.hasPassed() || !isAdmitted());
        if (wait == Wait.CIRCULAR) {
          return true;
        } else if (wait == Wait.TIMED_OUT) {
          checkAdmitted();
          throw log.backlogIsFull(pending.size());
        }
      }
      return !sender.isFull();
    } finally {
      lock.unlock();
    }
  }

  /**
   * Takes on a change that has been committed.
   *
   * @param value the new value, or null for a removal
   * @param stored whether the store took the value, which it must have done as held
   */
  public void add(Slot<K, V> slot, @Nullable V value, boolean stored) {
    PendingChange<V> change = changeOf(slot, stored ? slot.pin() : null, value);
    try {
      PendingKey<K, V> known = pending.find(slot);
      enqueue(
          known, new PendingKey<>(slot.hash(), known != null ? known.key : keyOf(slot), change));
    } catch (Throwable e) {
      change.release();
      throw e;
    }
  }

  /** Returns the number of keys whose latest change the writer has yet to take. */
  public long backlog() {
    return lock.call(() -> (long) pending.size());
  }

  /** Returns the number of calls of the writer that have failed. */
  public long failedCalls() {
    return log.failedCalls.get();
  }

  private K keyOf(Slot<K, V> slot) {
    return slot.isUsable() ? slot.copyOfKey() : slot.key();
  }

  private PendingChange<V> changeOf(
      Slot<K, V> slot, @Nullable PinnedValue<V> pinned, @Nullable V value) {
    return pinned == null && value != null
        ? new PendingChange<>(null, slot.copyOf(value), slot.weight())
        : new PendingChange<>(pinned, null, 0);
  }

  private void enqueue(@Nullable PendingKey<K, V> known, PendingKey<K, V> fresh) {
    lock.lock();
    try {
      checkAdmitted();
      changes++;
      if (known == null || known.done) {
        sender.add(fresh);
      } else {
        sender.supersede(known, fresh.latest);
      }
    } finally {
      lock.unlock();
    }
  }

  /** Waits until every change so far is written, or throws naming what is left. */
  public void flush() {
    WriterDeadline deadline = WriterDeadline.renewedByProgress(store::now);
    FlushPoint flush = beginFlush(deadline, /* retry= */ true);
    List<PendingKey<K, V>> left;
    Wait wait;
    lock.lock();
    try {
      wait = await(flush::isWritten, deadline::hasPassed);
      left = pending.coveredBy(flush);
      if (!left.isEmpty() && sender.isStopped()) {
        throw closed();
      }
    } finally {
      pending.endFlush(flush);
      lock.unlock();
    }
    if (!left.isEmpty()) {
      throw log.notFlushed(left, wait == Wait.CIRCULAR);
    }
  }

  /** Takes no more changes. The first call gives up what is unwritten, and throws naming it. */
  public void stop() {
    List<PendingKey<K, V>> lost;
    lock.lock();
    try {
      admission = () -> false;
      lost = sender.stop() ? pending.abandon() : List.of();
      answered.signalAll();
    } finally {
      lock.unlock();
    }
    if (!lost.isEmpty()) {
      throw log.lost(lost);
    }
  }

  /** Returns whether the current thread is the one that calls the writer. */
  public boolean isSending() {
    return sender.thread() == Thread.currentThread();
  }

  /** Has every change so far sent without delay, until {@link #endFlush}. */
  FlushPoint beginFlush(WriterDeadline deadline, boolean retry) {
    return lock.call(
        () -> {
          sender.wake(retry);
          return pending.beginFlush(deadline, retry);
        });
  }

  void endFlush(FlushPoint flush) {
    lock.run(() -> pending.endFlush(flush));
  }

  /** Waits for a condition, unless the time is up or the writer needs this thread. */
  void awaitFlush(BooleanSupplier done, BooleanSupplier timeIsUp) {
    lock.run(() -> await(done, timeIsUp));
  }

  /** Returns how many changes have been taken on. */
  long changes() {
    return lock.call(() -> changes);
  }

  /** Refuses the changes of all threads but those for which {@code admitted} is true. */
  void restrictTo(BooleanSupplier admitted) {
    lock.run(
        () -> {
          admission = sender.isStopped() ? admission : admitted;
          sender.setEager(true);
        });
  }

  /** While eager, the cache sends each change without delay. */
  void setEager(boolean eager) {
    lock.run(() -> sender.setEager(eager));
  }

  /** Notes that a wait for the flush point's answers has ended, perhaps without them. */
  void noteIfStuck(FlushPoint flush) {
    lock.run(() -> stuckInCall = flush.isAnswered() ? -1 : sender.calls());
  }

  /** Returns whether the writer has not returned since a wait for its answers gave up. */
  boolean isStuck() {
    return lock.call(() -> stuckInCall == sender.calls());
  }

  /** Waits, through interrupts. Needs the lock. */
  @SuppressWarnings("WaitNotInLoop") // The checker does not see the loop around the try.
  private Wait await(BooleanSupplier done, BooleanSupplier timeIsUp) {
    boolean interrupted = false;
    try (WaitGraph.Watch watch = WaitGraph.watch(sender::thread)) {
      while (!done.getAsBoolean()) {
        if (sender.isStopped() || timeIsUp.getAsBoolean()) {
          return Wait.TIMED_OUT;
        } else if (watch.isCircular()) {
          return Wait.CIRCULAR;
        }
        try {
          answered.await(POLL_MILLIS, MILLISECONDS);
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
      return Wait.DONE;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private boolean isAdmitted() {
    BooleanSupplier admitted = admission;
    return admitted == null || admitted.getAsBoolean();
  }

  private void checkAdmitted() {
    if (!isAdmitted()) {
      throw closed();
    }
  }

  private IllegalStateException closed() {
    return new IllegalStateException("Cache " + Names.quote(cache) + " is closed.");
  }
}
