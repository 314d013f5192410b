package io.cistern.internal.engine.write;

import static io.cistern.internal.engine.entry.Entries.MAIN;
import static io.cistern.internal.engine.entry.Entries.PINNED;
import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Lease;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Outcome;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.extent.ExtentAllocator;
import io.cistern.internal.engine.lease.Leases;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.read.HitRecorder;
import io.cistern.internal.engine.space.EvictionForecast;
import io.cistern.internal.engine.space.EvictionPass;
import io.cistern.internal.engine.space.OfferStep;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.support.Backoff;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One put of a single entry.
 *
 * <p>Usually it takes the pool's lock once: it evicts what it must, locks the key's stripe, swaps
 * the old entry for the new, and gives up the pool's lock before it copies the value. The old entry
 * is touched only when the new one is sure to fit. If it is a single one, its space counts toward
 * the new one.
 *
 * <p>To call an observer or reclaim an extent, the put lets go of the lock, and then starts again
 * from the lookup. It claims the room it has made so far, so that small puts cannot starve a large
 * one.
 */
final class SingleEntryPut {
  /** What follows a turn under the pool's lock. */
  private enum Next {
    /** The new entry has room. */
    FITS,
    DONE,
    /** Runs the pending step of an eviction. */
    STEP,
    /** Asks the system for memory. */
    OBTAIN,
    RETRY,
    /** Lets other threads have the lock. */
    YIELD,
    EXPIRE,
    /** Waits for other threads to make room. */
    WAIT
  }

  private static final int MAX_LENGTH = Integer.MAX_VALUE - 1024;

  private final Space space;
  private final PoolState pool;
  private final Entries entries;
  private final Leases leases;
  private final Housekeeper housekeeper;
  private final CacheState cache;
  private final Share share;
  private final HitRecorder hits;
  private final Probe key;
  private final Payload value;
  private final Condition condition;
  private final EvictionPass pass;
  private final Refusal refusal;
  private final SingleEntryWriter writer;

  private long claim;
  private long toObtain;

  /** Whether it is known that evicting will make room. */
  private boolean expectsRoom;

  /** Whether the put is so near a limit that knowing this took a forecast. */
  private boolean nearLimit;

  // What the last lookup found.
  private @Nullable Outcome outcome;
  private boolean present;
  private boolean replaced;
  private long deadline;

  /** The key's old entry if its space can be reused, which takes it out of the eviction order. */
  private long reusable;

  /** The size of the old entry if it is packed and cannot be evicted. The put may borrow it. */
  private int oldPackedBytes;

  /** The new entry, once it is installed. Its stripe is then held until its value is written. */
  private long entry;

  private boolean retains;
  private @Nullable Lease lease;

  SingleEntryPut(
      Space space,
      Leases leases,
      Housekeeper housekeeper,
      CacheState cache,
      HitRecorder hits,
      Probe key,
      Payload value,
      Condition condition) {
    this.space = space;
    this.leases = leases;
    this.housekeeper = housekeeper;
    this.cache = cache;
    this.hits = hits;
    this.key = key;
    this.value = value;
    this.condition = condition;
    pool = space.pool;
    entries = pool.entries;
    share = cache.share;
    pass = new EvictionPass(space);
    refusal = new Refusal(pool, leases, cache);
    writer = new SingleEntryWriter(pool, cache, key, value, refusal);
  }

  /** Puts, and leases the new entry before anything can happen to it. */
  Lease runAndRetain() {
    retains = true;
    pool.obtainMemoryIfLow();
    run();
    return Objects.requireNonNull(lease);
  }

  Outcome run() {
    while (true) {
      Next next;
      try {
        next = takeTurn();
      } finally {
        copyValue();
      }
      switch (next) {
        case DONE -> {
          return Objects.requireNonNull(outcome);
        }
        case STEP -> pass.run();
        case OBTAIN -> pool.memory.obtainAhead(toObtain, /* waits= */ true);
        case EXPIRE -> {
          space.reaper.expireFor(cache);
          leases.releaseDropped();
        }
        case WAIT -> refusal.pause();
        case YIELD -> Backoff.nap(1);
        case FITS, RETRY -> {}
      }
    }
  }

  private void copyValue() {
    if (entry != NULL) {
      try {
        writer.complete(entry);
      } finally {
        cache.stripes.unlock(key.hash());
      }
    }
  }

