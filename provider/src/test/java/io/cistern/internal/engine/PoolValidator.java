package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.extent.Extents.Kind;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.memory.Memory;
import java.util.HashSet;
import java.util.Set;
import java.util.function.LongUnaryOperator;

/** Checks that extents tile a quiet pool, and that indexes, policy, timers and counters agree. */
public final class PoolValidator {
  private final Ledger ledger;
  private final Memory memory;
  private final Extents extents;
  private final Entries entries;
  private final Set<Long> unindexed = new HashSet<>();
  private final Set<Long> queued = new HashSet<>();
  private final Set<Long> timed = new HashSet<>();
  private long bytesInUse;
  private long pages;
  private long free;
  private long runs;

  private PoolValidator(Ledger ledger) {
    this.ledger = ledger;
    memory = ledger.memory;
    extents = ledger.extents;
    entries = ledger.entries;
  }

  public static void validate(Engine engine) {
    engine.ledger.lock.lock();
    try {
      if (!engine.isClosed()) {
        new PoolValidator(engine.ledger).run(engine);
      }
    } finally {
      engine.ledger.lock.unlock();
    }
  }

  private void run(Engine engine) {
    equal("holds of the pool's lock", ledger.lock.holdCount(), 1);
    equal("unsettled offers", ledger.offers(), 0);
    check(engine.leases.isEmpty() && !ledger.hasPins(), "no lease is open", 0);
    equal("claimed bytes", ledger.claimed, 0);
    checkTiling();
    ledger.regions.all().forEach(this::checkRegion);
    equal("entries in no index", unindexed.size(), 0);
    equal("pages in no table", pages, ledger.order.ghosts().pages().count());
    equal("bytes in use", engine.stats().poolBytes(), bytesInUse);
    equal("entries in the eviction order", ledger.order.size(), queued.size());
    equal("entries in the timer wheel", ledger.wheel.size(), timed.size());
    checkLists("queue", queued, entries::older, entries::newer);
    checkLists("timer", timed, entries::previousTimer, entries::nextTimer);
  }

  private void checkTiling() {
    long freeRuns = ledger.allocator.freeRuns(); // Also merges the block that was freed last.
    free = memory.size() - memory.committed();
    runs = free > 0 ? 1 : 0;
    for (int chunk = 0; chunk < memory.chunkCount(); chunk++) {
      if (memory.isCommitted(chunk)) {
        checkChunk(Math.max(memory.unit(), memory.startOf(chunk)), memory.endOf(chunk));
      }
    }
    equal("free bytes", ledger.allocator.freeBytes(), free);
    equal("free runs", freeRuns, runs);
  }

  private void checkChunk(long at, long end) {
    for (boolean afterFree = false; at < end; at += extents.size(at)) {
      int size = extents.size(at);
      Kind kind = extents.kind(at);
      check(size > 0, "an extent has a size", at);
      check(kind != Kind.FREE || !afterFree, "free runs are merged", at);
      afterFree = kind == Kind.FREE;
      bytesInUse += afterFree ? 0 : size;
      if (kind == Kind.FREE && size > Long.BYTES) {
        free += size;
        runs++;
      } else if (kind == Kind.HEAD) {
        unindexed.add(at);
      } else if (kind == Kind.FIXED) {
        pages++;
      }
    }
    equal("end of a chunk's last extent", at, end);
  }

  private void checkRegion(Region region) {
    Index index = region.index;
    long bytes = index.pages().count() * ledger.pageCost();
    long count = 0;
    long held = 0;
    for (long at = 0; at < Index.END; at = index.positionAfter(at)) {
      int hash = Index.hashAt(at);
      region.stripes.stamp(hash);
      for (long entry : index.bucketOf(hash)) {
        checkEntry(region, entry);
        bytes += extents.footprint(entry);
        count++;
        held += entries.has(entry, Entries.HELD) ? extents.footprint(entry) : 0;
      }
    }
    equal("unevictable bytes", region.share.unevictable(), region.isEvictable() ? held : bytes);
    pages -= index.pages().count();
    equal("entries of " + region, index.size(), count);
    equal("bytes of " + region, region.share.bytes(), bytes);
  }

  private void checkEntry(Region region, long entry) {
    check(unindexed.remove(entry), "an indexed entry is allocated, and indexed once", entry);
    check(entries.cache(entry) == region.id, "an entry names its cache", entry);
    check(!entries.has(entry, Entries.PINNED), "no entry is pinned", entry);
    byte[] key = entries.key(entry);
    check(
        region.index.find(entries.hash(entry), key, key.length) == entry, "keys are found", entry);
    for (long link = extents.next(entry); link != NULL; link = extents.next(link)) {
      check(extents.blockOf(link) == entry, "a link names its head", link);
    }
    if (ledger.isOrdered(region, entry)) {
      queued.add(entry);
      long newer = entries.newer(entry);
      check(
          newer == NULL
              || (entries.cache(newer) == region.id
                  && entries.has(newer, Entries.MAIN) == entries.has(entry, Entries.MAIN)
                  && ageOf(newer) <= ageOf(entry)),
          "a queue holds one cache's entries in order",
          entry);
    }
    if (entries.has(entry, Entries.TIMED)) {
      timed.add(entry);
    }
  }

  private long ageOf(long entry) {
    return Integer.toUnsignedLong(ledger.order.stamp() - entries.stamp(entry));
  }

  private static void checkLists(
      String name, Set<Long> members, LongUnaryOperator previous, LongUnaryOperator next) {
    long reached = 0;
    for (long first : members) {
      for (long at = previous.applyAsLong(first) == NULL ? first : NULL; at != NULL; reached++) {
        long after = next.applyAsLong(at);
        check(
            after == NULL || (members.contains(after) && previous.applyAsLong(after) == at),
            name + " links are mutual",
            at);
        at = after;
      }
    }
    equal("entries reached by " + name + " links", reached, members.size());
  }

  private static void check(boolean holds, String invariant, long where) {
    if (!holds) {
      throw new AssertionError("Broken at " + where + ": " + invariant);
    }
  }

  private static void equal(String what, long actual, long expected) {
    if (actual != expected) {
      throw new AssertionError(what + ": " + actual + ", expected " + expected);
    }
  }
}
