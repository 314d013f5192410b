package io.cistern.internal.engine;

import static io.cistern.internal.engine.entry.Entries.MAIN;
import static io.cistern.internal.engine.entry.Entries.PINNED;
import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Eviction;
import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.Departure.Cause;
import io.cistern.internal.engine.Region.Outcome;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.extent.ExtentAllocator;
import io.cistern.internal.engine.memory.Backoff;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.policy.GhostTable;
import io.cistern.internal.engine.policy.Share;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One put that needs room.
 *
 * <p>Usually it takes the pool's lock once: it evicts what it must, locks the key's stripe, swaps
 * the old entry for the new, and gives up the pool's lock before it copies the value. The old entry
 * is touched only when the new one is sure to fit, and its space counts toward the new one.
 *
 * <p>When a victim has an observer, the put lets go of the lock to make the offer, and then starts
 * again from the lookup. It claims the room it has made so far, so that small puts cannot starve a
 * large one.
 */
final class Placement {
  /** What follows a turn under the pool's lock. */
  private enum Next {
    DONE,
    OFFER,
    RETRY,
    EXPIRE,
    WAIT
  }

  private static final int MAX_LENGTH = Integer.MAX_VALUE - 1024;
  private static final long PATIENCE_NANOS = 1_000_000_000;
  private static final long PAUSE_NANOS = 200_000;

  private final Engine engine;
  private final Ledger ledger;
  private final Entries entries;
  private final Region region;
  private final Share share;
  private final Probe key;
  private final Payload value;
  private final Condition condition;

  private @Nullable Departure offered;
  private long claim;
  private long declines;
  private boolean triedExpiry;
  private long waitedNanos;
  private long victims;

  /** Whether it is known that evicting will make room. */
  private boolean expectsRoom;

  /** Whether there was one victim, and a {@link Lane} could have held it. */
  private boolean exchanges;

  private Outcome outcome = Outcome.DECLINED;
  private boolean replaced;

  /** The new entry, once it is installed. Its stripe is then held until its value is written. */
  private long entry;

  private boolean retains;
  private @Nullable Lease lease;

  Placement(Engine engine, Region region, Probe key, Payload value, Condition condition) {
    this.engine = engine;
    this.region = region;
    this.key = key;
    this.value = value;
    this.condition = condition;
    ledger = engine.ledger;
    entries = ledger.entries;
    share = region.share;
  }

