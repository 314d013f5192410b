package io.cistern.internal.engine.expiry;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.index.Stripes;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

/**
 * Finds the entries of a packed extent that have expired, at a few reads for each.
 *
 * <p>The timer wheel knows only an extent's earliest deadline. When that first comes, the entries
 * are sorted into a list by deadline, and from then on only the front of the list is looked at. An
 * entry whose deadline was changed, as a time to idle does with each read, drops out of the list
 * when it reaches the front. The extent is sorted again when the earliest of those falls due, which
 * is at most once in each time to idle.
 *
 * <p>It needs the pool's lock and no stripe, and the extent must be sealed.
 */
public final class DueEntries {
  private static final int OFFSET_BITS = 17;
  private static final long MAX_DELAY = Long.MAX_VALUE >>> (OFFSET_BITS + 1);

  private final Entries entries;
  private final PackedExtents packed;
  private long[] sorted = {};
  private long reads;

  public DueEntries(Entries entries, PackedExtents packed) {
    this.entries = entries;
    this.packed = packed;
  }

  /** Returns the live entry with the earliest known deadline, or null. It may not yet be due. */
  public long first(long extent, Stripes stripes, long now) {
    while (true) {
      long unsortedDue = packed.unsortedDue(extent);
      if (unsortedDue <= now) {
        sort(extent, stripes, now);
        continue;
      }
      long entry = packed.firstDue(extent);
      reads++;
      if (entry == NULL || !(packed.isDead(entry) || packed.isPostponed(entry))) {
        return entry;
      }
      long deadline = packed.isDead(entry) ? Deadlines.NEVER : entries.deadline(entry);
      packed.setDueOrder(extent, packed.nextDue(extent, entry), Math.min(unsortedDue, deadline));
    }
  }

  /** Returns when to look at the extent next, given what {@link #first} returned. */
  public long nextTime(long extent, long first, long now) {
    if (first == NULL) {
      return packed.unsortedDue(extent);
    }
    long deadline = entries.deadline(first);
    VarHandle.acquireFence();
    // A deadline that has just been put off says nothing about the entries behind it.
    return packed.isPostponed(first) ? now : Math.min(deadline, packed.unsortedDue(extent));
  }

  private void sort(long extent, Stripes stripes, long now) {
    sorted = sorted.length > 0 ? sorted : new long[PackedExtents.MAX_ENTRIES];
    int count = 0;
    for (long entry = packed.firstLive(extent);
        entry != NULL;
        entry = packed.nextLive(extent, entry)) {
      if (packed.isPostponed(entry)) {
        int hash = entries.hash(entry);
        stripes.lock(hash);
        packed.clearPostponed(entry);
        stripes.unlockUnchanged(hash);
      }
      long deadline = entries.deadline(entry);
      if (deadline < Deadlines.NOT_YET) {
        sorted[count++] =
            Math.max(0, Math.min(MAX_DELAY, deadline - now)) << OFFSET_BITS | (entry - extent);
      }
      reads++;
    }
    Arrays.sort(sorted, 0, count);
    long next = NULL;
    while (count > 0) {
      long entry = extent + (sorted[--count] & ((1 << OFFSET_BITS) - 1));
      packed.setNextDue(extent, entry, next);
      next = entry;
    }
    packed.setDueOrder(extent, next, Deadlines.NOT_YET);
  }

  /** Returns how many entries it has looked at, for tests. */
  public long reads() {
    return reads;
  }
}