  private Next takeTurn() {
    pool.lock.lock();
    try {
      pool.claimed -= claim;
      claim = 0;
      pass.settle();
      cache.checkOpen();
      if (value.cost() > 0) {
        share.expectCosts();
      }
      space.packer.plan(cache);
      cache.stripes.lock(key.hash());
      try {
        lookUp();
      } finally {
        cache.stripes.unlockUnchanged(key.hash());
      }
      if (outcome != null) {
        return Next.DONE; // A put that will not happen evicts nothing.
      } else if (!present) {
        space.grower.growFor(cache, 1);
      }
      return place();
    } finally {
      pool.lock.unlock();
    }
  }

  /** Returns the key's entry or null, and notes what follows from it. Needs the stripe. */
  private long lookUp() {
    long old = cache.index.find(key);
    present = old != NULL;
    replaced = pool.isLive(old);
    outcome = condition.check(entries, key.hash(), replaced ? old : NULL);
    deadline = replaced ? value.deadlineReplacing(entries.deadline(old)) : value.deadlineIfNew();
    reusable = present && !entries.isPacked(old) && !entries.has(old, PINNED) ? old : NULL;
    oldPackedBytes =
        present && entries.isPacked(old) && !share.isEvictable() ? pool.packed.sizeOf(old) : 0;
    return old;
  }

  private Next place() {
    int header = Entries.singleHeaderLength(deadline);
    long length = (long) header + key.keyLength() + value.length() + entries.trailerBytes;
    if (length > MAX_LENGTH) {
      throw refusal.exception(length, "an entry holds less than 2 GiB. Split the value");
    }
    if (deadline != Deadlines.NEVER) {
      housekeeper.ensureRunning();
    }
    // Out of the order, the old entry cannot become its own replacement's victim.
    if (reusable != NULL) {
      pool.dequeue(cache, reusable);
    }
    try {
      if (!present && !share.isEvictable() && cache.index.size() >= share.maxEntries()) {
        return waitOrRefuse((int) length, false);
      }
      Next next = makeRoom((int) length, header);
      return next == Next.FITS ? swap((int) length, header) : next;
    } finally {
      if (entry == NULL && reusable != NULL) {
        pool.enqueue(cache, reusable, entries.has(reusable, MAIN));
      }
    }
  }

  /** Evicts until the entry fits, or returns what must first be done without the lock. */
  private Next makeRoom(int length, int header) {
    long reused = pool.extents.footprint(reusable);
    long size = pool.extents.roundUp(length);
    if (size > reused && refusal.excess(size, reused + oldPackedBytes) > 0) {
      space.packer.sealAll(null);
      long excess = refusal.excess(size, reused + oldPackedBytes);
      if (excess > 0) {
        // The extents that other threads are reclaiming may have that much room in them.
        return waitOrRefuse(length, excess <= 2L * pool.reclaims * PackedExtents.MAX_SIZE);
      }
    }
    boolean beside =
        replaced
            && cache.checksums.survivesKills()
            && (pool.parked.bytes() > size || !EvictionForecast.isNearPoolLimit(pool, cache, size));
    // What the old entry gives back to the pool before the new one is written.
    long freed = beside ? 0 : reused;
    pool.takeFromParked(size + size / 8 - freed);
    toObtain = size > freed ? pool.allocator.memoryToObtain(size) : 0;
    if (toObtain > 0) {
      return Next.OBTAIN;
    }
    while (true) {
      long available =
          freed + (size <= freed ? pool.allocator.freeBytes() : pool.room() - pool.claimed);
      long needed =
          available < size
              ? ExtentAllocator.UNAFFORDABLE
              : pool.allocator.quote(length, header, beside ? NULL : reusable);
      boolean poolIsFull = needed > available;
      boolean cacheIsFull = share.bytes() - reused + (poolIsFull ? size : needed) > share.max();
      boolean tooMany = cache.index.size() + (present ? 0 : 1) > share.maxEntries();
      // With no victim, the cache exceeds max-entries for now rather than lose the write.
      if (tooMany && pass.failedSteps() <= cache.index.size() && pool.order.victim(share) != NULL) {
        cacheIsFull = true;
      } else if (!poolIsFull && !cacheIsFull) {
        return tooMany && refusal.startsExpiry() ? Next.EXPIRE : Next.FITS;
      }
      if (!expectsRoom) {
        boolean nearPoolLimit = EvictionForecast.isNearPoolLimit(pool, cache, size);
        nearLimit = nearPoolLimit || EvictionForecast.isNearCacheLimit(pool, cache, size);
        // A forecast sees only sealed extents without dead bytes, so the others are mended first.
        if (nearLimit && pass.sealOrCompact(nearPoolLimit && poolIsFull ? null : cache)) {
          if (pass.owesOthersATurn()) {
            return claim(Math.min(size, available) - freed, Next.YIELD);
          }
          continue;
        }
        expectsRoom = !nearLimit || forecast(length, header).fits(leastFree());
        if (!expectsRoom) {
          return waitOrRefuse(length, true);
        }
      }
      if (pool.offers() > 0 && OfferStep.isTooDeep()) {
        throw refusal.exception(length, OfferStep.TOO_DEEP);
      }
      if (pass.failedSteps() > pool.order.size()) {
        return waitOrRefuse(length, true);
      }
      if (!pass.step(cache, cacheIsFull) && (cacheIsFull || !pool.headroom.relax())) {
        if (fitsWithoutVictims(length, header)) {
          return Next.FITS;
        }
        // If only its links take the cache over its limit, a freer pool gives it fewer pieces.
        boolean onlyLinksAreOver = cacheIsFull && share.bytes() - reused + size <= share.max();
        if (!(onlyLinksAreOver && pass.hasBegun() && pass.step(cache, false))) {
          return waitOrRefuse(length, true);
        }
      }
      if (nearLimit) {
        pass.finishReclaim();
      }
      if (pass.isPending()) {
        return claim(Math.min(size, available) - freed, Next.STEP);
      }
    }
  }

