package io.cistern.internal.engine.lease;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Lease;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.read.HitRecorder;
import io.cistern.internal.engine.space.EvictionPass;
import io.cistern.internal.engine.space.OfferStep;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.Pin;
import io.cistern.internal.engine.state.PoolState;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A pool's open leases: grants and ends them, and finds those that were dropped unclosed. */
public final class Leases {
  private static final int MAX_CACHES_LISTED = 10;

  /** What the pool knows of one lease, without keeping it alive. */
  static final class Ticket extends PhantomReference<Lease> {
    private final Pin pin;
    private final long since;
    private final long bytes;

    private Ticket(Lease lease, ReferenceQueue<Lease> queue, Pin pin, long since, long bytes) {
      super(lease, queue);
      this.pin = pin;
      this.since = since;
      this.bytes = bytes;
    }
  }

  private final Space space;
  private final Housekeeper housekeeper;
  private final PoolState pool;
  private final ReferenceQueue<Lease> dropped = new ReferenceQueue<>();

  /** Guarded by the pool's lock. */
  private final Set<Ticket> open = new HashSet<>();

  public Leases(Space space, Housekeeper housekeeper) {
    this.space = space;
    this.housekeeper = housekeeper;
    pool = space.pool;
  }

  /**
   * Leases a key's entry, which is a use of it, or returns null. A lease must not hold a whole
   * extent, so a packed entry first moves to one of its own, out of the pool's headroom.
   */
  public @Nullable Lease retain(CacheState cache, Probe key, HitRecorder hits, long idleMillis) {
    Lease lease;
    boolean unpacks;
    pool.lock.lock();
    try {
      cache.checkOpen();
      cache.stripes.lock(key.hash());
      try {
        long entry = cache.index.find(key);
        if (!pool.isLive(entry)) {
          return null;
        }
        hits.recordUse(entry, idleMillis);
        unpacks = pool.entries.isPacked(entry);
        long single = unpacks ? unpack(cache, entry, key.hash()) : entry;
        lease =
            single == NULL ? new HeapLease(pool, pool.entries.value(entry)) : grant(cache, single);
      } finally {
        cache.stripes.unlock(key.hash());
      }
    } finally {
      pool.lock.unlock();
    }
    if (unpacks) {
      restoreHeadroom(cache, lease);
    }
    return lease;
  }

  /**
   * Leaves some of the headroom for offers. A cache that cannot evict might not pay it back, so it
   * takes none, and stays within its maximum. If there is no room, the lease is on a copy.
   */
  private long unpack(CacheState cache, long entry, int hash) {
    Share share = cache.share;
    int length = pool.entries.length(entry) + Entries.singleHeaderLength(0);
    long left = pool.allocator.freeBytes() - length;
    boolean hasRoom =
        share.isEvictable()
            ? left >= pool.headroom.least() / 4
            : left >= pool.headroom.least()
                && share.liveBytes() + Entries.singleHeaderLength(0) <= share.max();
    return hasRoom && pool.allocator.memoryToObtain(length) == 0
        ? space.relocator.unpack(cache, entry, hash)
        : NULL;
  }

  /** Makes the room that an entry took when it moved, or that the next will need, if it can. */
  private void restoreHeadroom(CacheState cache, Lease lease) {
    try {
      pool.obtainMemoryIfLow();
      EvictionPass pass = new EvictionPass(space);
      while (takeStep(cache, pass)) {
        pass.run();
      }
    } catch (RuntimeException | Error e) {
      lease.close();
      throw e;
    }
  }

  private boolean takeStep(CacheState cache, EvictionPass pass) {
    pool.lock.lock();
    try {
      pass.settle();
      boolean cacheIsFull = cache.share.bytes() > cache.share.max();
      long next = 2L * cache.packing.maxEntrySize;
      boolean needsNext =
          !cache.share.isEvictable()
              && cache.share.liveBytes() + Entries.singleHeaderLength(0) <= cache.share.max();
      return !cache.isClosed()
          && (cacheIsFull || pool.room() < (needsNext ? next : 0))
          && pass.failedSteps() == 0
          && !OfferStep.isTooDeep()
          && pass.step(cache, cacheIsFull);
    } finally {
      pool.lock.unlock();
    }
  }

