package io.cistern.internal.engine.policy;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Eviction;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.memory.Memory;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Chooses victims, in one order over all caches.
 *
 * <p>Each cache has its own queues, and each entry is stamped with the pool's count of insertions
 * as it joins one. Merging the queues by stamp gives the pool's order, while a cache that is at its
 * minimum just drops out of the merge, and one at its maximum finds its own victim at once.
 *
 * <p><b>LRU</b> uses only the main queues, and a hit moves its entry to the back.
 *
 * <p><b>Adaptive</b> builds on S3-FIFO. A new entry goes to the small queue, and from its front to
 * the main queue if it was hit, else out. At the front of the main queue an entry spends one of its
 * hits to go round again. A hit relinks nothing. To that it adds:
 *
 * <ul>
 *   <li>Hits right after the insertion do not count: they are one use, seen several times.
 *   <li>A key that returns while its ghost lasts goes straight to the main queue only if it came
 *       back clearly sooner than that queue's next victim has lain unused, as in LIRS. A loop
 *       larger than the pool thus keeps a fixed part of itself instead of none.
 *   <li>A key that returns soon after its eviction shows that its queue was too short, and moves
 *       the border between the two, as in ARC.
 *   <li>An entry that is dearer than others in its cache goes round its queue a few more times
 *       before it counts as unused; see {@link CostScale}.
 * </ul>
 *
 * <p>Not thread-safe, except for {@link #countsHit}.
 */
public final class EvictionOrder {
  private static final double FIRST_SMALL_PART = 0.05;
  private static final double MIN_SMALL_PART = 0.01;
  private static final double MAX_SMALL_PART = 0.9;

  /** A ghost moves the border if a queue longer by this part of the whole would have kept it. */
  private static final double NEAR_MISS = 0.25;

  private static final double CLEARLY_SOONER = 1.5;
  private static final double MAX_ECHO_PART = 0.02;

  /** Bounds the work of one put when nearly every entry has been hit. */
  private static final int MAX_SECOND_CHANCES = 128;

  private final Entries entries;
  private final boolean adaptive;
  private final QueueHeap smallQueues = new QueueHeap();
  private final QueueHeap mainQueues = new QueueHeap();
  private final GhostTable ghosts;
  private final Epochs epochs = new Epochs();
  private final long[] cursors = new long[EntryQueue.STRANDS];
  private int shares;
  private long size;
  private long smallBytes;
  private long mainBytes;
  private double smallPart = FIRST_SMALL_PART;
  private long now;

  /** For how many insertions after its own an entry's hits do not count. */
  private int echo;

  public EvictionOrder(Eviction eviction, Memory memory, Entries entries) {
    this.entries = entries;
    adaptive = eviction == Eviction.ADAPTIVE;
    ghosts = new GhostTable(memory);
  }

  /** Returns the number of entries in the order. */
  public long size() {
    return size;
  }

  /**
   * Places the entry of a key that was absent.
   *
   * @param room the bytes that the pool can still take without evicting
   */
  public void admit(Share share, long entry, int hash, long room) {
    now++;
    add(share, entry, !adaptive || earnsMain(share, entry, hash, room));
    if (adaptive) {
      ghosts.grow(size);
      echo = (int) (size * Math.min(smallPart / 2, MAX_ECHO_PART));
    }
  }

  private boolean earnsMain(Share share, long entry, int hash, long room) {
    Share scope = share.hasOwnBounds() ? share : null;
    int length = entries.length(entry);
    boolean filling = isFilling(scope, Math.min(room, share.max - share.bytes));
    int ghost = ghosts.take(GhostTable.keyOf(share, hash));
    if (ghost == GhostTable.ABSENT) {
      return filling;
    }
    boolean fromMain = GhostTable.isFromMain(ghost);
    int epoch = GhostTable.epochOf(ghost);
    double whole = (double) smallBytes + mainBytes + length;
    if (epochs.bytesEvictedSince(epoch, fromMain) < NEAR_MISS * whole) {
      smallPart += (fromMain ? -length : length) / whole;
      smallPart = Math.max(MIN_SMALL_PART, Math.min(MAX_SMALL_PART, smallPart));
    }
    double unused = now - epochs.startOf(epoch) + (fromMain ? 0 : size * smallPart);
    return filling || hasUnusedFor(scope, (long) (unused * CLEARLY_SOONER));
  }

  /** Returns whether the main queue holds an entry that has had no hit for so long. */
  private boolean hasUnusedFor(@Nullable Share scope, long age) {
    for (int chances = 0; chances < MAX_SECOND_CHANCES; chances++) {
      EntryQueue queue = first(scope, true);
      if (queue == null || ageOf(queue.oldestStamp) <= age) {
        return false;
      }
      if (isSpent(queue)) {
        return true;
      }
      giveSecondChance(queue);
    }
    return false;
  }

  /** A filling pool fills the small queue last, so that it holds the newest entries, together. */
  private boolean isFilling(@Nullable Share scope, long room) {
    long queued = scope == null ? smallBytes + mainBytes : scope.small.bytes + scope.main.bytes;
    return room > smallPart * (double) (queued + room);
  }

  private boolean isSmallFull(@Nullable Share scope) {
    long small = scope == null ? smallBytes : scope.small.bytes;
    long main = scope == null ? mainBytes : scope.main.bytes;
    return small >= smallPart * (double) (small + main);
  }

  /**
   * Returns the entry to evict next, which stays where it is, or null.
   *
   * @param scope the cache to take it from, or null for any that is above its minimum
   */
  public long victim(@Nullable Share scope) {
    for (int chances = 0; ; chances++) {
      boolean main = !isSmallFull(scope);
      EntryQueue queue = first(scope, main);
      queue = queue == null ? first(scope, !main) : queue;
      if (queue == null) {
        return NULL;
      }
      if (isSpent(queue) || chances == MAX_SECOND_CHANCES) {
        return queue.oldest;
      }
      giveSecondChance(queue);
    }
  }

  private @Nullable EntryQueue first(@Nullable Share scope, boolean main) {
    if (scope == null) {
      return (main ? mainQueues : smallQueues).first();
    }
    EntryQueue queue = main ? scope.main : scope.small;
    return queue.oldest == NULL ? null : queue;
  }

  /** Returns whether a queue's oldest entry has neither hits nor cost left to keep it. */
  private boolean isSpent(EntryQueue queue) {
    long entry = queue.oldest;
    CostScale costs = queue.share.costs;
    return entries.hits(entry) == 0
        && (costs == null
            || !adaptive
            || entries.rounds(entry)
                >= costs.roundsFor(entries.costLevel(entry), queue.share.costless > 0));
  }

  private void giveSecondChance(EntryQueue queue) {
    long entry = queue.oldest;
    int hits = entries.hits(entry);
    if (hits > 0) {
      entries.setHits(entry, queue.isMain ? hits - 1 : 0);
    }
    entries.setRounds(entry, hits > 0 ? 0 : entries.rounds(entry) + 1);
    remove(queue.share, entry);
    add(queue.share, entry, queue.isMain || hits > 0);
  }

  /** Leaves a ghost of an entry that is being evicted. */
  public void remember(Share share, long entry, int hash) {
    if (adaptive) {
      boolean main = entries.has(entry, Entries.MAIN);
      int epoch = epochs.evict(main, entries.length(entry), now, size);
      ghosts.add(GhostTable.keyOf(share, hash), epoch, main);
    }
  }

  /** Returns whether a hit now should add to an entry's hits. It may read stale counts. */
  public boolean countsHit(long entry) {
    return entries.has(entry, Entries.MAIN) || ageOf(entries.stamp(entry)) >= echo;
  }

  /** Puts an entry at the back of one of its cache's queues. */
  public void add(Share share, long entry, boolean main) {
    if (!adaptive) {
      now++;
    }
    EntryQueue queue = main || !adaptive ? share.main : share.small;
    entries.set(entry, Entries.MAIN, queue.isMain);
    queue.append(entries, entry, (int) now);
    count(queue, entry, 1);
    if (queue.oldest == entry) {
      reorder(queue);
    }
  }

  /** Puts a victim that was removed back at the front of its queue. */
  public void restore(Share share, long entry) {
    EntryQueue queue = queueOf(share, entry);
    if (queue.oldest != NULL && ageOf(queue.oldestStamp) > ageOf(entries.stamp(entry))) {
      entries.setStamp(entry, queue.oldestStamp);
    }
    queue.prepend(entries, entry);
    count(queue, entry, 1);
    reorder(queue);
  }

  /** Brings the headers of about so many entries that follow a victim into the processor. */
  public void prefetchBehind(Share share, long victim, int count) {
    Memory.keep(queueOf(share, victim).touchAhead(entries, count, cursors));
  }

  /** Returns the stamp of an entry that joins a queue now. */
  public int stamp() {
    return (int) now;
  }

  public void remove(Share share, long entry) {
    EntryQueue queue = queueOf(share, entry);
    boolean wasOldest = queue.oldest == entry;
    queue.remove(entries, entry);
    count(queue, entry, -1);
    if (wasOldest) {
      reorder(queue);
    }
  }

  /** Gives an entry's place to the copy that has been made of it. */
  public void moved(Share share, long entry, long copy) {
    queueOf(share, entry).replace(entries, entry, copy);
  }

  private EntryQueue queueOf(Share share, long entry) {
    return entries.has(entry, Entries.MAIN) ? share.main : share.small;
  }

  private void count(EntryQueue queue, long entry, int number) {
    int bytes = number * entries.length(entry);
    CostScale costs = queue.share.costs;
    int level = costs == null ? 0 : entries.costLevel(entry);
    if (costs == null || level == 0) {
      queue.share.costless += number;
    } else {
      costs.count(level, number);
    }
    queue.bytes += bytes;
    size += number;
    if (queue.isMain) {
      mainBytes += bytes;
    } else {
      smallBytes += bytes;
    }
  }

  /** A stamp wraps after four billion insertions, and its entry then passes for a younger one. */
  private long ageOf(int stamp) {
    return Integer.toUnsignedLong((int) now - stamp);
  }

  private void reorder(EntryQueue queue) {
    QueueHeap heap = queue.isMain ? mainQueues : smallQueues;
    if (queue.oldest == NULL || (queue.share.min > 0 && !queue.share.yieldsToOthers())) {
      heap.remove(queue);
    } else {
      queue.since = now - ageOf(queue.oldestStamp);
      heap.update(queue);
    }
  }

  /** Takes note that a cache may have crossed its minimum. */
  void refresh(Share share) {
    reorder(share.small);
    reorder(share.main);
  }

  void reserve() {
    smallQueues.ensureCapacity(shares + 1);
    mainQueues.ensureCapacity(shares + 1);
    shares++;
  }

  void release() {
    shares--;
  }

  public GhostTable ghosts() {
    return ghosts;
  }

  /** Returns whether the ghosts would like a page added. */
  public boolean wantsPage() {
    return adaptive && ghosts.wantsPage(size + 1);
  }

  /** Gives up the pages of ghosts that fewer entries no longer warrant. */
  public void shrink(LongConsumer freePage) {
    ghosts.shrink(size, freePage);
  }
}
