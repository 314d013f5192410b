package io.cistern.internal.engine;

import static io.cistern.internal.engine.entry.Entries.HELD;
import static io.cistern.internal.engine.entry.Entries.MAIN;
import static io.cistern.internal.engine.entry.Entries.PINNED;
import static io.cistern.internal.engine.entry.Entries.TIMED;
import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.Departure.Cause;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.expiry.TimerWheel;
import io.cistern.internal.engine.extent.ExtentAllocator;
import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.policy.EvictionOrder;
import io.cistern.internal.engine.policy.Shares;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A pool's structures, and the changes that keep them in agreement. An entry is in its cache's
 * index; in the eviction order unless it is held or {@linkplain Pin pinned}, or its cache cannot
 * evict; and in the timer wheel if it has a deadline and is not on offer. Its state changes only
 * between {@link #dequeue} and {@link #enqueue}, which are the two places that know this.
 *
 * <p>{@link #lock} guards all of it, and every method here needs it unless it says otherwise.
 * Between turns at it, {@link Lanes} hold some entries dequeued. The lock order is this lock, a
 * lane, stripes. No user code runs under any of them.
 */
final class Ledger {
  private static final long NANOS_PER_MILLI = 1_000_000;
  private static final long DECLINED_EXPIRY_MILLIS = 100;

  final PoolLock lock = new PoolLock();
  final Memory memory;
  final Extents extents;
  final Entries entries;
  final ExtentAllocator allocator;
  final EvictionOrder order;
  final Shares shares;
  final TimerWheel wheel;
  final RegionTable regions = new RegionTable();
  final Headroom headroom;

  /** Free bytes that puts have made room for, and will take when their callbacks return. */
  long claimed;

  private final Map<Pin.Key, Pin> pins = new HashMap<>();
  private final Pin.Key sought = new Pin.Key();
  private final LongConsumer freeGhostPage;
  private final LongSupplier nanoClock;
  private final long origin;
  private int offers;
  private volatile boolean closed;

  Ledger(PoolSettings settings, Memory memory) {
    this.memory = memory;
    extents = new Extents(memory);
    entries = new Entries(memory, extents);
    allocator = new ExtentAllocator(memory, extents);
    order = new EvictionOrder(settings.eviction(), memory, entries);
    shares = new Shares(order);
    wheel = new TimerWheel(entries);
    headroom = new Headroom(settings.size(), pageCost());
    freeGhostPage = allocator::free;
    nanoClock = settings.nanoClock();
    origin = nanoClock.getAsLong();
  }

  /** Returns the milliseconds since the pool opened. Needs no lock. */
  long now() {
    return (nanoClock.getAsLong() - origin) / NANOS_PER_MILLI;
  }

  /** Reads the clock only for a real deadline. Needs no lock. */
  boolean hasPassed(long deadline) {
    return deadline < Deadlines.NOT_YET && deadline <= now();
  }

  /** Returns the time, or -1 for a deadline that no time can reach. Needs no lock. */
  long timeFor(long deadline) {
    return deadline < Deadlines.NOT_YET ? now() : -1;
  }

  /** Needs no lock. */
  boolean isClosed() {
    return closed;
  }

  void checkOpen() {
    if (closed) {
      throw new IllegalStateException("The pool is closed");
    }
  }

  void setSize(long size) {
    memory.setSize(size);
    headroom.fit(size);
  }

  void markClosed() {
    closed = true;
  }

  long pageCost() {
    return extents.roundUp(Pages.BLOCK_LENGTH);
  }

  /** Returns the most that entries and indexes can take. */
  long capacity() {
    return memory.size() - memory.unit() - headroom.least();
  }

  Region regionOf(long entry) {
    return regions.get(entries.cache(entry));
  }

  private @Nullable Pin pinOf(long entry) {
    if (!entries.has(entry, PINNED)) {
      return null;
    }
    sought.entry = entry;
    return pins.get(sought);
  }

  /** Returns whether an entry is in the eviction order. */
  boolean isOrdered(Region region, long entry) {
    return region.share.isEvictable() && !entries.has(entry, PINNED | HELD);
  }

  /** Returns whether an entry is in the timer wheel. */
  boolean isScheduled(long entry) {
    Pin pin = pinOf(entry);
    return entries.has(entry, TIMED) && (pin == null || !(pin.offered || pin.gone));
  }

  /** Enters an entry in the eviction order and the wheel, as far as its state allows. */
  void enqueue(Region region, long entry, boolean main) {
    enqueue(region, entry, main, 0);
  }

  private void enqueue(Region region, long entry, boolean main, long notBefore) {
    if (isOrdered(region, entry)) {
      order.add(region.share, entry, main);
    } else {
      stick(region, entry, 1);
    }
    schedule(entry, notBefore);
  }

  /** Like {@link #enqueue}, for the entry of a key that was absent. */
  void admit(Region region, long entry, int hash) {
    if (isOrdered(region, entry)) {
      long room = allocator.freeBytes() - headroom.wanted();
      order.admit(region.share, entry, hash, Math.min(room, region.roomByCount()));
      schedule(entry, 0);
    } else {
      enqueue(region, entry, false);
    }
  }

  /** Undoes the {@link #dequeue} of a victim: it is first in its queue again. */
  void restore(Region region, long entry) {
    order.restore(region.share, entry);
    schedule(entry, 0);
  }

  /** Counts an entry in or out of the bytes that no eviction will free. */
  private void stick(Region region, long entry, int sign) {
    Pin pin = pinOf(entry);
    if (region.share.isEvictable() && (pin == null || pin.leases > 0)) {
      shares.stick(region.share, sign * extents.footprint(entry));
    }
  }

  void schedule(long entry, long notBefore) {
    if (isScheduled(entry)) {
      wheel.add(entry, Math.max(notBefore, dueTime(entry)));
    }
  }

  /** Files an entry that is in the wheel anew. */
  void reschedule(Region region, long entry) {
    wheel.remove(entry, region.expired.entries);
    schedule(entry, 0);
  }

  long dueTime(long entry) {
    return Deadlines.dueTime(entries.deadline(entry), entries.has(entry, HELD));
  }

  void dequeue(Region region, long entry) {
    if (isOrdered(region, entry)) {
      order.remove(region.share, entry);
    } else {
      stick(region, entry, -1);
    }
    if (isScheduled(entry)) {
      wheel.remove(entry, region.expired.entries);
    }
  }

  /** Gives an entry's places to a copy of it. */
  void transfer(Region region, long entry, long copy) {
    if (isOrdered(region, entry)) {
      order.moved(region.share, entry, copy);
      if (isScheduled(entry)) {
        wheel.remove(entry, region.expired.entries);
        schedule(copy, 0);
      }
    } else {
      dequeue(region, entry);
      enqueue(region, copy, false);
    }
  }

  /** Removes an entry for good. The caller holds its stripe, and calls {@link #tidy} after. */
  void unlink(Region region, long entry, int hash) {
    Pin pin = pinOf(entry);
    dequeue(region, entry);
    if (pin == null) {
      discard(region, entry, hash);
    } else {
      region.index.remove(entry, hash);
      pin.gone = true;
      enqueue(region, entry, false);
    }
  }

  /** Like {@link #unlink}, for an entry that is not pinned and has been dequeued. */
  void discard(Region region, long entry, int hash) {
    region.index.remove(entry, hash);
    free(region, entry);
  }

  void free(Region region, long block) {
    shares.charge(region.share, -allocator.free(block));
  }

  /** Shrinks the tables after entries have left. The caller holds no stripe. */
  void tidy(Region region) {
    region.index.shrink(region.share.bytes(), region.freePage);
    order.shrink(freeGhostPage);
  }

  /** Removes and counts an entry, unless it is to expire and a racing use has just saved it. */
  boolean drop(Region region, long entry, Cause cause) {
    int hash = entries.hash(entry);
    Stripes stripes = region.stripes;
    stripes.lock(hash);
    try {
      if (cause == Cause.EXPIRED && !hasPassed(entries.deadline(entry))) {
        return false;
      }
      if (cause == Cause.EVICTED && region.share.isEvictable()) {
        order.remember(region.share, entry, hash);
      }
      unlink(region, entry, hash);
    } finally {
      stripes.unlock(hash);
    }
    region.counters.countDeparture(cause);
    tidy(region);
    return true;
  }

  /**
   * Drops an entry at once if nobody is listening.
   *
   * @return otherwise the offer to make once the lock is released, and then to {@link #settle}
   */
  @Nullable Departure dropOrOffer(long entry) {
    Region region = regionOf(entry);
    Cause cause = hasPassed(entries.deadline(entry)) ? Cause.EXPIRED : Cause.EVICTED;
    return dropOrOffer(region, entry, cause);
  }

  @Nullable Departure dropOrOffer(Region region, long entry, Cause cause) {
    if (region.observer(cause) == null) {
      drop(region, entry, cause);
      return null;
    }
    Pin pin = pinFor(region, entry);
    Departure departure = new Departure(this, pin, cause);
    int hash = entries.hash(entry);
    region.stripes.lock(hash);
    try {
      pinAndDequeue(pin);
    } finally {
      region.stripes.unlock(hash);
    }
    pin.offered = true;
    offers++;
    enqueue(region, entry, false);
    return departure;
  }

  /** Ends an offer. Returns whether the entry is gone; one that stays goes to the back. */
  boolean settle(Departure departure) {
    if (closed) {
      return true;
    }
    Pin pin = departure.pin;
    dequeue(pin.region, pin.entry);
    pin.offered = false;
    offers--;
    boolean retries = !pin.gone && entries.has(pin.entry, TIMED);
    // Changing queues ensures that a search for victims gets past the ones that decline.
    unpinAndEnqueue(
        pin, !entries.has(pin.entry, MAIN), retries ? now() + DECLINED_EXPIRY_MILLIS : 0);
    return pin.gone;
  }

  /** Returns an entry's pin, or a new one that is not yet in force. */
  Pin pinFor(Region region, long entry) {
    Pin pin = pinOf(entry);
    return pin == null ? new Pin(region, entry) : pin;
  }

  /** The caller holds the entry's stripe. */
  void addLease(Pin pin) {
    pinAndDequeue(pin);
    pin.leases++;
    enqueue(pin.region, pin.entry, false);
  }

  void removeLease(Pin pin) {
    dequeue(pin.region, pin.entry);
    pin.leases--;
    unpinAndEnqueue(pin, entries.has(pin.entry, MAIN), 0);
  }

  private void pinAndDequeue(Pin pin) {
    try {
      pins.put(pin.key, pin);
    } catch (OutOfMemoryError e) {
      pins.remove(pin.key); // Only a new pin allocates, and the map may fail after adding it.
      throw e;
    }
    dequeue(pin.region, pin.entry);
    entries.set(pin.entry, PINNED, true);
  }

  private void unpinAndEnqueue(Pin pin, boolean main, long notBefore) {
    boolean last = pin.leases == 0 && !pin.offered;
    if (last) {
      entries.set(pin.entry, PINNED, false);
    }
    if (last && pin.gone) {
      free(pin.region, pin.entry);
    } else {
      enqueue(pin.region, pin.entry, main, notBefore);
    }
    if (last) {
      pins.remove(pin.key);
    }
  }

  /** Returns the number of offers that have not been settled. */
  int offers() {
    return offers;
  }

  /** May be called without the lock, for a hint. */
  boolean hasPins() {
    return !pins.isEmpty();
  }

  boolean hasPinBetween(long from, long to) {
    for (Pin pin : pins.values()) {
      long entry = pin.entry;
      for (long extent = entry; extent != NULL; extent = extents.next(extent)) {
        if (extent >= from && extent < to) {
          return true;
        }
      }
    }
    return false;
  }

  /** Returns a key's entry, expired or not, or null. */
  long find(Region region, Probe key) {
    return region.index.find(key.hash, key.key, key.keyLength);
  }

  /** Returns the next victim for a cache's put: a neighbour's if it can, else its own. */
  long victimFor(Region region) {
    long victim = order.victim(null);
    return victim == NULL ? order.victim(region.share) : victim;
  }
}
