package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.ExtentHeaders;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.extent.Extents.Kind;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.OpenExtent;
import io.cistern.internal.engine.state.PoolState;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongUnaryOperator;

/** Checks that extents tile a quiet pool, and that indexes, policy, timers and counters agree. */
public final class PoolValidator {
  private final Engine engine;
  private final PoolState pool;
  private final Memory memory;
  private final Extents extents;
  private final Entries entries;
  private final ExtentHeaders headers;
  private final PackedExtents packed;

  private final Set<Long> unindexed = new HashSet<>();
  private final Set<Long> unlisted = new HashSet<>();
  private final Set<Long> queued = new HashSet<>();
  private final Set<Long> timed = new HashSet<>();
  private long bytesInUse;
  private long ordered;
  private long pages;
  private long parked;
  private long free;
  private long runs;

  private PoolValidator(Engine engine) {
    this.engine = engine;
    pool = engine.state;
    memory = pool.memory;
    extents = pool.extents;
    entries = pool.entries;
    headers = pool.headers;
    packed = pool.packed;
  }

  public static void validate(Engine engine) {
    engine.state.lock.lock();
    try {
      if (!engine.isClosed()) {
        new PoolValidator(engine).run();
      }
    } finally {
      engine.state.lock.unlock();
    }
  }

  private void run() {
    equal("holds of the pool's lock", pool.lock.holdCount(), 1);
    equal("unsettled offers", pool.offers(), 0);
    equal("unsettled reclaims", pool.reclaims, 0);
    check(engine.leases.isEmpty() && !pool.hasPins(), "no lease is open", 0);
    equal("claimed bytes", pool.claimed, 0);
    long poolBytes = engine.stats().poolBytes(); // Also takes over the appenders' counts.
    checkTiling();
    pool.caches.all().forEach(this::checkCache);
    equal("entries in no index", unindexed.size(), 0);
    equal("packed extents in no table", unlisted.size(), 0);
    equal("pages in no table", pages, pool.order.ghosts().pages().count());
    equal("bytes in use", poolBytes, bytesInUse);
    equal("entries in the eviction order", pool.order.size(), ordered);
    equal("extents in the timer wheel", pool.wheel.size(), timed.size());
    checkLists("queue", queued, headers::older, headers::newer);
    checkLists("timer", timed, headers::previousTimer, headers::nextTimer);
  }

  private void checkTiling() {
    free = memory.size() - memory.committed();
    runs = free > 0 ? 1 : 0;
    for (int chunk = 0; chunk < memory.chunkCount(); chunk++) {
      if (memory.isCommitted(chunk)) {
        checkChunk(Math.max(memory.unit(), memory.startOf(chunk)), memory.endOf(chunk));
      }
    }
    equal("free bytes", pool.allocator.freeBytes(), free);
    equal("free runs", pool.allocator.freeRuns(), runs);
    equal("parked bytes", pool.parked.bytes(), parked);
  }

  private void checkChunk(long at, long end) {
    for (boolean afterFree = false; at < end; at += extents.size(at)) {
      int size = extents.size(at);
      Kind kind = extents.kind(at);
      check(size > 0, "an extent has a size", at);
      check(kind != Kind.FREE || !afterFree, "free runs are merged", at);
      afterFree = kind == Kind.FREE;
      if (kind != Kind.FREE && kind != Kind.FIXED && pool.isParked(extents.blockOf(at))) {
        parked += size;
        continue;
      }
      bytesInUse += afterFree ? 0 : size;
      if (kind == Kind.FREE && size > Long.BYTES) {
        free += size;
        runs++;
      } else if (kind == Kind.HEAD) {
        unindexed.add(at);
      } else if (kind == Kind.PACKED) {
        unlisted.add(at);
      } else if (kind == Kind.FIXED) {
        pages++;
      }
    }
    equal("end of a chunk's last extent", at, end);
  }

