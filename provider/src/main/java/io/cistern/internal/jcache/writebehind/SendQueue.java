package io.cistern.internal.jcache.writebehind;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * Decides which keys go to the writer next, so that the keys that fail do not hold up the others. A
 * key that is not in the writer's hands is in one of three queues:
 *
 * <ul>
 *   <li><b>Fresh</b> keys have not failed. They go in batches when they are due.
 *   <li><b>Suspects</b> were in a call that failed for several keys. Its two halves are sent again
 *       at once, and so on down, until each key is written or has failed alone.
 *   <li><b>Retries</b> have failed alone. Each waits out a pause of its own, and never shares a
 *       batch with a fresh key. They go one at a time, and in growing batches once the writer takes
 *       them again.
 * </ul>
 *
 * <p>Guarded by the lock of the {@link WriteBehind}. Times are in milliseconds.
 */
final class SendQueue<K, V> {
  private static final long FIRST_BACKOFF = 100;
  private static final long LONGEST_BACKOFF = 10_000;

  /** While a caller waits, a writer that recovers should be noticed soon. */
  private static final long LONGEST_BACKOFF_IF_AWAITED = 250;

  /** A writer that takes nothing at all gets this many retries a second, however many keys wait. */
  private static final int RETRIES_IN_OUTAGE = 100;

  /** While other keys are ready, only one call in this many is a retry. */
  private static final int CALLS_PER_RETRY = 16;

  private final long delay;
  private final int batch;
  private final Queue<PendingKey<K, V>> fresh = new ArrayDeque<>(1);
  private final Queue<List<PendingKey<K, V>>> suspects = new ArrayDeque<>(1);
  private final Queue<PendingKey<K, V>> retries =
      new PriorityQueue<>(1, Comparator.comparingLong(pending -> pending.retryAt));
  private int retryBatch = 1;
  private int callsSinceRetry;
  private boolean suspectsHaveTurn;
  private int retriesWithoutSuccess;
  private long pacedUntil;

  SendQueue(long delay, int batch) {
    this.delay = delay;
    this.batch = batch;
  }

  boolean isEmpty() {
    return fresh.isEmpty() && suspects.isEmpty() && retries.isEmpty();
  }

  /** Queues a key that has not failed, and returns whether that filled a batch. */
  boolean addFresh(PendingKey<K, V> pending) {
    pending.backoff = 0;
    fresh.add(pending);
    return fresh.size() == batch;
  }

  /** Takes back the two or more keys for which one call failed. */
  void addSuspects(List<PendingKey<K, V>> keys) {
    suspects.add(keys.subList(0, keys.size() / 2));
    suspects.add(keys.subList(keys.size() / 2, keys.size()));
    retryBatch = 1;
  }

  /** Takes back a key that failed alone, and doubles its pause. */
  void addRetry(PendingKey<K, V> pending, long now, boolean awaited) {
    if (pending.backoff > 0 && ++retriesWithoutSuccess % RETRIES_IN_OUTAGE == 0) {
      pacedUntil = now + 1000;
    }
    long longest = awaited ? LONGEST_BACKOFF_IF_AWAITED : LONGEST_BACKOFF;
    pending.backoff = Math.min(longest, Math.max(FIRST_BACKOFF, 2 * pending.backoff));
    pending.retryAt = now + pending.backoff;
    retries.add(pending);
    retryBatch = 1;
  }

  /** Notes that the writer has taken a key. */
  void noteWritten(PendingKey<K, V> pending) {
    retriesWithoutSuccess = 0;
    pacedUntil = 0;
    if (pending.backoff > 0 && retryBatch < batch) {
      retryBatch++;
    }
  }

  /** Ends the pause of every key that has failed. */
  void retryAllNow() {
    retries.forEach(pending -> pending.retryAt = 0); // Equal times keep the heap in order.
  }

  /** Ends the pause of one key. Returns false if it is in none. */
  boolean retryNow(PendingKey<K, V> pending) {
    return removeRetry(pending) && suspects.add(List.of(pending));
  }

  /** Takes out a key that is in a pause. Returns false if it is in none. */
  boolean removeRetry(PendingKey<K, V> pending) {
    return pending.backoff > 0 && retries.remove(pending);
  }

  /** Returns whether keys that have not failed alone are ready to be sent. */
  boolean hasUntriedKeys(long now, boolean urgent) {
    return !suspects.isEmpty() || freshDueIn(now, urgent) <= 0;
  }

  /**
   * Returns how long it is until {@link #take} has something to give; zero or less if it has now.
   *
   * @param urgent whether fresh keys are due without their delay
   * @param paced whether the limit on retries during an outage applies
   */
  long dueIn(long now, boolean urgent, boolean paced) {
    return suspects.isEmpty() ? Math.min(freshDueIn(now, urgent), retryDueIn(now, paced)) : 0;
  }

  /** Returns the next batch. Something must be due. */
  List<PendingKey<K, V>> take(long now, boolean urgent, boolean paced) {
    if (retryDueIn(now, paced) <= 0
        && (!hasUntriedKeys(now, urgent) || ++callsSinceRetry >= CALLS_PER_RETRY)) {
      callsSinceRetry = 0;
      var keys = new ArrayList<PendingKey<K, V>>();
      while (keys.size() < retryBatch && retryDueIn(now, paced) <= 0) {
        keys.add(retries.remove());
      }
      return keys;
    }
    suspectsHaveTurn = !suspects.isEmpty() && (!suspectsHaveTurn || freshDueIn(now, urgent) > 0);
    if (suspectsHaveTurn) {
      return suspects.remove();
    }
    var keys = new ArrayList<PendingKey<K, V>>();
    while (keys.size() < batch && !fresh.isEmpty()) {
      keys.add(fresh.remove());
    }
    return keys;
  }

  private long freshDueIn(long now, boolean urgent) {
    if (fresh.isEmpty()) {
      return Long.MAX_VALUE;
    }
    return urgent || fresh.size() >= batch ? 0 : delay - (now - fresh.element().since);
  }

  private long retryDueIn(long now, boolean paced) {
    return retries.isEmpty()
        ? Long.MAX_VALUE
        : Math.max(retries.element().retryAt, paced ? pacedUntil : 0) - now;
  }
}