  private Next claim(long bytes, Next next) {
    claim = Math.max(0, bytes);
    pool.claimed += claim;
    return next;
  }

  /** How many links an entry needs is partly chance, so they may take an eighth of the headroom. */
  private long leastFree() {
    return pool.headroom.least() / 8 * 7;
  }

  private EvictionForecast forecast(int length, int header) {
    return new EvictionForecast(pool, cache, length, header, reusable, oldPackedBytes);
  }

  /**
   * Decides for a put that has no victim left. The allocator's quote is only an upper bound, so
   * this prices the entry exactly. A put that has evicted may also borrow half the headroom, since
   * hits can change the order of victims after the forecast.
   */
  private boolean fitsWithoutVictims(int length, int header) {
    long leastFree = (pass.hasBegun() ? pool.headroom.least() / 2 : leastFree()) + pool.claimed;
    return forecast(length, header).fitsNow(leastFree)
        && pool.allocator.quote(length, header, reusable) != ExtentAllocator.UNAFFORDABLE;
  }

  /**
   * Decides what to do with no victim to take.
   *
   * @param couldFit whether the entry would fit if all that is evictable were evicted
   */
  private Next waitOrRefuse(int length, boolean couldFit) {
    if (refusal.startsExpiry()) {
      return Next.EXPIRE;
    }
    refusal.throwUnlessWorthWaiting(length, !replaced, couldFit, pass.failedSteps() > 0);
    pass.forgetFailedSteps();
    return Next.WAIT;
  }

  /** Locks the stripe and installs the entry, all but its value. */
  private Next swap(int length, int header) {
    int hash = key.hash();
    cache.stripes.lock(hash);
    try {
      // Other puts and key locks need only the stripe, so either may have come since the lookup.
      long old = lookUp();
      if (outcome != null || Entries.singleHeaderLength(deadline) != header) {
        return Next.RETRY;
      }
      boolean main = replaced && entries.has(old, MAIN);
      int hitCount = replaced ? hits.hitsAfterUse(old) : 0;
      long beside = replaced ? writer.writeBeside(reusable, length, deadline) : NULL;
      cache.counters.puts.increment();
      if (reusable != NULL) {
        cache.index.remove(old, hash);
        cache.index.count(-1);
        pool.free(cache, old);
      } else if (present) {
        space.remover.unlink(cache, old, hash);
      }
      entry = beside == NULL ? writer.allocate(length, deadline) : beside;
      cache.index.add(entry, hash);
      cache.index.count(1);
      pool.headroom.observe(length, pool.extents.links(entry));
      if (replaced) {
        entries.setHits(entry, hitCount);
        pool.enqueue(cache, entry, main);
      } else {
        pool.admit(cache, entry, hash);
      }
      cache.counters.countDepartures(Cause.EXPIRED, present && !replaced ? 1 : 0);
      outcome = replaced ? Outcome.UPDATED : Outcome.CREATED;
      lease = retains ? leases.grant(cache, entry) : null;
      return Next.DONE;
    } finally {
      if (entry == NULL) {
        cache.stripes.unlockUnchanged(hash);
      }
    }
  }
}
