package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Eviction;
import io.cistern.internal.engine.Departure.Cause;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.memory.Memory;

/** The changes to one cache's entries that need no room: overwrite, remove, clear and the like. */
final class EntryWriter {
  private static final int ATTEMPTS = 4;
  private static final int CLEARED_PER_LOCK = 256;

  private final Ledger ledger;
  private final Region region;
  private final Entries entries;
  private final Index index;
  private final Stripes stripes;
  private final Eviction eviction;

  EntryWriter(Ledger ledger, Region region, Index index, Eviction eviction) {
    this.ledger = ledger;
    this.region = region;
    this.index = index;
    this.eviction = eviction;
    entries = ledger.entries;
    stripes = index.stripes();
  }

  /**
   * Writes a value over a live one of the same length, under the stripe alone. Even when it cannot,
   * it has brought the bucket into this core's cache before the pool's lock is taken.
   */
  boolean tryOverwrite(Probe key, Payload value, Condition condition) {
    if (eviction == Eviction.LRU) {
      return false;
    }
    int ticket = ledger.memory.enter();
    try {
      long entry = lockIfLive(key, (int) value.entryLength(key, value.deadlineIfNew()));
      if (entry == NULL) {
        return false;
      }
      boolean written = false;
      try {
        written = condition.check(region, key.hash, entry) == null && overwrite(entry, value);
        return written;
      } finally {
        unlock(key.hash, written);
      }
    } finally {
      ledger.memory.exit(ticket);
    }
  }

  private boolean overwrite(long entry, Payload value) {
    long previous = entries.deadline(entry);
    long deadline = value.deadlineReplacing(previous);
    if (entries.valueLength(entry) != value.length()
        || entries.flags(entry, Entries.RAW | Entries.HELD | Entries.PINNED) != value.flags()
        || entries.costLevel(entry) != value.costLevel()
        || deadline < previous
        || Deadlines.isHold(deadline) != Deadlines.isHold(previous)) {
      return false;
    }
    if (deadline != previous) {
      entries.setDeadline(entry, deadline);
    }
    if (region.uses.countsHit(entry)) {
      entries.setHits(entry, entries.hits(entry) + 1);
    }
    entries.writeValue(entry, value.bytes(), value.length());
    return true;
  }

  /**
   * Returns a key's entry with its stripe locked, or null if it has none or races were lost.
   *
   * @param toWrite how many of its bytes to fetch together with its header
   */
  private long lockIfLive(Probe key, int toWrite) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      long stamp = stripes.stamp(key.hash);
      region.checkOpen();
      try {
        long guess = index.guess(key.hash);
        Memory.keep(guess == NULL ? 0 : ledger.memory.touch(guess, toWrite));
        long entry = index.find(key.hash, key.key, key.keyLength);
        if (entry == NULL || ledger.hasPassed(entries.deadline(entry))) {
          return NULL;
        } else if (stripes.tryLock(key.hash, stamp)) {
          return entry;
        }
      } catch (RuntimeException raced) {
        // The caller goes on under the pool's lock, where a real fault shows again.
      }
    }
    return NULL;
  }

  private void unlock(int hash, boolean changed) {
    if (changed) {
      stripes.unlock(hash);
    } else {
      stripes.unlockUnchanged(hash);
    }
  }

  boolean setDeadline(Probe key, long deadline) {
    return tryPutOff(key, deadline) || reschedule(key, deadline);
  }

  private boolean tryPutOff(Probe key, long deadline) {
    int ticket = ledger.memory.enter();
    try {
      long entry = lockIfLive(key, 0);
      if (entry == NULL) {
        return false;
      }
      try {
        boolean later =
            entries.flags(entry, Entries.TIMED | Entries.HELD) == Entries.TIMED
                && !Deadlines.isHold(entries.deadline(entry))
                && deadline >= entries.deadline(entry);
        if (later) {
          entries.setDeadline(entry, deadline);
        }
        return later;
      } finally {
        stripes.unlockUnchanged(key.hash);
      }
    } finally {
      ledger.memory.exit(ticket);
    }
  }

  private boolean reschedule(Probe key, long deadline) {
    long entry = lockBoth(key);
    try {
      if (entry == NULL
          || entries.has(entry, Entries.HELD)
          || Deadlines.isHold(entries.deadline(entry))
          || ledger.hasPassed(entries.deadline(entry))) {
        return false;
      }
      if (!entries.has(entry, Entries.TIMED)) {
        return deadline >= Deadlines.NOT_YET;
      }
      entries.setDeadline(entry, deadline);
      if (ledger.isScheduled(entry)) {
        ledger.reschedule(region, entry);
      }
      return true;
    } finally {
      stripes.unlock(key.hash);
      ledger.lock.unlock();
    }
  }

  /** Removes a key's entry if it is live or, with {@code expired}, if it is not. */
  boolean remove(Probe key, boolean expired) {
    long entry = lockBoth(key);
    try {
      try {
        if (entry == NULL || ledger.hasPassed(entries.deadline(entry)) != expired) {
          return false;
        }
        ledger.unlink(region, entry, key.hash);
      } finally {
        stripes.unlock(key.hash);
      }
      if (expired) {
        region.counters.countDeparture(Cause.EXPIRED);
      }
      ledger.tidy(region);
      return true;
    } finally {
      ledger.lock.unlock();
    }
  }

  /** Ends an entry's exemption from eviction. */
  void release(Probe key) {
    long entry = lockBoth(key);
    try {
      if (entry != NULL && entries.has(entry, Entries.HELD)) {
        endHold(region, entry);
      }
    } finally {
      stripes.unlock(key.hash);
      ledger.lock.unlock();
    }
  }

  /** Makes a held entry evictable. The caller holds the pool's lock and the entry's stripe. */
  static void endHold(Region region, long entry) {
    Ledger ledger = region.ledger;
    ledger.dequeue(region, entry);
    ledger.entries.set(entry, Entries.HELD, false);
    ledger.enqueue(region, entry, ledger.entries.has(entry, Entries.MAIN));
  }

  /** Takes the pool's lock and the key's stripe, and returns the key's entry or null. */
  private long lockBoth(Probe key) {
    ledger.lock.lock();
    boolean locked = false;
    try {
      region.checkOpen();
      long entry = ledger.find(region, key);
      stripes.lock(key.hash);
      locked = true;
      return entry;
    } finally {
      if (!locked) {
        ledger.lock.unlock();
      }
    }
  }

  /** Removes every entry that was there at the start, letting other writers in as it goes. */
  void clear() {
    for (long position = 0; position < Index.END; ) {
      ledger.lock.lock();
      try {
        position = ledger.isClosed() ? Index.END : clearFrom(position);
      } finally {
        ledger.lock.unlockForOthers();
      }
    }
  }

  private long clearFrom(long position) {
    for (int cleared = 0; cleared < CLEARED_PER_LOCK && position < Index.END; cleared++) {
      if (index.size() == 0) {
        return Index.END;
      }
      int hash = Index.hashAt(position);
      long[] bucket = index.bucketOf(hash);
      position = index.positionAfter(position);
      stripes.lock(hash);
      try {
        for (long entry : bucket) {
          ledger.unlink(region, entry, entries.hash(entry));
        }
      } finally {
        stripes.unlock(hash);
      }
      ledger.tidy(region);
      cleared += bucket.length;
    }
    return position;
  }
}
