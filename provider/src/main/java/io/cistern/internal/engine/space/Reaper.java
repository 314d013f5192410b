package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.expiry.DueEntries;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.support.CallbackThreads;
import java.util.List;
import java.util.function.Predicate;

/**
 * Expires the entries that nobody asks for and ends timed holds, in short turns under the pool's
 * lock.
 *
 * <p>An expiry observer may be slow, so it does not run on a thread that serves other caches. Its
 * extents move from the wheel to their cache's list of overdue ones, which takes no heap, and
 * {@link CallbackThreads} work that off.
 */
public final class Reaper {
  private static final int ENTRIES_PER_LOCK = 128;

  private final PoolState pool;
  private final Packer packer;
  private final Evictor evictor;
  private final DueEntries dueEntries;
  private final CallbackThreads threads =
      new CallbackThreads(task -> Housekeeper.newThread("cistern-expiry", task));

  Reaper(PoolState pool, Packer packer, Evictor evictor) {
    this.pool = pool;
    this.packer = packer;
    this.evictor = evictor;
    dueEntries = new DueEntries(pool.entries, pool.packed);
  }

  /** Expires all that is due, and leaves every observer to other threads. */
  public void expireInBackground() {
    expire(cache -> false);
  }

  /** Expires all that is due, and runs only the given cache's observer on the calling thread. */
  public void expireFor(CacheState own) {
    expire(own::equals);
    offerAllOverdue(own);
  }

  /** Expires all that is due, and runs every observer on the calling thread. */
  public void expireAll() {
    expire(cache -> true);
    List<CacheState> caches;
    pool.lock.lock();
    try {
      caches = pool.wheel.hasOverdue() ? pool.caches.all() : List.of();
    } finally {
      pool.lock.unlock();
    }
    caches.forEach(this::offerAllOverdue);
  }

  public void close() {
    threads.close();
  }

  /** Returns how many packed entries it has looked at, for tests. */
  public long packedEntriesRead() {
    return dueEntries.reads();
  }

  private void expire(Predicate<CacheState> runsHere) {
    long now = pool.wheel.isDue(Deadlines.NOT_YET) ? pool.now() : -1;
    while (!pool.isClosed() && pool.wheel.isDue(now)) {
      expireSome(now, runsHere).finish(pool.lock);
    }
    threads.addThreadsIfBlocked();
  }

  private Step expireSome(long now, Predicate<CacheState> runsHere) {
    pool.lock.lock();
    try {
      Step step = Step.Ended.DONE;
      for (int i = 0; i < ENTRIES_PER_LOCK && !step.isPending() && !pool.isClosed(); i++) {
        long extent = pool.wheel.next(now);
        if (extent == NULL) {
          break;
        }
        CacheState cache = pool.cacheOf(extent);
        if (pool.dueTime(extent) > now) {
          pool.reschedule(cache, extent);
        } else if (pool.entries.deadline(extent) > now) {
          endHoldIfDue(cache, extent, now);
        } else if (!packer.sealIfOpen(cache, extent)) {
          if (cache.observer(Cause.EXPIRED) == null || runsHere.test(cache)) {
            step = expireOne(cache, extent, now);
          } else {
            setAside(cache, extent);
          }
        }
      }
      return step;
    } finally {
      pool.lock.unlockForOthers();
    }
  }

  /** Expires an entry of an extent, or files the extent anew if it has none that is due. */
  private Step expireOne(CacheState cache, long extent, long now) {
    boolean packed = pool.packed.isPacked(extent);
    long entry = packed ? dueEntries.first(extent, cache.stripes, now) : extent;
    boolean due = entry != NULL && pool.entries.deadline(entry) <= now;
    Step step = due ? evictor.dropOrOffer(cache, entry, Cause.EXPIRED) : Step.Ended.DONE;
    if (step == Step.Ended.BLOCKED) {
      pool.setDue(cache, extent, now + PoolState.EXPIRY_RETRY_MILLIS);
    } else if (!due && packed) {
      pool.setDue(cache, extent, dueEntries.nextTime(extent, entry, now));
    } else if (!due) {
      pool.reschedule(cache, extent);
    }
    return step;
  }

  private void setAside(CacheState cache, long extent) {
    if (cache.expiryJob == null) {
      cache.expiryJob =
          new CallbackThreads.Job() {
            @Override
            protected boolean step() {
              return offerOverdue(cache);
            }
          };
    }
    pool.wheel.setAside(extent, cache.overdue);
    threads.submit(cache.expiryJob);
  }

  private void offerAllOverdue(CacheState cache) {
    for (boolean more = true; more; ) {
      more = offerOverdue(cache);
    }
  }

  /** Offers one of a cache's overdue entries, and returns false if there was none. */
  private boolean offerOverdue(CacheState cache) {
    Step step;
    pool.lock.lock();
    try {
      long extent = pool.isClosed() ? NULL : cache.overdue.first();
      if (extent == NULL) {
        return false;
      }
      step = expireOne(cache, extent, pool.now());
    } finally {
      pool.lock.unlockForOthers();
    }
    step.finish(pool.lock);
    return true;
  }

  private void endHoldIfDue(CacheState cache, long single, long now) {
    int hash = pool.entries.hash(single);
    cache.stripes.lock(hash);
    try {
      // An overwrite needs only the stripe, and may just have renewed the hold.
      if (pool.dueTime(single) <= now && pool.entries.has(single, Entries.HELD)) {
        pool.endHold(cache, single);
      }
    } finally {
      cache.stripes.unlock(hash);
    }
  }
}