  /** Needs the pool's lock and the entry's stripe. */
  public Lease grant(CacheState cache, long entry) {
    housekeeper.ensureRunning();
    Pin pin = pool.pinFor(cache, entry);
    PoolLease lease = new PoolLease(this, pool.memory, pool.entries.valueView(entry), pin);
    try {
      open.add(lease.ticket);
      pool.addLease(pin);
      return lease;
    } catch (OutOfMemoryError e) {
      // Left open, the ticket would later release an entry that it never held.
      open.remove(lease.ticket);
      throw e;
    }
  }

  /** Lets a leased entry that was put as held survive a restart, unless it has been replaced. */
  public void confirm(Lease lease) {
    pool.lock.lock();
    try {
      if (lease instanceof PoolLease own && !pool.isClosed() && open.contains(own.ticket)) {
        own.ticket.pin.cache.checksums.confirm(own.ticket.pin.entry);
      }
    } finally {
      pool.lock.unlock();
    }
  }

  Ticket ticketFor(PoolLease lease, Pin pin) {
    return new Ticket(lease, dropped, pin, pool.now(), lease.view.length());
  }

  Lease duplicate(PoolLease original) {
    pool.lock.lock();
    try {
      original.checkOpen();
      Pin pin = original.ticket.pin;
      PoolLease lease = new PoolLease(this, pool.memory, original.view, pin);
      open.add(lease.ticket);
      pin.leases++;
      return lease;
    } finally {
      pool.lock.unlock();
      Reference.reachabilityFence(original);
    }
  }

  /** Ends a lease. Returns whether it was open. */
  boolean release(Ticket ticket) {
    pool.lock.lock();
    try {
      ticket.clear();
      boolean wasOpen = open.remove(ticket) && !pool.isClosed();
      if (wasOpen) {
        pool.removeLease(ticket.pin);
      }
      return wasOpen;
    } finally {
      pool.lock.unlock();
    }
  }

  /** Ends and reports the leases that the garbage collector has found. */
  public void releaseDropped() {
    while (dropped.poll() instanceof Ticket ticket) {
      if (release(ticket)) {
        CacheState cache = ticket.pin.cache;
        cache.warnings.warn(
            ("A lease on %d bytes of cache %s was dropped unclosed, and has been released after %d"
                    + " ms. Take leases in try-with-resources.")
                .formatted(ticket.bytes, cache, pool.now() - ticket.since),
            null);
      }
    }
  }

  boolean isPoolClosed() {
    return pool.isClosed();
  }

  /** Needs the pool's lock. */
  public boolean isEmpty() {
    return open.isEmpty();
  }

  /** Lists what is held, by cache, largest first. Needs the pool's lock. */
  public String describe() {
    Map<CacheState, List<Ticket>> byCache =
        open.stream()
            .collect(
                Collectors.groupingBy(
                    ticket -> ticket.pin.cache, LinkedHashMap::new, Collectors.toList()));
    return byCache.values().stream()
            .sorted(Comparator.comparingLong(tickets -> -bytesOf(tickets)))
            .limit(MAX_CACHES_LISTED)
            .map(this::describe)
            .collect(Collectors.joining("; "))
        + (byCache.size() > MAX_CACHES_LISTED ? "; and more" : "");
  }

  private String describe(List<Ticket> tickets) {
    long since = tickets.stream().mapToLong(ticket -> ticket.since).min().orElseThrow();
    return "cache %s has %d leases on %d bytes, the oldest %d ms old"
        .formatted(tickets.get(0).pin.cache, tickets.size(), bytesOf(tickets), pool.now() - since);
  }

  private static long bytesOf(List<Ticket> tickets) {
    Set<Pin> seen = new HashSet<>();
    long bytes = 0;
    for (Ticket ticket : tickets) {
      bytes += seen.add(ticket.pin) ? ticket.bytes : 0;
    }
    return bytes;
  }
}