  private void checkCache(CacheState cache) {
    Index index = cache.index;
    long bytes = index.pages().count() * pool.pageCost();
    long dead = 0;
    for (int place = 0; place < cache.packing.count(); place++) {
      long extent = memory.expand(cache.packing.get(place));
      check(
          unlisted.remove(extent) && packed.place(extent) == place,
          "an extent is in its place",
          extent);
      checkExtent(cache, extent);
      checkPacked(cache, extent);
      bytes += extents.size(extent);
      dead += packed.deadBytes(extent);
    }
    long count = 0;
    long held = 0;
    for (long at = 0; at < Index.END; at = index.positionAfter(at)) {
      int hash = Index.hashAt(at);
      cache.stripes.version(hash);
      for (long entry : index.bucketOf(hash)) {
        checkEntry(cache, entry);
        count++;
        if (!entries.isPacked(entry)) {
          checkExtent(cache, entry);
          bytes += extents.footprint(entry);
          held += entries.has(entry, Entries.HELD) ? extents.footprint(entry) : 0;
        }
      }
    }
    Share share = cache.share;
    equal("unevictable bytes", share.unevictable(), share.isEvictable() ? held : bytes - dead);
    pages -= index.pages().count();
    equal("entries of " + cache, index.size(), count);
    equal("bytes of " + cache, share.bytes(), bytes);
    equal("dead bytes of " + cache, share.deadBytes(), dead);
    long open = cache.packing.open.stream().mapToLong(each -> each.size).sum();
    equal("busy bytes of " + cache, share.busyBytes(), open);
  }

  private void checkPacked(CacheState cache, long extent) {
    List<OpenExtent> open =
        cache.packing.open.stream().filter(each -> each.extent == extent).toList();
    equal(
        "appenders of an extent",
        open.size(),
        packed.state(extent) == PackedExtents.SEALED ? 0 : 1);
    check(!pool.isReclaiming(extent), "no extent is being reclaimed", extent);
    long end = extent + (open.isEmpty() ? extents.size(extent) : open.get(0).fill);
    Set<Long> sorted = new HashSet<>();
    for (long entry = packed.firstDue(extent);
        entry != NULL;
        entry = packed.nextDue(extent, entry)) {
      check(sorted.add(entry), "the order of deadlines ends", extent);
    }
    long dead = 0;
    long entry = extent + packed.headerSize();
    for (; entry < end; entry += packed.sizeOf(entry)) {
      check(
          entries.isPacked(entry) && packed.sizeOf(entry) > 0, "entries tile their extent", entry);
      if (packed.isDead(entry)) {
        dead += packed.sizeOf(entry);
        continue;
      }
      unindexed.add(entry);
      check(entries.extentOf(entry) == extent, "an entry leads back to its extent", entry);
      check(
          !cache.share.isEvictable()
              || entries.has(entry, Entries.MAIN) == entries.has(extent, Entries.MAIN),
          "an entry names its extent's queue",
          entry);
      long deadline = entries.deadline(entry);
      check(
          deadline >= Deadlines.NOT_YET
              || pool.hasPassed(deadline)
              || (entries.deadline(extent) <= deadline
                  && (sorted.contains(entry) || packed.unsortedDue(extent) <= deadline)),
          "an extent falls due no later than its entries",
          entry);
    }
    equal("end of an extent's last entry", entry, end);
    equal("dead bytes of an extent", packed.deadBytes(extent), dead);
    bytesInUse -= dead + (extent + extents.size(extent) - end);
  }

  private void checkEntry(CacheState cache, long entry) {
    check(unindexed.remove(entry), "an indexed entry is allocated, and indexed once", entry);
    check(headers.cache(entries.extentOf(entry)) == cache.id, "an entry is in its cache", entry);
    check(!entries.has(entry, Entries.PINNED), "no entry is pinned", entry);
    byte[] key = entries.key(entry);
    check(cache.index.find(entries.hash(entry), key, key.length) == entry, "keys are found", entry);
  }

  private void checkExtent(CacheState cache, long extent) {
    for (long link = extents.next(extent); link != NULL; link = extents.next(link)) {
      check(extents.blockOf(link) == extent, "a link names its head", link);
    }
    if (pool.isOrdered(cache, extent)) {
      queued.add(extent);
      ordered += pool.order.entriesIn(extent);
      long newer = headers.newer(extent);
      check(
          newer == NULL
              || (headers.cache(newer) == cache.id
                  && entries.has(newer, Entries.MAIN) == entries.has(extent, Entries.MAIN)
                  && pool.order.ageOf(newer) <= pool.order.ageOf(extent)),
          "a queue holds one cache's extents in order",
          extent);
    }
    if (entries.has(extent, Entries.TIMED)) {
      timed.add(extent);
    }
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
