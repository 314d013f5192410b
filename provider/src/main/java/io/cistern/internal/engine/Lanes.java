package io.cistern.internal.engine;

import io.cistern.internal.engine.Lane.Result;
import io.cistern.internal.engine.memory.Backoff;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Lets threads insert side by side while a full pool turns over entries of one size.
 *
 * <p>Such a put changes no extent and no count of bytes: it can take its victim's place. So one
 * hold of the pool's lock stocks a {@link Lane} with the next few dozen victims. They stay
 * readable, and each put evicts exactly one, under the lane's lock and two stripes. The next
 * restocking enters the new entries in the eviction order.
 *
 * <p><b>Turns see none of this.</b> Any other {@linkplain PoolLock#lock turn} at the pool's lock
 * begins by recalling every lane, so it finds the {@link Ledger} in order, and has it to itself. No
 * lane is restocked after such a turn, unless that was one more put of the same kind.
 *
 * <p>A run opens after a streak of those puts in which a thread had to wait for the lock. A pool
 * that never has two writers thus keeps its exact order, and one with mixed writes pays for no
 * recalls.
 *
 * <p>The lock order is the pool's lock, a lane, stripes.
 */
final class Lanes {
  /** Inserts into one cache that each take {@code size} bytes, all with a deadline or none. */
  @SuppressWarnings("ArrayRecordComponent") // Runs are compared by identity.
  record Run(Region region, int size, boolean timed, Lane[] lanes) {}

  private static final int STREAK = 64;
  private static final int MAX_SIZE = 64 << 10;
  private static final int COUNT =
      Integer.highestOneBit(
          Math.min(32, 2 * Math.max(2, Runtime.getRuntime().availableProcessors())));

  /** All lanes together hold at most one in so many entries. */
  private static final int STOCK_PART = 64;

  private static final int THREAD_CLASSES = 256;

  private final Ledger ledger;
  private final PoolLock lock;
  private final Runnable recall = this::recall;

  /** The lane that threads last had, by their id, so that each keeps to one. Only a hint. */
  private final byte[] choices = new byte[THREAD_CLASSES];

  private volatile @Nullable Run open;

  // Guarded by the pool's lock.
  private Lane[] lanes = {};
  private long kind;
  private long lastTurn;
  private long waitsBefore;
  private int streak;

  Lanes(Ledger ledger) {
    this.ledger = ledger;
    lock = ledger.lock;
  }

  /** Takes note of a turn whose put evicted just one entry, which a lane could have held. */
  void notice(Region region, int size, boolean timed) {
    long putKind = (long) region.id << Integer.SIZE | size | (timed ? 1 : 0);
    if (putKind != kind || lock.turns() != lastTurn + 1) {
      kind = putKind;
      startStreak();
      close();
    }
    lastTurn = lock.turns();
    streak = Math.min(STREAK, streak + 1);
    if (streak == STREAK
        && lock.waits() != waitsBefore
        && open == null
        && size <= MAX_SIZE
        && stockLimit() >= Lane.MIN_STOCK) {
      startStreak();
      open = new Run(region, size, timed, lanes());
    }
  }

  private void startStreak() {
    streak = 0;
    waitsBefore = lock.waits();
  }

  /**
   * Stops sending puts to the lanes. Needs no lock, and writes only if it must: all puts read it.
   */
  private void close() {
    if (open != null) {
      open = null;
    }
  }

  private int stockLimit() {
    return (int) Math.min(Lane.MAX_STOCK, ledger.order.size() / STOCK_PART / COUNT);
  }

  private Lane[] lanes() {
    if (lanes.length == 0) {
      Lane[] created = new Lane[COUNT];
      Arrays.setAll(created, i -> new Lane(ledger));
      lanes = created;
    }
    return lanes;
  }

  /** Inserts an entry, if that is part of an open run. Otherwise changes nothing. */
  boolean tryInsert(Region region, Probe key, Payload value, Condition condition) {
    for (Run run; (run = open) != null && run.region == region && isPartOf(run, key, value); ) {
      Lane lane = lockOneOf(run.lanes);
      Result result;
      try {
        result = lane.exchange(run, key, value, condition);
      } finally {
        lane.unlock();
      }
      switch (result) {
        case DONE -> {
          // Restocking early, when the lock happens to be free, spares the wait for it later.
          if (lane.isLow() && lock.tryLockBetweenTurns()) {
            restockAndUnlock(run, lane);
          }
          return true;
        }
        case EMPTY -> {
          lock.lockBetweenTurns();
          restockAndUnlock(run, lane);
        }
        case PRESENT -> {
          return false;
        }
        case REFUSED -> close();
      }
    }
    return false;
  }

  private boolean isPartOf(Run run, Probe key, Payload value) {
    long deadline = value.deadlineIfNew();
    return value.isPlain()
        && run.timed == (deadline != Deadlines.NEVER)
        && run.size == ledger.extents.roundUp(value.entryLength(key, deadline));
  }

  private Lane lockOneOf(Lane[] all) {
    int thread = (int) Thread.currentThread().getId() & (THREAD_CLASSES - 1);
    for (int tries = 1; ; tries++) {
      Lane lane = all[choices[thread] & (COUNT - 1)];
      if (lane.tryLock()) {
        return lane;
      }
      choices[thread]++;
      if (tries % COUNT == 0) {
        Backoff.pause(tries / COUNT);
      }
    }
  }

  /** Leaves the lane with a victim in stock, or the run closed. */
  @SuppressWarnings("ReferenceEquality") // Each run is its own, even if an earlier one was alike.
  private void restockAndUnlock(Run run, Lane lane) {
    try {
      if (lock.turns() != lastTurn) {
        close();
      } else if (open == run) {
        lock.beforeNextTurn(recall);
        if (!lane.restock(run, stockLimit())) {
          close();
        }
      }
    } finally {
      lock.unlock();
    }
  }

  private void recall() {
    for (Lane lane : lanes) {
      lane.recall();
    }
  }

  /** Needs the pool's lock. */
  long heapBytes() {
    return (long) lanes.length * Lane.HEAP_BYTES;
  }
}
