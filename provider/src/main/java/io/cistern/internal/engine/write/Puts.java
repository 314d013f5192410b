package io.cistern.internal.engine.write;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Eviction;
import io.cistern.Lease;
import io.cistern.internal.engine.entry.Checksums;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Outcome;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.lease.Leases;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.read.HitRecorder;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.Appender;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.OpenExtent;
import io.cistern.internal.engine.state.Packing;
import io.cistern.internal.engine.state.PoolState;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One cache's puts. Nearly all are done under the key's stripe, by overwriting the old value or by
 * appending a packed entry to an open extent. A put takes the pool's lock when it needs a new
 * extent ({@link OpenExtentSearch}), or when its entry is to be a single one ({@link
 * SingleEntryPut}).
 */
public final class Puts {
  /** What came of trying a put under the stripe. */
  private enum Attempt {
    CREATED(Outcome.CREATED),
    UPDATED(Outcome.UPDATED),
    DECLINED(Outcome.DECLINED),
    ABSENT(Outcome.ABSENT),
    /** It is updated, and the pool has to hear of the dead bytes that such puts have left. */
    SHORTENED(Outcome.UPDATED),
    /** It would change a timer or free a single entry, or it has found no room. */
    NEEDS_LOCK(null),
    /** Even with the pool's lock it has found no room, in {@link #fullExtent}. */
    NEEDS_EXTENT(null),
    NEEDS_SINGLE(null);

    final @Nullable Outcome outcome;

    Attempt(@Nullable Outcome outcome) {
      this.outcome = outcome;
    }
  }

  /** An overwrite prefetches this many bytes. The processor fetches the rest by itself. */
  private static final int MAX_PREFETCH = 1280;

  /**
   * An appender reports its dead bytes once they exceed this many of the largest packed entries.
   */
  private static final int MAX_UNREPORTED_ENTRIES = 4;

  private final Space space;
  private final PoolState pool;
  private final CacheState cache;
  private final HitRecorder hits;
  private final Leases leases;
  private final Housekeeper housekeeper;
  private final Entries entries;
  private final PackedExtents packed;
  private final Index index;
  private final Checksums checksums;
  private final Stripes stripes;
  private final Packing packing;

  // Where an attempt found no room, and for how many bytes. Guarded by the pool's lock.
  private @Nullable OpenExtent fullExtent;
  private int sizeWanted;

  public Puts(
      Space space, CacheState cache, HitRecorder hits, Leases leases, Housekeeper housekeeper) {
    this.space = space;
    this.cache = cache;
    this.hits = hits;
    this.leases = leases;
    this.housekeeper = housekeeper;
    pool = space.pool;
    entries = pool.entries;
    packed = pool.packed;
    index = cache.index;
    checksums = cache.checksums;
    stripes = cache.stripes;
    packing = cache.packing;
  }

  public Outcome put(Probe key, Payload value, Condition condition) {
    // Under LRU even an overwrite moves its entry to the back of the queue.
    Attempt attempt =
        pool.eviction == Eviction.LRU && cache.share.isEvictable()
            ? Attempt.NEEDS_SINGLE
            : attempt(key, value, condition, false);
    if (attempt == Attempt.SHORTENED) {
      reportDeadBytes();
    }
    Outcome outcome = attempt.outcome;
    return outcome == null ? putSlowly(attempt, key, value, condition) : outcome;
  }

  private void reportDeadBytes() {
    pool.lock.lock();
    try {
      if (!cache.isClosed()) {
        space.packer.takeCounts(cache);
      }
    } finally {
      pool.lock.unlock();
    }
  }

  /** Puts a single entry, and leases it before anything can happen to it. */
  public Lease putAndRetain(Probe key, Payload value) {
    return singlePut(key, value, Condition.ALWAYS).runAndRetain();
  }

  private SingleEntryPut singlePut(Probe key, Payload value, Condition condition) {
    return new SingleEntryPut(space, leases, housekeeper, cache, hits, key, value, condition);
  }

