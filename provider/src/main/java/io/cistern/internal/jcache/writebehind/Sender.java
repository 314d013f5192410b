package io.cistern.internal.jcache.writebehind;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cistern.internal.jcache.writebehind.BatchAttempt.Failure;
import io.cistern.internal.jcache.writebehind.BatchAttempt.Sent;
import io.cistern.internal.jcache.writebehind.PendingWrites.Answer;
import io.cistern.internal.jcache.writebehind.WriteBehind.Options;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.function.LongSupplier;
import javax.cache.integration.CacheWriter;
import org.jspecify.annotations.Nullable;

/**
 * The one thread that calls a cache's writer. It exists only while there are changes to send, and
 * takes no key locks of its own. Other threads call this class under the lock of the {@link
 * WriteBehind}, except for {@link #thread}.
 */
final class Sender<K, V> {
  /** The store's clock need not be the one that threads sleep by, so this looks at it so often. */
  private static final long NAP_MILLIS = 100;

  private static final long MAX_HEAP_BYTES = 16 << 20;

  private final CacheWriter<K, V> writer;
  private final Options options;
  private final PendingWrites<K, V> pending;
  private final SendQueue<K, V> queue;
  private final FailureLog log;
  private final LongSupplier clock;
  private final Lock lock;
  private final Condition answered;
  private final Condition due;
  private volatile @Nullable Thread thread;

  // These belong to the lock.
  private boolean running;
  private boolean eager;
  private boolean stopped;
  private long written;
  private long calls;
  private int rejectedKeys;

  /** Creates a sender that signals {@code answered} after each call to the writer. */
  Sender(
      CacheWriter<K, V> writer,
      Options options,
      PendingWrites<K, V> pending,
      FailureLog log,
      LongSupplier clock,
      Lock lock,
      Condition answered) {
    this.writer = writer;
    this.options = options;
    this.pending = pending;
    this.log = log;
    this.clock = clock;
    this.lock = lock;
    this.answered = answered;
    queue = new SendQueue<>(options.delay(), options.batch());
    due = lock.newCondition();
  }

  @Nullable Thread thread() {
    return thread;
  }

  /** Returns how many changes the writer has taken. */
  long written() {
    return written;
  }

  boolean isFull() {
    return pending.size() >= options.backlog() || pending.heapBytes() >= MAX_HEAP_BYTES;
  }

  /** Returns whether the backlog will stay full for as long as the writer rejects the same keys. */
  boolean isFullOfRejectedKeys() {
    return isFull() && rejectedKeys >= Math.min(options.backlog(), pending.size());
  }

  /** Returns how many batches the writer has returned from. */
  long calls() {
    return calls;
  }

  void add(PendingKey<K, V> key) {
    if (!running) {
      options.executor().execute(this::run);
      running = true;
    }
    pending.add(key, clock.getAsLong());
    if (queue.addFresh(key) || isUrgent()) {
      due.signal();
    }
  }

  /** In a shutdown, a new value for a key that was rejected is offered as a new key would be. */
  void supersede(PendingKey<K, V> key, PendingChange<V> change) {
    pending.supersede(key, change, clock.getAsLong());
    if (eager && !pending.isFlushing() && queue.retryNow(key)) {
      key.rejectedSerial = 0; // No flush point is counting the key, so this upsets none.
    }
    if (isUrgent()) {
      due.signal();
    }
  }

  /** Takes back a key that has been rejected. Returns false if it is being tried again. */
  boolean withdraw(PendingKey<K, V> key) {
    boolean paused = queue.removeRetry(key);
    if (paused) {
      pending.withdraw(key);
      rejectedKeys--;
    }
    return paused;
  }

  /** Has the sender look at its queue again, after ending the pauses of failed keys if asked. */
  void wake(boolean retry) {
    if (retry) {
      queue.retryAllNow();
    }
    due.signal();
  }

  /** While eager, the sender does not wait for the delay or for a batch to fill. */
  void setEager(boolean eager) {
    this.eager = eager;
    due.signal();
  }

  boolean isStopped() {
    return stopped;
  }

  /** Makes no further call to the writer. Returns false if it had stopped already. */
  boolean stop() {
    boolean first = !stopped;
    stopped = true;
    due.signal();
    return first;
  }

  private boolean isUrgent() {
    return eager || pending.isFlushing() || isFull();
  }

  private void run() {
    thread = Thread.currentThread();
    for (List<Sent<K, V>> batch = nextBatch(); !batch.isEmpty(); batch = nextBatch()) {
      settle(new BatchAttempt<>(writer, batch));
    }
  }

  /** Waits for a batch to be due. An empty one ends the thread. */
  private List<Sent<K, V>> nextBatch() {
    lock.lock();
    try {
      while (!stopped && !queue.isEmpty()) {
        long now = clock.getAsLong();
        boolean paced = !pending.owesAnswers();
        long wait = queue.dueIn(now, isUrgent(), paced);
        if (wait <= 0) {
          return queue.take(now, isUrgent(), paced).stream()
              .map(key -> new Sent<>(key, pending.send(key)))
              .toList();
        }
        try {
          due.await(Math.min(wait, NAP_MILLIS), MILLISECONDS);
        } catch (InterruptedException e) {
          // The writer may have left the flag set. Only closing the cache ends this thread.
        }
      }
      running = false;
      thread = null;
      return List.of();
    } finally {
      lock.unlock();
    }
  }

  private void settle(BatchAttempt<K, V> call) {
    long now = clock.getAsLong();
    boolean moreToCome;
    lock.lock();
    try {
      if (stopped) {
        return;
      }
      calls++;
      call.written.forEach(this::settleWritten);
      for (Failure<K, V> failure : call.failures) {
        log.note(failure, now);
        settleFailed(failure, now);
      }
      moreToCome = queue.hasUntriedKeys(now, isUrgent());
      answered.signalAll();
    } finally {
      lock.unlock();
    }
    log.warnIfDue(now, moreToCome);
  }

  private void settleWritten(Sent<K, V> sent) {
    PendingKey<K, V> key = sent.pending();
    written++;
    queue.noteWritten(key);
    pending.settle(key, sent.change(), Answer.WRITTEN);
    rejectedKeys -= key.rejection == null ? 0 : 1;
    key.rejection = null;
    if (!key.done) {
      queue.addFresh(key);
    }
  }

  private void settleFailed(Failure<K, V> failure, long now) {
    List<Sent<K, V>> changes = failure.changes();
    Answer answer = changes.size() == 1 ? Answer.REJECTED : Answer.UNDECIDED;
    changes.forEach(sent -> pending.settle(sent.pending(), sent.change(), answer));
    if (answer == Answer.REJECTED) {
      PendingKey<K, V> key = changes.get(0).pending();
      rejectedKeys += key.rejection == null ? 1 : 0;
      key.rejection = failure.description();
      queue.addRetry(key, now, eager || pending.isFlushing());
    } else if (!changes.isEmpty()) {
      queue.addSuspects(changes.stream().map(Sent::pending).toList());
    }
  }
}
