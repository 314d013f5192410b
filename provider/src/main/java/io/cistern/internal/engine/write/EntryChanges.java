package io.cistern.internal.engine.write;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.space.Packer;
import io.cistern.internal.engine.space.Remover;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.PoolState;

/** The changes to a cache's entries that need no room: removing, retiming and ending holds. */
public final class EntryChanges {
  private static final int CLEARED_PER_LOCK = 256;

  private final PoolState pool;
  private final Packer packer;
  private final Remover remover;
  private final Housekeeper housekeeper;
  private final CacheState cache;
  private final Entries entries;

  public EntryChanges(Space space, CacheState cache, Housekeeper housekeeper) {
    this.cache = cache;
    this.housekeeper = housekeeper;
    pool = space.pool;
    packer = space.packer;
    remover = space.remover;
    entries = pool.entries;
  }

  /** Changes a live entry's deadline, and returns whether it could. */
  public boolean setDeadline(Probe key, long deadline) {
    if (tryPutOff(key, deadline)) {
      return true;
    }
    long entry = lockBoth(key);
    try {
      if (!pool.isLive(entry) || isOrWasHeld(entry)) {
        return false;
      } else if (!entries.has(entry, Entries.TIMED)) {
        return deadline >= Deadlines.NOT_YET;
      }
      housekeeper.ensureRunning();
      cache.hot.unsettle(key.hash());
      cache.checksums.setDeadline(entry, deadline);
      if (entries.isPacked(entry)) {
        pool.bringForward(cache, entries.extentOf(entry), deadline);
      } else {
        pool.reschedule(cache, entry);
      }
      return true;
    } finally {
      unlockBoth(key);
    }
  }

  /** The timer wheel need not hear of a later deadline, so the stripe is enough for that. */
  private boolean tryPutOff(Probe key, long deadline) {
    int ticket = pool.memory.enter();
    cache.stripes.lock(key.hash());
    try {
      cache.checkOpen();
      long entry = cache.index.find(key);
      boolean later =
          pool.isLive(entry)
              && entries.has(entry, Entries.TIMED)
              && !isOrWasHeld(entry)
              && deadline >= entries.deadline(entry);
      if (later) {
        cache.hot.unsettle(key.hash());
        cache.checksums.setDeadline(entry, deadline);
      }
      return later;
    } finally {
      cache.stripes.unlockUnchanged(key.hash());
      pool.memory.exit(ticket);
    }
  }

  private boolean isOrWasHeld(long entry) {
    return entries.has(entry, Entries.HELD) || Deadlines.isHold(entries.deadline(entry));
  }

  /** Removes a key's entry if it is live or, with {@code expired}, if it is not. */
  public boolean remove(Probe key, boolean expired) {
    long entry = lockBoth(key);
    try {
      if (entry == NULL || pool.isLive(entry) == expired) {
        return false;
      }
      remover.unlink(cache, entry, key.hash());
      cache.counters.countDepartures(Cause.EXPIRED, expired ? 1 : 0);
      return true;
    } finally {
      unlockBoth(key);
    }
  }

  /** Ends an entry's exemption from eviction. */
  public void endHold(Probe key) {
    long entry = lockBoth(key);
    try {
      if (entry != NULL && entries.has(entry, Entries.HELD)) {
        pool.endHold(cache, entry);
      }
    } finally {
      unlockBoth(key);
    }
  }

  /** Takes the pool's lock and the key's stripe, and returns the key's entry or null. */
  private long lockBoth(Probe key) {
    pool.lock.lock();
    if (cache.isClosed()) {
      pool.lock.unlock();
      cache.checkOpen();
    }
    cache.stripes.lock(key.hash());
    return cache.index.find(key);
  }

  private void unlockBoth(Probe key) {
    try {
      remover.unlockAndTidy(cache, key.hash());
    } finally {
      pool.lock.unlock();
    }
  }

  /** Removes every entry that was there at the start, letting other writers in as it goes. */
  public void clear() {
    for (long position = 0; position < Index.END; ) {
      pool.lock.lock();
      try {
        position = pool.isClosed() ? Index.END : clearFrom(position);
      } finally {
        pool.lock.unlockForOthers();
      }
    }
  }

  private long clearFrom(long start) {
    packer.takeCounts(cache);
    long position = start;
    for (int cleared = 0; cleared < CLEARED_PER_LOCK && position < Index.END; cleared++) {
      int hash = Index.hashAt(position);
      position = cache.index.positionAfter(position);
      cache.stripes.lock(hash);
      try {
        for (long entry : cache.index.bucketOf(hash)) {
          remover.unlink(cache, entry, entries.hash(entry));
          cleared++;
        }
      } finally {
        remover.unlockAndTidy(cache, hash);
      }
    }
    return position;
  }
}
