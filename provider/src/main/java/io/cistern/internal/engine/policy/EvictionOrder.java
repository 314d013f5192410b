package io.cistern.internal.engine.policy;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Eviction;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.ExtentHeaders;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.memory.Memory;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Chooses victims, in one order over all caches.
 *
 * <p>The order is one of extents. Each cache has its own queues, and each extent is stamped with
 * the pool's count of insertions as it joins one. Merging the queues by stamp gives the pool's
 * order, while a cache that is at its minimum just drops out of the merge, and one at its maximum
 * finds its own victim at once.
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
 *   <li>The {@link QueueBorder} between the two queues follows the workload.
 *   <li>An entry that is dearer than others in its cache goes round its queue a few more times
 *       before it counts as unused; see {@link CostScale}.
 * </ul>
 *
 * <p>A single entry gets its second chance here. A packed extent is a victim as a whole, and
 * whoever reclaims it spares the entries that were hit. An open one is in its queue but weighs
 * nothing.
 *
 * <p>It needs the pool's lock, except where a method says otherwise.
 */
public final class EvictionOrder {

  /** Bounds the work of one put when nearly every entry has been hit. */
  private static final int MAX_SECOND_CHANCES = 128;

  /** A packed extent counts as in use if this many of its first entries have all been hit. */
  private static final int SAMPLED_ENTRIES = 8;

  private final Extents extents;
  private final Entries entries;
  private final ExtentHeaders headers;
  private final PackedExtents packed;
  private final boolean adaptive;
  private final QueueHeap smallQueues = new QueueHeap();
  private final QueueHeap mainQueues = new QueueHeap();
  private final GhostTable ghosts;
  private final InsertionTimes times;
  private final GhostClock ghostClock = new GhostClock();
  private final QueueBorder border = new QueueBorder();
  private int shares;
  private long size;
  private long insertionCount;

  /** For how many insertions after its own an entry's hits do not count. */
  private int ignoreHitsFor;

  public EvictionOrder(
      Eviction eviction, Memory memory, Extents extents, Entries entries, LongSupplier clock) {
    this.extents = extents;
    times = new InsertionTimes(clock);
    this.entries = entries;
    headers = new ExtentHeaders(memory);
    packed = new PackedExtents(memory, extents);
    adaptive = eviction == Eviction.ADAPTIVE;
    ghosts = new GhostTable(memory);
  }

  /** Returns the number of entries in the order, counting a packed extent as it was sealed. */
  public long size() {
    return size;
  }

  /**
   * Places the single entry of a key that was absent.
   *
   * @param room the bytes that the pool can still take without evicting
   */
  public void admit(Share share, long single, int hash, long room) {
    insertionCount++;
    boolean main = !adaptive || border.isFilling(share, room);
    int ghost = adaptive ? ghosts.take(GhostTable.keyOf(share, hash)) : GhostTable.ABSENT;
    if (ghost != GhostTable.ABSENT) {
      border.shift(shiftFor(ghost, extents.length(single)));
      main = main || unusedAge(share, ageToBeat(ghost)) > ageToBeat(ghost);
    }
    add(share, single, main);
    followSize();
  }

  /** Returns whether an absent key's packed entry belongs in the main queue. Needs no lock. */
  public boolean earnsMain(Share share, int ghost) {
    return share.filling || (ghost != GhostTable.ABSENT && share.unusedAge > ageToBeat(ghost));
  }

  /** Notes that an absent key was given a packed entry. Needs no lock. */
  public void note(UnreportedInserts insertions, int ghost, int length) {
    insertions.added++;
    if (ghost != GhostTable.ABSENT) {
      insertions.borderShift += shiftFor(ghost, length);
      insertions.askedAge = Math.max(insertions.askedAge, ageToBeat(ghost));
    }
  }

  /** Takes in what was {@linkplain #note noted}, and renews the hints for {@link #earnsMain}. */
  public void absorb(Share share, UnreportedInserts insertions, long room) {
    if (share.evictable) {
      insertionCount += insertions.added;
      border.shift(insertions.borderShift);
      followSize();
      share.unusedAge =
          unusedAge(share, insertions.askedAge == 0 ? Long.MAX_VALUE : insertions.askedAge);
    }
    share.filling = !share.evictable || border.isFilling(share, room);
    insertions.added = 0;
    insertions.borderShift = 0;
    insertions.askedAge = 0;
  }

