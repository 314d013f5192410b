package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.Departure.Cause;
import io.cistern.internal.engine.expiry.TimerWheel;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Expires the entries that nobody asks for and ends timed holds, in short turns under the pool's
 * lock.
 *
 * <p>An expiry observer may be slow, so it does not run on a thread that serves other caches. Its
 * entries move from the wheel to their cache's {@link Backlog}, which takes no heap, and {@link
 * CallbackThreads} work that off.
 */
final class Reaper {
  private static final int ENTRIES_PER_LOCK = 128;

  /** One cache's expired entries that have yet to be offered to its observer. */
  static final class Backlog extends CallbackThreads.Job {
    final TimerWheel.Overdue entries = new TimerWheel.Overdue();

    private final Ledger ledger;
    private final Region region;

    Backlog(Ledger ledger, Region region) {
      this.ledger = ledger;
      this.region = region;
    }

    @Override
    protected boolean step() {
      Departure departure = null;
      ledger.lock.lock();
      try {
        long entry = ledger.isClosed() ? NULL : entries.first();
        if (entry == NULL) {
          return false;
        } else if (ledger.hasPassed(ledger.entries.deadline(entry))) {
          departure = ledger.dropOrOffer(region, entry, Cause.EXPIRED);
        } else {
          ledger.reschedule(region, entry);
        }
      } finally {
        ledger.lock.unlockForOthers();
      }
      if (departure != null) {
        Offers.makeAndSettle(ledger, departure);
      }
      return true;
    }

    private void drain() {
      for (boolean more = true; more; ) {
        more = step();
      }
    }
  }

  private final Ledger ledger;
  private final CallbackThreads threads =
      new CallbackThreads(task -> Housekeeper.newThread("cistern-expiry", task));

  Reaper(Ledger ledger) {
    this.ledger = ledger;
  }

  /** Expires all that is due, and leaves every observer to other threads. */
  void expireInBackground() {
    expire(region -> false);
  }

  /** Expires all that is due, and runs only the given cache's observer on the calling thread. */
  void expireFor(Region own) {
    expire(own::equals);
    own.expired.drain();
  }

  /** Expires all that is due, and runs every observer on the calling thread. */
  void expireAll() {
    expire(region -> true);
    List<Region> regions;
    ledger.lock.lock();
    try {
      regions = ledger.wheel.hasOverdue() ? ledger.regions.all() : List.of();
    } finally {
      ledger.lock.unlock();
    }
    regions.forEach(region -> region.expired.drain());
  }

  void close() {
    threads.close();
  }

  private void expire(Predicate<Region> runsHere) {
    ledger.lock.catchUp(); // The entries in lanes are not in the wheel.
    long now = ledger.wheel.isDue(Deadlines.NOT_YET) ? ledger.now() : -1;
    while (!ledger.isClosed() && ledger.wheel.isDue(now)) {
      Departure departure = expireSome(now, runsHere);
      if (departure != null) {
        Offers.makeAndSettle(ledger, departure);
      }
    }
    threads.relieve();
  }

  private @Nullable Departure expireSome(long now, Predicate<Region> runsHere) {
    ledger.lock.lock();
    try {
      Departure departure = null;
      for (int i = 0; i < ENTRIES_PER_LOCK && departure == null && !ledger.isClosed(); i++) {
        long entry = ledger.wheel.next(now);
        if (entry == NULL) {
          break;
        }
        Region region = ledger.regionOf(entry);
        if (ledger.dueTime(entry) > now) {
          ledger.reschedule(region, entry);
        } else if (ledger.entries.deadline(entry) > now) {
          endHold(region, entry, now);
        } else if (region.observer(Cause.EXPIRED) == null || runsHere.test(region)) {
          departure = ledger.dropOrOffer(region, entry, Cause.EXPIRED);
        } else {
          ledger.wheel.setAside(entry, region.expired.entries);
          threads.submit(region.expired);
        }
      }
      return departure;
    } finally {
      ledger.lock.unlockForOthers();
    }
  }

  private void endHold(Region region, long entry, long now) {
    int hash = ledger.entries.hash(entry);
    region.stripes.lock(hash);
    try {
      // An overwrite needs only the stripe, and may just have renewed the hold.
      if (ledger.dueTime(entry) <= now) {
        EntryWriter.endHold(region, entry);
      }
    } finally {
      region.stripes.unlock(hash);
    }
  }
}