  private Outcome putSlowly(Attempt attempt, Probe key, Payload value, Condition condition) {
    pool.obtainMemoryIfLow();
    Outcome outcome = attempt == Attempt.NEEDS_LOCK ? putWithLock(key, value, condition) : null;
    return outcome == null ? singlePut(key, value, condition).run() : outcome;
  }

  /** Returns null if the entry has to be a single one after all. */
  private @Nullable Outcome putWithLock(Probe key, Payload value, Condition condition) {
    for (OpenExtentSearch search = new OpenExtentSearch(space, cache); ; search.work()) {
      pool.lock.lock();
      try {
        search.settle();
        do {
          cache.checkOpen();
          Attempt attempt = attempt(key, value, condition, true);
          if (attempt != Attempt.NEEDS_EXTENT) {
            return attempt.outcome;
          } else if (!search.begin(Objects.requireNonNull(fullExtent), sizeWanted)) {
            return null;
          }
        } while (!search.hasWork());
      } finally {
        pool.lock.unlock();
      }
    }
  }

  private Attempt attempt(Probe key, Payload value, Condition condition, boolean hasPoolLock) {
    int hash = key.hash();
    int ticket = pool.memory.enter();
    try {
      // Loading these together overlaps their cache misses.
      stripes.prefetch(hash);
      int prefetched = index.prefetch(hash);
      int ghost = pool.order.ghosts().find(cache.share, hash);
      Memory.consume(prefetched);
      stripes.lock(hash);
      boolean changed = true;
      try {
        cache.checkOpen();
        Attempt attempt = attemptUnderStripe(key, value, condition, ghost, hasPoolLock);
        changed = attempt.outcome == Outcome.CREATED || attempt.outcome == Outcome.UPDATED;
        return attempt;
      } finally {
        if (changed) {
          stripes.unlock(hash);
        } else {
          stripes.unlockUnchanged(hash);
        }
      }
    } finally {
      pool.memory.exit(ticket);
    }
  }

  private Attempt attemptUnderStripe(
      Probe key, Payload value, Condition condition, int ghost, boolean hasPoolLock) {
    long old = index.find(key);
    long oldDeadline = old == NULL ? Deadlines.NEVER : entries.deadline(old);
    boolean live = old != NULL && !pool.hasPassed(oldDeadline);
    Outcome verdict = condition.check(entries, key.hash(), live ? old : NULL);
    if (verdict != null) {
      return verdict == Outcome.ABSENT ? Attempt.ABSENT : Attempt.DECLINED;
    }
    long deadline = live ? value.deadlineReplacing(oldDeadline) : value.deadlineIfNew();
    if (live && fitsInPlace(old, value, oldDeadline, deadline)) {
      return deadline < oldDeadline && !hasPoolLock
          ? Attempt.NEEDS_LOCK
          : overwrite(old, key, value, oldDeadline, deadline);
    }
    long length =
        (long) Entries.packedHeaderLength(key, deadline)
            + key.keyLength()
            + value.length()
            + entries.trailerBytes;
    // Observers get single entries, so that one put does not have to call them for a whole extent.
    if (length > packing.maxEntrySize
        || key.keyLength() > Entries.MAX_PACKED_KEY_LENGTH
        || !value.isPlain()
        || cache.isObserved()) {
      return Attempt.NEEDS_SINGLE;
    } else if (!hasPoolLock && old != NULL && !(live && entries.isPacked(old))) {
      return Attempt.NEEDS_LOCK;
    }
    return append(key, value, (int) length, deadline, old, live, ghost, hasPoolLock);
  }

