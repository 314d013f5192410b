package io.cistern.internal.engine.hot;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The heap that all the hot copies of a pool share, and the choice of which give way.
 *
 * <p>A newcomer displaces only copies that had no hit at all during the reads that made it a
 * {@linkplain Candidates candidate}. Copies that are read about as often therefore stay where they
 * are, even if the set that is read is larger than the budget, and few objects are promoted to the
 * old generation only to die there.
 *
 * <p>Time is a clock that advances whenever a newcomer is turned away. A hit writes to its copy
 * only once for each tick, and not at all while there is room.
 */
public final class HotBudget {
  /**
   * A search for victims looks at this many copies, and at one more for each few bytes it needs.
   */
  private static final int PATIENCE = 16;

  private static final int BYTES_PER_LOOK = 32;

  final Lock lock = new ReentrantLock();
  final Candidates candidates;
  private final long limit;

  /** Written under the lock, and read without it. */
  int clock;

  private long used;
  private int copies;
  private int tables;

  /** The next copy to look at, in a ring of them all. */
  private @Nullable HotCopy hand;

  /** Creates a budget of this many bytes, which include those for counting reads. */
  public HotBudget(long bytes) {
    candidates = new Candidates(bytes);
    limit = bytes - candidates.maxHeapBytes();
  }

  /** Returns the table of a new cache. The caller holds the pool's lock. */
  public HotTable newTable() {
    return new HotTable(this, ++tables * 0x9E3779B9);
  }

  /** Returns the heap in use for counting reads. */
  public long overheadBytes() {
    return candidates.heapBytes();
  }

  /** Makes a copy at every read from now on, so that a short test of races meets them. */
  public void admitAtOnce() {
    candidates.eager = true;
  }

  long maxWeight() {
    return limit / 2;
  }

  /**
   * Frees this many bytes from copies with no hit since a time, or frees none and returns false.
   */
  boolean makeRoom(long bytes, int since) {
    List<HotCopy> victims = new ArrayList<>();
    long freed = 0;
    for (int seen = 0; used + bytes - freed > limit; seen++) {
      HotCopy copy = hand;
      if (copy == null || seen == copies || seen > PATIENCE + bytes / BYTES_PER_LOOK) {
        clock++;
        return false;
      }
      hand = copy.next;
      copy.table.refit(0);
      if (copy.lastUse - since < 0) {
        victims.add(copy);
        freed += copy.weight;
      }
    }
    victims.forEach(victim -> victim.table.remove(victim));
    return true;
  }

  void charge(long bytes) {
    used += bytes;
  }

  /** Puts a copy where the hand comes to it last. */
  void link(HotCopy copy) {
    copy.lastUse = clock;
    copies++;
    if (hand == null) {
      hand = copy;
      return;
    }
    copy.next = hand;
    copy.previous = hand.previous;
    hand.previous.next = copy;
    hand.previous = copy;
  }

  void unlink(HotCopy copy) {
    copies--;
    if (hand == copy) {
      hand = copies == 0 ? null : copy.next;
    }
    copy.previous.next = copy.next;
    copy.next.previous = copy.previous;
    copy.previous = copy;
    copy.next = copy;
  }
}