  private void followSize() {
    if (adaptive) {
      ghosts.grow(size);
      ignoreHitsFor = border.insertionsWithoutHits(size);
    }
  }

  private int shiftFor(int ghost, int length) {
    return border.shiftFor(
        GhostTable.epochOf(ghost), GhostTable.isFromMain(ghost), length, ghostClock);
  }

  private long ageToBeat(int ghost) {
    long sinceEviction = insertionCount - ghostClock.startOf(GhostTable.epochOf(ghost));
    return border.ageToBeat(sinceEviction, GhostTable.isFromMain(ghost), size);
  }

  /**
   * Returns for how long the main queue's next victim has had no hit, or zero if that is unknown.
   * To find the victim, it gives second chances to what is older than an age.
   */
  private long unusedAge(Share share, long age) {
    for (int chances = 0; chances < MAX_SECOND_CHANCES; ) {
      ExtentQueue queue = first(share.hasOwnBounds() ? share : null, true);
      if (queue == null) {
        break;
      } else if (isUnused(queue)) {
        return ageOf(queue.oldest);
      } else if (ageOf(queue.oldest) <= age) {
        break;
      }
      chances += Math.max(1, Math.min(MAX_SECOND_CHANCES / 2, entriesIn(queue.oldest)));
      giveSecondChance(queue);
    }
    return 0;
  }

  /**
   * Returns the extent to evict from next, which stays where it is, or null.
   *
   * @param scope the cache to take it from, or null for any that is above its minimum
   */
  public long victim(@Nullable Share scope) {
    for (int chances = 0; ; chances++) {
      boolean main =
          !(scope == null
              ? border.isSmallFull()
              : border.isSmallFull(scope.small.bytes, scope.main.bytes));
      ExtentQueue queue = first(scope, main);
      queue = queue == null ? first(scope, !main) : queue;
      if (queue == null) {
        return NULL;
      }
      if (packed.isPacked(queue.oldest) || isUnused(queue) || chances == MAX_SECOND_CHANCES) {
        return queue.oldest;
      }
      giveSecondChance(queue);
    }
  }

  private @Nullable ExtentQueue first(@Nullable Share scope, boolean main) {
    if (scope == null) {
      return (main ? mainQueues : smallQueues).first();
    }
    ExtentQueue queue = main ? scope.main : scope.small;
    return queue.oldest == NULL ? null : queue;
  }

  /** Returns whether a queue's oldest extent has an entry with neither hits nor cost to keep it. */
  private boolean isUnused(ExtentQueue queue) {
    long extent = queue.oldest;
    if (packed.isPacked(extent)) {
      long entry = firstSettled(extent);
      for (int i = 1; i < SAMPLED_ENTRIES && entry != NULL && entries.hits(entry) > 0; i++) {
        entry = packed.nextLive(extent, entry);
      }
      return entry != NULL && entries.hits(entry) == 0;
    }
    CostScale costs = queue.share.costs;
    return entries.hits(extent) == 0
        && (costs == null
            || !adaptive
            || entries.rounds(extent)
                >= costs.roundsFor(entries.costLevel(extent), queue.share.costless > 0));
  }

  /** Returns a packed extent's first live entry, or null for an open one: it cannot be walked. */
  private long firstSettled(long extent) {
    return packed.state(extent) == PackedExtents.SEALED ? packed.firstLive(extent) : NULL;
  }

  /** Sends a queue's oldest extent to the back. A packed one gets this only in the main queue. */
  private void giveSecondChance(ExtentQueue queue) {
    long extent = queue.oldest;
    int hits = 0;
    if (packed.isPacked(extent)) {
      for (long entry = firstSettled(extent);
          entry != NULL;
          entry = packed.nextLive(extent, entry)) {
        lowerHits(queue.share, entry, Math.max(0, entries.hits(entry) - 1));
      }
    } else {
      hits = entries.hits(extent);
      lowerHits(queue.share, extent, queue.isMain ? Math.max(0, hits - 1) : 0);
      entries.setRounds(extent, hits > 0 ? 0 : entries.rounds(extent) + 1);
    }
    remove(queue.share, extent);
    add(queue.share, extent, queue.isMain || hits > 0);
  }