  /** A packed entry takes any value that is no longer; a single one only one of the same length. */
  private boolean fitsInPlace(long old, Payload value, long oldDeadline, long deadline) {
    long summary = entries.summary(old);
    boolean fits =
        entries.isPacked(old)
            ? value.length()
                    <= packed.capacityOf(old) - Entries.valueOffset(summary) - entries.trailerBytes
                && (deadline == oldDeadline || Entries.summaryHas(summary, Entries.TIMED))
            : value.length() == entries.valueLength(old) && deadline >= oldDeadline;
    return fits
        && !checksums.survivesKills()
        && entries.flags(old, Entries.RAW | Entries.HELD | Entries.PINNED) == value.flags()
        && entries.costLevel(old) == value.costLevel()
        && Deadlines.isHold(deadline) == Deadlines.isHold(oldDeadline);
  }

  private Attempt overwrite(long entry, Probe key, Payload value, long oldDeadline, long deadline) {
    int checksum = checksums.of(key, value);
    cache.hot.drop(key.hash());
    Memory.consume(pool.memory.prefetch(entry, Math.min(MAX_PREFETCH, value.length())));
    if (deadline < oldDeadline) {
      bringForward(entries.extentOf(entry), deadline);
    }
    cache.counters.puts.increment();
    if (deadline != oldDeadline) {
      entries.setDeadline(entry, deadline);
    }
    boolean reports = false;
    if (entries.isPacked(entry)) {
      int length =
          Entries.valueOffset(entries.summary(entry)) + value.length() + entries.trailerBytes;
      int rest = packed.shorten(entries.extentOf(entry), entry, length);
      if (rest > 0) {
        Appender appender = packing.lockAppender();
        appender.deadBytes += rest;
        reports = appender.deadBytes > (long) MAX_UNREPORTED_ENTRIES * packing.maxEntrySize;
        appender.unlock();
      }
    }
    hits.recordUse(entry, 0);
    entries.writeValue(entry, value.bytes(), value.length());
    checksums.write(entry, checksum, deadline);
    return reports ? Attempt.SHORTENED : Attempt.UPDATED;
  }

  private Attempt append(
      Probe key,
      Payload value,
      int length,
      long deadline,
      long old,
      boolean live,
      int ghost,
      boolean hasPoolLock) {
    Share share = cache.share;
    int hash = key.hash();
    int size = (int) pool.extents.roundUp(length);

    boolean main =
        !share.isEvictable()
            || (live ? entries.has(old, Entries.MAIN) : pool.order.earnsMain(share, ghost));
    int checksum = checksums.of(key, value);
    int hitCount = live ? hits.hitsAfterUse(old) : 0;
    Appender appender = packing.lockAppender();
    try {
      OpenExtent open = main ? appender.main : appender.small;
      if (!open.hasRoomFor(size) || deadline < open.due) {
        if (!hasPoolLock) {
          return Attempt.NEEDS_LOCK;
        } else if (!open.hasRoomFor(size)) {
          fullExtent = open;
          sizeWanted = size;
          return Attempt.NEEDS_EXTENT;
        }
        bringForward(open.extent, deadline);
        open.due = deadline;
      }
      cache.counters.puts.increment();
      int offset = open.take(size);
      long entry = open.extent + offset;
      entries.writePacked(entry, offset, key, value, deadline, main, hitCount);
      checksums.write(entry, checksum, deadline);
      if (live && entries.isPacked(old)) {
        index.replace(old, entry, hash, /* moved= */ false);
        appender.deadBytes += packed.kill(entries.extentOf(old), old);
        return Attempt.UPDATED;
      }
      if (old != NULL) {
        space.remover.unlink(cache, old, hash);
        cache.counters.countDepartures(Cause.EXPIRED, live ? 0 : 1);
      }
      index.add(entry, hash);
      appender.newEntries++;
      if (!live) {
        pool.order.note(appender, ghost, length);
      }
      return live ? Attempt.UPDATED : Attempt.CREATED;
    } finally {
      appender.unlock();
    }
  }

  private void bringForward(long extent, long deadline) {
    if (deadline < Deadlines.NOT_YET) {
      housekeeper.ensureRunning();
      pool.bringForward(cache, extent, deadline);
    }
  }
}
