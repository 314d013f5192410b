package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.Departure.Cause;
import org.jspecify.annotations.Nullable;

/**
 * Expires the entries that nobody asks for and ends timed holds, in short turns under the pool's
 * lock.
 */
final class Reaper {
  private static final int ENTRIES_PER_LOCK = 128;

  private final Ledger ledger;

  Reaper(Ledger ledger) {
    this.ledger = ledger;
  }

  /** Expires all that is due, on the calling thread. */
  void expire() {
    ledger.lock.catchUp(); // The entries in lanes are not in the wheel.
    long now = ledger.wheel.isDue(Deadlines.NOT_YET) ? ledger.now() : -1;
    while (!ledger.isClosed() && ledger.wheel.isDue(now)) {
      Departure departure = expireSome(now);
      if (departure != null) {
        Offers.makeAndSettle(ledger, departure);
      }
    }
  }

  private @Nullable Departure expireSome(long now) {
    ledger.lock.lock();
    try {
      Departure departure = null;
      for (int i = 0; i < ENTRIES_PER_LOCK && departure == null && !ledger.isClosed(); i++) {
        long entry = ledger.wheel.next(now);
        if (entry == NULL) {
          break;
        } else if (ledger.entries.deadline(entry) <= now) {
          departure = ledger.dropOrOffer(ledger.regionOf(entry), entry, Cause.EXPIRED);
        } else if (ledger.dueTime(entry) <= now) {
          endHold(entry, now);
        } else {
          ledger.wheel.remove(entry);
          ledger.schedule(entry, 0);
        }
      }
      return departure;
    } finally {
      ledger.lock.unlockForOthers();
    }
  }

  private void endHold(long entry, long now) {
    Region region = ledger.regionOf(entry);
    int hash = ledger.entries.hash(entry);
    region.stripes.lock(hash);
    try {
      // An overwrite needs only the stripe, and may just have renewed the hold.
      if (ledger.dueTime(entry) <= now) {
        ledger.endHold(region, entry);
      }
    } finally {
      region.stripes.unlock(hash);
    }
  }
}