  /** An entry that is read through its hot copy must get the chance to earn its hits back. */
  private void lowerHits(Share share, long entry, int hits) {
    entries.setHits(entry, hits);
    if (!share.hot.isEmpty()) {
      share.hot.unsettle(entries.hash(entry));
    }
  }

  /** Leaves a ghost of an entry that is being evicted. */
  public void remember(Share share, int hash, int length, boolean fromMain) {
    if (adaptive) {
      ghosts.add(
          GhostTable.keyOf(share, hash),
          ghostClock.evict(fromMain, length, insertionCount, size),
          fromMain);
    }
  }

  /** Returns whether a hit now should add to an entry's hits. Needs no lock, and may be stale. */
  public boolean countsHit(long entry) {
    return entries.has(entry, Entries.MAIN) || ageOf(entries.extentOf(entry)) >= ignoreHitsFor;
  }

  /** Puts an extent at the back of one of its cache's queues. */
  public void add(Share share, long extent, boolean main) {
    if (!adaptive) {
      insertionCount++;
    }
    ExtentQueue queue = main || !adaptive ? share.main : share.small;
    entries.set(extent, Entries.MAIN, queue.isMain);
    headers.setStamp(extent, (int) insertionCount);
    times.advance(insertionCount, size);
    queue.append(headers, extent);
    count(queue, extent, 1);
    if (queue.oldest == extent) {
      reorder(queue);
    }
  }

  /** Puts a victim that was removed back at the front of its queue. */
  public void restore(Share share, long extent) {
    ExtentQueue queue = queueOf(share, extent);
    if (queue.oldest != NULL && ageOf(queue.oldest) > ageOf(extent)) {
      headers.setStamp(extent, headers.stamp(queue.oldest));
    }
    queue.prepend(headers, extent);
    count(queue, extent, 1);
    reorder(queue);
  }

  public void remove(Share share, long extent) {
    ExtentQueue queue = queueOf(share, extent);
    boolean wasOldest = queue.oldest == extent;
    queue.remove(headers, extent);
    count(queue, extent, -1);
    if (wasOldest) {
      reorder(queue);
    }
  }

  /** Gives a single entry's place to the copy that has been made of it. */
  public void moved(Share share, long single, long copy) {
    queueOf(share, single).replace(headers, single, copy);
  }

  private ExtentQueue queueOf(Share share, long extent) {
    return entries.has(extent, Entries.MAIN) ? share.main : share.small;
  }

  /** Returns the number of entries that an extent counts for. */
  public int entriesIn(long extent) {
    return packed.isPacked(extent) ? packed.count(extent) : 1;
  }

  private void count(ExtentQueue queue, long extent, int sign) {
    int number = sign * entriesIn(extent);
    int bytes = number == 0 ? 0 : sign * extents.length(extent);
    CostScale costs = queue.share.costs;
    int level = costs == null || packed.isPacked(extent) ? 0 : entries.costLevel(extent);
    if (costs == null || level == 0) {
      queue.share.costless += sign;
    } else {
      costs.count(level, sign);
    }
    queue.bytes += bytes;
    border.count(queue.isMain, bytes);
    size += number;
  }

  /** Returns the insertions since an extent joined its queue. The count wraps at 2^32. */
  public long ageOf(long extent) {
    return Integer.toUnsignedLong((int) insertionCount - headers.stamp(extent));
  }

  /** Returns about how many milliseconds ago an extent joined its queue. */
  public long millisInQueue(long extent) {
    return times.millisSince(insertionCount - ageOf(extent));
  }

  private void reorder(ExtentQueue queue) {
    QueueHeap heap = queue.isMain ? mainQueues : smallQueues;
    if (queue.oldest == NULL || queue.share.aboveMinimum() <= 0) {
      heap.remove(queue);
    } else {
      queue.since = insertionCount - ageOf(queue.oldest);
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
