package io.cistern.internal.jcache.writebehind;

import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.support.KeyMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The keys whose latest change has not reached the writer, and the flushes that wait for them.
 *
 * <p>A change to a key replaces its earlier one, unless that is in the writer's hands; then it is
 * sent after the writer has answered. So each key's writes stay in order. Everything needs the lock
 * of the {@link WriteBehind} except {@link #find}, which runs {@code equals}.
 */
final class PendingWrites<K, V> {
  /**
   * Marks the changes that one flush waits for. They are counted as they go, as they may be
   * millions.
   */
  static final class FlushPoint {
    private final long serial;

    /** A rejection counts as an answer if the key was sent at this serial number or later. */
    private final long rejectionsFrom;

    private final WriterDeadline deadline;
    private int unwritten;
    private int unanswered;

    private FlushPoint(long serial, boolean retry, WriterDeadline deadline) {
      this.serial = serial;
      this.rejectionsFrom = retry ? serial : 1;
      this.deadline = deadline;
    }

    boolean isWritten() {
      return unwritten == 0;
    }

    /** Returns whether the writer has taken or rejected each key. */
    boolean isAnswered() {
      return unanswered == 0;
    }

    private boolean covers(PendingKey<?, ?> pending) {
      return !pending.done && pending.serial < serial;
    }

    private void count(PendingKey<?, ?> pending, int sign) {
      if (covers(pending)) {
        unwritten += sign;
        unanswered += pending.rejectedSerial < rejectionsFrom ? sign : 0;
      }
    }
  }

  /** How a call to the writer ended for one key. */
  enum Answer {
    WRITTEN,
    /** The call failed for this key and for no other. */
    REJECTED,
    /** The call failed for several keys, of which any may be to blame. */
    UNDECIDED
  }

  private final List<FlushPoint> flushes = new ArrayList<>();
  private final KeyMap<PendingKey<K, V>> keys = new KeyMap<>(pending -> pending.key);
  private int size;
  private long heapBytes;
  private long lastSerial;

  /** Unless the caller holds the key's lock, another thread may be about to add the key. */
  @Nullable PendingKey<K, V> find(Slot<K, V> slot) {
    return keys.find(slot.hash(), slot.key());
  }

  void add(PendingKey<K, V> pending, long now) {
    pending.serial = ++lastSerial;
    pending.since = now;
    keys.replace(pending.hash, null, pending);
    heapBytes += pending.latest.heapBytes;
    size++;
  }

  void supersede(PendingKey<K, V> pending, PendingChange<V> change, long now) {
    if (pending.latest == pending.sent) {
      pending.nextSerial = ++lastSerial;
      pending.nextSince = now;
    } else {
      drop(pending.latest);
    }
    pending.latest = change;
    heapBytes += change.heapBytes;
  }

  /** Notes that the key's latest change goes to the writer, and returns that change. */
  PendingChange<V> send(PendingKey<K, V> pending) {
    pending.sent = pending.latest;
    pending.sentSerial = lastSerial;
    return pending.latest;
  }

  /** Notes the writer's answer. Unless the key is then done, the caller must queue it again. */
  void settle(PendingKey<K, V> pending, PendingChange<V> change, Answer answer) {
    boolean written = answer == Answer.WRITTEN;
    boolean superseded = pending.latest != change;
    for (FlushPoint flush : flushes) {
      if (flush.covers(pending) && (written || pending.rejectedSerial < flush.rejectionsFrom)) {
        flush.deadline.noteAnswer(written);
      }
      flush.count(pending, -1);
    }
    pending.sent = null;
    pending.offered = true;
    if (answer == Answer.REJECTED) {
      pending.rejectedSerial = pending.sentSerial;
    } else if (written && superseded) {
      pending.serial = pending.nextSerial;
      pending.since = pending.nextSince;
      pending.offered = false;
      pending.rejectedSerial = 0;
    } else if (written) {
      remove(pending);
    }
    flushes.forEach(flush -> flush.count(pending, 1));
    if (written) {
      change.written();
    }
    if (written || superseded) {
      drop(change);
    }
  }

  /** Takes back the change of a key that is in no queue and not in the writer's hands. */
  void withdraw(PendingKey<K, V> pending) {
    flushes.forEach(flush -> flush.count(pending, -1));
    remove(pending);
    drop(pending.latest);
  }

  private void remove(PendingKey<K, V> pending) {
    pending.done = true;
    keys.replace(pending.hash, pending, null);
    size--;
  }

  private void drop(PendingChange<V> change) {
    heapBytes -= change.heapBytes;
    change.release();
  }

  /** Lets go of the values, which will never be written, and returns their keys, oldest first. */
  List<PendingKey<K, V>> abandon() {
    List<PendingKey<K, V>> abandoned = oldestFirst().toList();
    for (PendingKey<K, V> pending : abandoned) {
      pending.latest.release();
      if (pending.sent != null) {
        pending.sent.release();
      }
    }
    return abandoned;
  }

  int size() {
    return size;
  }

  long heapBytes() {
    return heapBytes;
  }

  /**
   * Returns a flush point that covers every change so far. The caller must {@link #endFlush} it.
   *
   * @param retry whether a key that was rejected before the flush point needs another answer
   */
  FlushPoint beginFlush(WriterDeadline deadline, boolean retry) {
    var flush = new FlushPoint(++lastSerial, retry, deadline);
    keys.groups().forEach(alike -> alike.forEach(pending -> flush.count(pending, 1)));
    flushes.add(flush);
    return flush;
  }

  void endFlush(FlushPoint flush) {
    flushes.remove(flush);
  }

  boolean isFlushing() {
    return !flushes.isEmpty();
  }

  /** Returns whether some flush waits for a key that has not had its turn since it began. */
  boolean owesAnswers() {
    return flushes.stream().anyMatch(flush -> !flush.isAnswered());
  }

  /** Returns the keys that have a change from before the flush point still to be written. */
  List<PendingKey<K, V>> coveredBy(FlushPoint flush) {
    return flush.isWritten() ? List.of() : oldestFirst().filter(flush::covers).toList();
  }

  private Stream<PendingKey<K, V>> oldestFirst() {
    return keys.groups().stream()
        .flatMap(List::stream)
        .sorted(Comparator.comparingLong(pending -> pending.serial));
  }
}