  /** Puts, and leases the new entry before anything can happen to it. */
  Lease runAndRetain() {
    retains = true;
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
          return outcome;
        }
        case OFFER -> Offers.make(Objects.requireNonNull(offered));
        case EXPIRE -> engine.reclaim(region);
        case WAIT -> pause();
        case RETRY -> {}
      }
    }
  }

  private void copyValue() {
    if (entry != NULL) {
      try {
        entries.writeValue(entry, value.bytes(), value.length());
      } finally {
        region.stripes.unlock(key.hash);
      }
    }
  }

  private void pause() {
    long start = System.nanoTime();
    Backoff.nap(PAUSE_NANOS);
    waitedNanos += System.nanoTime() - start;
  }

  private Next takeTurn() {
    ledger.lock.lock();
    try {
      if (offered != null) {
        ledger.claimed -= claim;
        declines = ledger.settle(offered) ? 0 : declines + 1;
        offered = null;
      }
      region.checkOpen();
      long old = ledger.find(region, key);
      long oldDeadline = old == NULL ? Deadlines.NEVER : entries.deadline(old);
      replaced = old != NULL && !ledger.hasPassed(oldDeadline);
      if (isTurnedDown(old)) {
        return Next.DONE;
      }
      if (value.cost() > 0) {
        share.expectCosts();
      }
      if (old == NULL) {
        engine.grower.prepareFor(region);
      }
      return placeOver(old, oldDeadline);
    } finally {
      ledger.lock.unlock();
    }
  }

  /** Asks the condition early, so that a put that will not happen evicts nothing. */
  private boolean isTurnedDown(long old) {
    if (condition.check(region, key.hash, replaced ? old : NULL) == null) {
      return false;
    }
    // A no is final, so it must not rest on an entry that is being overwritten.
    region.stripes.lock(key.hash);
    try {
      boolean live = old != NULL && !ledger.hasPassed(entries.deadline(old));
      Outcome verdict = condition.check(region, key.hash, live ? old : NULL);
      outcome = verdict == null ? outcome : verdict;
      return verdict != null;
    } finally {
      region.stripes.unlockUnchanged(key.hash);
    }
  }

  private Next placeOver(long old, long oldDeadline) {
    long deadline = replaced ? value.deadlineReplacing(oldDeadline) : value.deadlineIfNew();
    int header = Entries.headerLength(deadline != Deadlines.NEVER);
    long length = value.entryLength(key, deadline);
    if (length > MAX_LENGTH) {
      throw refuse(length, "an entry holds less than 2 GiB. Split the value");
    }
    if (deadline != Deadlines.NEVER) {
      engine.housekeeper.ensureRunning();
    }
    // Out of the order, the old entry cannot become its own replacement's victim.
    long reusable = old == NULL || entries.has(old, PINNED) ? NULL : old;
    if (reusable != NULL) {
      ledger.dequeue(region, reusable);
    }
    try {
      if (old == NULL && !share.isEvictable() && region.index.size() >= share.maxEntries()) {
        return giveUp((int) length, false);
      }
      Next next = makeRoom((int) length, header, reusable, old == NULL ? 1 : 0);
      if (next != Next.DONE) {
        return next;
      }
      if (exchanges && old == NULL && value.isPlain() && engine.eviction == Eviction.ADAPTIVE) {
        int size = (int) ledger.extents.roundUp(length);
        engine.lanes.notice(region, size, deadline != Deadlines.NEVER);
      }
      return swap(old, oldDeadline, (int) length, deadline);
    } finally {
      if (entry == NULL && reusable != NULL) {
        ledger.enqueue(region, reusable, entries.has(reusable, MAIN));
      }
    }
  }

  /** Evicts until the entry fits, and then answers {@link Next#DONE}. */
  private Next makeRoom(int length, int header, long reusable, int added) {
    long credit = reusable == NULL ? 0 : ledger.extents.footprint(reusable);
    long size = ledger.extents.roundUp(length);
    boolean checked = false;
    if (!share.isEvictable() && size > credit) {
      if (!canEverFit(size, credit)) {
        return giveUp(length, false);
      }
      checked = true;
    }
    while (true) {
      long spare = size <= credit ? 0 : ledger.headroom.wanted() + ledger.claimed;
      long available = ledger.allocator.freeBytes() + credit - spare;
      long cost =
          available < size
              ? ExtentAllocator.UNAFFORDABLE
              : ledger.allocator.quote(length, header, reusable);
      boolean poolIsFull = cost > available;
      boolean cacheIsFull = share.bytes() - credit + (poolIsFull ? size : cost) > share.max();
      boolean tooMany = region.index.size() + added > share.maxEntries();
      // A count is no reason to lose a write: with no victim, the cache exceeds it for now.
      if (tooMany && declines <= region.index.size() && ledger.order.victim(share) != NULL) {
        cacheIsFull = true;
      } else if (!poolIsFull && !cacheIsFull) {
        return tooMany && startsExpiry() ? Next.EXPIRE : Next.DONE;
      }
      if (!checked && !canEverFit(size, credit)) {
        return giveUp(length, false);
      }
      checked = true;
      if (!expectsRoom) {
        expectsRoom =
            EvictionForecast.isNeedless(region, size)
                || new EvictionForecast(region, length, header, reusable)
                    .fits(ledger.headroom.least());
        if (!expectsRoom) {
          return giveUp(length, true);
        }
      }
      if (ledger.offers() > 0 && Offers.isTooDeep()) {
        throw refuse(length, Offers.TOO_DEEP);
      }
      long victim = cacheIsFull ? ledger.order.victim(share) : ledger.victimFor(region);
      if (victim == NULL && !cacheIsFull && ledger.headroom.relax()) {
        continue;
      }
      if (victim == NULL && fitsAtLast(length, header, reusable)) {
        return Next.DONE;
      }
      if (victim == NULL || declines > ledger.order.size()) {
        return giveUp(length, true);
      }
      prefetch(victim);
      exchanges = ++victims == 1 && Lane.canHold(region, victim, size);
      offered = ledger.dropOrOffer(victim);
      if (offered != null) {
        claim = Math.max(0, Math.min(size, available) - credit);
        ledger.claimed += claim;
        return Next.OFFER;
      }
    }
  }

  /**
   * Decides for a put that has no victim left. The allocator's quote is only an upper bound, so
   * this prices the entry exactly. A put that has evicted may also borrow half the headroom, since
   * hits can change the order of victims after the forecast.
   */
  private boolean fitsAtLast(int length, int header, long reusable) {
    long leastFree = ledger.headroom.least() / (victims > 0 ? 2 : 1) + ledger.claimed;
    return new EvictionForecast(region, length, header, reusable).fitsNow(leastFree)
        && ledger.allocator.quote(length, header, reusable) != ExtentAllocator.UNAFFORDABLE;
  }

  /** Takes at once the half-dozen cache misses that evicting and replacing would take in turn. */
  private void prefetch(long victim) {
    Region owner = ledger.regionOf(victim);
    int hash = entries.hash(victim);
    long newer = entries.newer(victim);
    GhostTable ghosts = ledger.order.ghosts();
    Memory.keep(
        owner.index.touch(hash)
            ^ ghosts.touch(owner.share, hash)
            ^ ghosts.touch(share, key.hash)
            ^ (newer == NULL ? 0 : entries.touchHeader(newer))
            ^ ledger.memory.touch(victim, ledger.extents.size(victim) + 1));
  }

  private boolean canEverFit(long size, long credit) {
    long own = share.unevictable() - (share.isEvictable() ? 0 : credit);
    long chunks = size / ledger.memory.chunkSize();
    long cost = chunks == 0 ? size : ledger.allocator.costOver(size, chunks + 2);
    return own + cost <= Math.min(share.max(), ledger.capacity() - ledger.shares.deniedTo(share));
  }

  /**
   * Decides what to do with no victim to take.
   *
   * @param couldFit whether the entry would fit if all that is evictable were evicted
   */
  private Next giveUp(int length, boolean couldFit) {
    if (startsExpiry()) {
      return Next.EXPIRE;
    }
    boolean othersAreLeaving = ledger.offers() > Offers.depth();
    boolean mayChange =
        (couldFit && (declines > 0 || othersAreLeaving)) || awaitsExpiry(length, othersAreLeaving);
    if (mayChange && waitedNanos < PATIENCE_NANOS) {
      declines = 0;
      return Next.WAIT;
    }
    throw refuse(length, Refusals.explain(engine, region, length, !replaced, mayChange));
  }

  /** Returns true at most once: when expiry, or the end of holds and leases, may make room. */
  private boolean startsExpiry() {
    boolean starts =
        !triedExpiry && (ledger.wheel.size() > 0 || ledger.hasPins()) && !Offers.isTooDeep();
    triedExpiry |= starts;
    return starts;
  }

  /**
   * Returns whether other caches' expired entries, on their way to an observer, may be in the way.
   */
  private boolean awaitsExpiry(int length, boolean othersAreLeaving) {
    return triedExpiry
        && (share.isEvictable() || replaced || region.index.size() < share.maxEntries())
        && (ledger.wheel.hasOverdue() || othersAreLeaving)
        && share.unevictable() + length <= Math.min(share.max(), ledger.capacity());
  }

  private PoolFullException refuse(long length, String why) {
    region.counters.refusals++;
    return Refusals.of(region, length, why);
  }

  /** Locks the stripe and installs the entry, all but its value. */
  private Next swap(long old, long oldDeadline, int length, long deadline) {
    region.stripes.lock(key.hash);
    // Overwrites and key locks need only the stripe, so either may have come since the lookup.
    if (condition.check(region, key.hash, replaced ? old : NULL) != null
        || (old != NULL && entries.deadline(old) != oldDeadline)) {
      region.stripes.unlockUnchanged(key.hash);
      return Next.RETRY;
    }
    boolean main = replaced && entries.has(old, MAIN);
    int hits = replaced ? entries.hits(old) + (region.uses.countsHit(old) ? 1 : 0) : 0;
    if (old != NULL && entries.has(old, PINNED)) {
      ledger.unlink(region, old, key.hash);
    } else if (old != NULL) {
      ledger.discard(region, old, key.hash);
    }
    install(length, deadline);
    if (replaced) {
      entries.setHits(entry, hits);
      ledger.enqueue(region, entry, main);
    } else {
      ledger.admit(region, entry, key.hash);
    }
    if (old != NULL && !replaced) {
      region.counters.countDeparture(Cause.EXPIRED);
    }
    region.counters.placements++;
    outcome = replaced ? Outcome.UPDATED : Outcome.CREATED;
    lease = retains ? engine.leases.grant(region, entry) : null;
    return Next.DONE;
  }

  private void install(int length, long deadline) {
    entry = ledger.allocator.allocate(length);
    entries.format(entry, region.id, key.hash, key.key, key.keyLength, value.flags(), deadline);
    entries.setCostLevel(entry, value.costLevel());
    region.index.add(entry, key.hash);
    ledger.shares.charge(share, ledger.extents.footprint(entry));
    ledger.headroom.observe(length, ledger.extents.links(entry));
  }
}
