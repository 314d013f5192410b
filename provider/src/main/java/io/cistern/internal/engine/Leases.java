package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Lease;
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
final class Leases {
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

  private final Engine engine;
  private final Ledger ledger;
  private final ReferenceQueue<Lease> dropped = new ReferenceQueue<>();

  /** Guarded by the pool's lock. */
  private final Set<Ticket> open = new HashSet<>();

  Leases(Engine engine, Ledger ledger) {
    this.engine = engine;
    this.ledger = ledger;
  }

  /** Leases a key's entry, which is a use of it, or returns null. */
  @Nullable Lease retain(Region region, Probe key, long idleMillis) {
    ledger.lock.lock();
    try {
      region.checkOpen();
      long entry = ledger.find(region, key);
      region.stripes.lock(key.hash);
      try {
        if (entry == NULL || ledger.hasPassed(ledger.entries.deadline(entry))) {
          return null;
        }
        region.uses.touch(entry, idleMillis);
        return grant(region, entry);
      } finally {
        region.stripes.unlock(key.hash);
      }
    } finally {
      ledger.lock.unlock();
    }
  }

  /** Needs the pool's lock and the entry's stripe. */
  Lease grant(Region region, long entry) {
    engine.housekeeper.ensureRunning();
    Pin pin = ledger.pinFor(region, entry);
    PoolLease lease = new PoolLease(this, ledger.memory, ledger.entries.valueSpans(entry), pin);
    try {
      open.add(lease.ticket);
      ledger.addLease(pin);
      return lease;
    } catch (OutOfMemoryError e) {
      // Left open, the ticket would later release an entry that it never held.
      open.remove(lease.ticket);
      throw e;
    }
  }

  Ticket ticketFor(PoolLease lease, Pin pin) {
    return new Ticket(lease, dropped, pin, ledger.now(), lease.spans.length());
  }

  Lease duplicate(PoolLease original) {
    ledger.lock.lock();
    try {
      original.checkOpen();
      Pin pin = original.ticket.pin;
      PoolLease lease = new PoolLease(this, ledger.memory, original.spans, pin);
      open.add(lease.ticket);
      pin.leases++;
      return lease;
    } finally {
      ledger.lock.unlock();
      Reference.reachabilityFence(original);
    }
  }

  /** Ends a lease. Returns whether it was open. */
  boolean release(Ticket ticket) {
    ledger.lock.lock();
    try {
      ticket.clear();
      boolean wasOpen = open.remove(ticket) && !ledger.isClosed();
      if (wasOpen) {
        ledger.removeLease(ticket.pin);
      }
      return wasOpen;
    } finally {
      ledger.lock.unlock();
    }
  }

  /** Ends and reports the leases that the garbage collector has found. */
  void releaseDropped() {
    while (dropped.poll() instanceof Ticket ticket) {
      if (release(ticket)) {
        Region region = ticket.pin.region;
        region.warnings.warn(
            ("A lease on %d bytes of cache %s was dropped unclosed, and has been released after %d"
                    + " ms. Take leases in try-with-resources.")
                .formatted(ticket.bytes, region, ledger.now() - ticket.since),
            null);
      }
    }
  }

  boolean isPoolClosed() {
    return ledger.isClosed();
  }

  /** Needs the pool's lock. */
  boolean isEmpty() {
    return open.isEmpty();
  }

  /** Lists what is held, by cache, largest first. Needs the pool's lock. */
  String describe() {
    Map<Region, List<Ticket>> byCache =
        open.stream()
            .collect(
                Collectors.groupingBy(
                    ticket -> ticket.pin.region, LinkedHashMap::new, Collectors.toList()));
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
        .formatted(
            tickets.get(0).pin.region, tickets.size(), bytesOf(tickets), ledger.now() - since);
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
