package io.cistern.internal.engine.state;

import static io.cistern.internal.engine.entry.Entries.HELD;
import static io.cistern.internal.engine.entry.Entries.MAIN;
import static io.cistern.internal.engine.entry.Entries.PINNED;
import static io.cistern.internal.engine.entry.Entries.TIMED;
import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Eviction;
import io.cistern.internal.engine.entry.Checksums;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.ExtentHeaders;
import io.cistern.internal.engine.entry.KeyHasher;
import io.cistern.internal.engine.entry.MoveJournal;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.expiry.TimerWheel;
import io.cistern.internal.engine.extent.ExtentAllocator;
import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.extent.Headroom;
import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.policy.EvictionOrder;
import io.cistern.internal.engine.policy.Shares;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A pool's structures, and the changes that keep them in agreement. An extent is in the eviction
 * order unless it is held, {@linkplain Pin pinned} or being reclaimed, or its cache cannot evict.
 * It is in the timer wheel if it has a deadline and is neither on offer nor being reclaimed. Its
 * state changes only between {@link #dequeue} and {@link #enqueue}, the two places that know this.
 *
 * <p>{@link #lock} guards all of it, and every method here needs it unless it says otherwise. The
 * lock order is this lock, stripes, an appender. No user code runs under any of them.
 */
public final class PoolState {
  /** How long an expired entry that could not be dropped waits for the next try. */
  public static final long EXPIRY_RETRY_MILLIS = 100;

  private static final long NANOS_PER_MILLI = 1_000_000;

  public final PoolLock lock = new PoolLock();
  public final Eviction eviction;
  public final Memory memory;
  public final KeyHasher hasher;
  public final Extents extents;
  public final Entries entries;
  public final ExtentHeaders headers;
  public final PackedExtents packed;
  public final ExtentAllocator allocator;
  public final EvictionOrder order;
  public final Shares shares;
  public final TimerWheel wheel;
  public final Headroom headroom;
  public final ParkedCaches parked;
  final @Nullable MoveJournal journal;
  public final CacheTable caches = new CacheTable();

  /** Free bytes that puts have made room for, and will take when they have the lock again. */
  public long claimed;

  /** The number of extents that are being reclaimed. */
  public int reclaims;

  private final Map<Pin.Key, Pin> pins = new HashMap<>();
  private final Pin.Key sought = new Pin.Key();
  private final LongSupplier nanoClock;
  private final long origin;
  private final long startMillis;
  private int offers;
  private volatile boolean closed;

  /** Creates an empty pool, which is persistent if it has a {@code continuity}. */
  public PoolState(
      Memory memory,
      Eviction eviction,
      LongSupplier nanoClock,
      long seed,
      @Nullable Continuity continuity) {
    startMillis = continuity == null ? 0 : continuity.startMillis();
    journal = continuity == null ? null : continuity.journal();
    this.memory = memory;
    this.eviction = eviction;
    this.nanoClock = nanoClock;
    hasher = new KeyHasher(seed);
    extents = new Extents(memory);
    entries =
        new Entries(memory, extents, hasher, continuity == null ? 0 : Checksums.TRAILER_BYTES);
    headers = new ExtentHeaders(memory);
    packed = new PackedExtents(memory, extents);
    allocator = new ExtentAllocator(memory, extents);
    parked = new ParkedCaches(memory, extents, entries, allocator);
    order = new EvictionOrder(eviction, memory, extents, entries, this::now);
    shares = new Shares(order);
    wheel = new TimerWheel(headers);
    headroom = new Headroom(memory.size(), pageCost());
    origin = nanoClock.getAsLong();
  }

  /** Returns the milliseconds since the pool first opened. Needs no lock. */
  public long now() {
    return startMillis + (nanoClock.getAsLong() - origin) / NANOS_PER_MILLI;
  }

  /** Reads the clock only for a real deadline. Needs no lock. */
  public boolean hasPassed(long deadline) {
    return deadline < Deadlines.NOT_YET && deadline <= now();
  }

  /** Returns the time, or -1 for a deadline that no time can reach. Needs no lock. */
  public long nowIfTimed(long deadline) {
    return deadline < Deadlines.NOT_YET ? now() : -1;
  }

  /** Returns whether there is an entry and it has not expired. Needs only its stripe. */
  public boolean isLive(long entry) {
    return entry != NULL && !hasPassed(entries.deadline(entry));
  }

  /** Needs no lock. */
  public boolean isClosed() {
    return closed;
  }

  public void checkOpen() {
    if (closed) {
      throw new IllegalStateException("The pool is closed");
    }
  }

  public void markClosed() {
    closed = true;
  }

  public void setSize(long size) {
    memory.setSize(size);
    headroom.fit(size);
  }

  /** Obtains the next chunk before it is needed. That is slow, so the caller holds no lock. */
  public void obtainMemoryIfLow() {
    if (memory.lacks(1) && allocator.isLow()) {
      memory.obtainAhead(1, /* waits= */ false);
    }
  }

  public long pageCost() {
    return extents.roundUp(Pages.BLOCK_LENGTH);
  }

  /** Returns the most that entries and indexes can take. */
  public long capacity() {
    return memory.size() - memory.unit() - headroom.least();
  }

  /** Returns the bytes that can be taken without evicting. */
  public long room() {
    return allocator.freeBytes() - headroom.wanted();
  }

  /** Has the caches that are not open give up space, until this many bytes can be taken. */
  public void takeFromParked(long bytes) {
    parked.giveUpBytes(bytes - (room() - claimed));
  }

  public boolean isParked(long extent) {
    return entries.flags(extent, PINNED | HELD) == PINNED && pinOf(extent) == null;
  }

  public CacheState cacheOf(long extent) {
    return caches.get(headers.cache(extent));
  }

  /** Allocates and charges a single entry that has just been quoted. It is in no index or queue. */
  public long allocateSingle(CacheState cache, int length) {
    long single = allocator.allocate(length);
    headers.setCache(single, cache.id);
    shares.charge(cache.share, extents.footprint(single));
    return single;
  }

  /** Frees a single entry or a page. */
  public void free(CacheState cache, long block) {
    shares.charge(cache.share, -allocator.free(block));
  }

  /** Returns the next victim for a cache's put: a neighbour's if it can, else its own. */
  public long victimFor(@Nullable CacheState cache) {
    long victim = order.victim(null);
    return victim == NULL && cache != null ? order.victim(cache.share) : victim;
  }

  public boolean isReclaiming(long extent) {
    return packed.isPacked(extent) && packed.state(extent) == PackedExtents.RECLAIMING;
  }

  /** Returns whether an extent that is not being reclaimed is in the eviction order. */
  public boolean isOrdered(CacheState cache, long extent) {
    return cache.share.isEvictable() && !entries.has(extent, PINNED | HELD);
  }

  private boolean isScheduled(long extent) {
    Pin pin = pinOf(extent);
    return entries.has(extent, TIMED)
        && (pin == null ? !isReclaiming(extent) : !(pin.offered || pin.gone));
  }

  /** Enters an extent in the eviction order and the wheel, as far as its state allows. */
  public void enqueue(CacheState cache, long extent, boolean main) {
    enqueue(cache, extent, main, 0);
  }

  private void enqueue(CacheState cache, long extent, boolean main, long notBefore) {
    if (isOrdered(cache, extent)) {
      order.add(cache.share, extent, main);
    } else {
      stick(cache, extent, 1);
    }
    schedule(extent, notBefore);
  }

  /** Like {@link #enqueue}, for the single entry of a key that was absent. */
  public void admit(CacheState cache, long single, int hash) {
    if (isOrdered(cache, single)) {
      order.admit(cache.share, single, hash, Math.min(room(), cache.roomByCount()));
      schedule(single, 0);
    } else {
      enqueue(cache, single, false);
    }
  }

  public void dequeue(CacheState cache, long extent) {
    if (isOrdered(cache, extent)) {
      order.remove(cache.share, extent);
    } else {
      stick(cache, extent, -1);
    }
    unschedule(cache, extent);
  }

  /** Gives a single entry's places to a copy of it. */
  public void transfer(CacheState cache, long single, long copy) {
    if (isOrdered(cache, single)) {
      order.moved(cache.share, single, copy);
      unschedule(cache, single);
      schedule(copy, 0);
    } else {
      dequeue(cache, single);
      enqueue(cache, copy, false);
    }
  }

  /** Makes a held entry evictable. The caller holds its stripe. */
  public void endHold(CacheState cache, long single) {
    dequeue(cache, single);
    entries.set(single, HELD, false);
    enqueue(cache, single, entries.has(single, MAIN));
  }

  /** Counts an entry in or out of the bytes that no eviction will free. */
  private void stick(CacheState cache, long single, int sign) {
    Pin pin = pinOf(single);
    if (cache.share.isEvictable() && (pin == null || pin.leases > 0)) {
      shares.stick(cache.share, sign * extents.footprint(single));
    }
  }

  private void schedule(long extent, long notBefore) {
    if (isScheduled(extent)) {
      wheel.add(extent, Math.max(notBefore, dueTime(extent)));
    }
  }

  private void unschedule(CacheState cache, long extent) {
    if (isScheduled(extent)) {
      wheel.remove(extent, cache.overdue);
    }
  }

  /** Files an extent anew, if it is in the wheel. */
  public void reschedule(CacheState cache, long extent) {
    unschedule(cache, extent);
    schedule(extent, 0);
  }

  /** Returns when the wheel must next look at an extent. */
  public long dueTime(long extent) {
    return Deadlines.dueTime(entries.deadline(extent), entries.has(extent, HELD));
  }

  /** Sets that time for a packed extent. */
  public void setDue(CacheState cache, long extent, long time) {
    unschedule(cache, extent);
    packed.setDue(extent, time);
    schedule(extent, 0);
  }

  /** Takes note that an entry in a packed extent has a deadline that may be the earliest there. */
  public void bringForward(CacheState cache, long extent, long deadline) {
    packed.setDueOrder(
        extent, packed.firstDue(extent), Math.min(deadline, packed.unsortedDue(extent)));
    if (deadline < entries.deadline(extent)) {
      setDue(cache, extent, deadline);
    }
  }

  public @Nullable Pin pinOf(long extent) {
    if (!entries.has(extent, PINNED)) {
      return null;
    }
    sought.entry = extent;
    return pins.get(sought);
  }

  /** Returns a single entry's pin, or a new one that is not yet in force. */
  public Pin pinFor(CacheState cache, long single) {
    Pin pin = pinOf(single);
    return pin == null ? new Pin(cache, single) : pin;
  }

  /** The caller holds the entry's stripe. */
  public void addLease(Pin pin) {
    pinAndDequeue(pin);
    pin.leases++;
    enqueue(pin.cache, pin.entry, false);
  }

  public void removeLease(Pin pin) {
    dequeue(pin.cache, pin.entry);
    pin.leases--;
    unpinAndEnqueue(pin, entries.has(pin.entry, MAIN), 0);
  }

  /** The caller holds the entry's stripe. */
  public void beginOffer(Pin pin) {
    pinAndDequeue(pin);
    pin.offered = true;
    offers++;
    enqueue(pin.cache, pin.entry, false);
  }

  /** An entry that stays goes to the back of a queue. */
  public void endOffer(Pin pin) {
    dequeue(pin.cache, pin.entry);
    pin.offered = false;
    offers--;
    boolean retries = !pin.gone && entries.has(pin.entry, TIMED);
    // Changing queues ensures that a search for victims gets past the ones that decline.
    unpinAndEnqueue(pin, !entries.has(pin.entry, MAIN), retries ? now() + EXPIRY_RETRY_MILLIS : 0);
  }

  private void pinAndDequeue(Pin pin) {
    try {
      pins.put(pin.key, pin);
    } catch (OutOfMemoryError e) {
      pins.remove(pin.key); // Only a new pin allocates, and the map may fail after adding it.
      throw e;
    }
    dequeue(pin.cache, pin.entry);
    entries.set(pin.entry, PINNED, true);
  }

  private void unpinAndEnqueue(Pin pin, boolean main, long notBefore) {
    boolean last = pin.leases == 0 && !pin.offered;
    if (last) {
      entries.set(pin.entry, PINNED, false);
      pins.remove(pin.key);
    }
    if (last && pin.gone) {
      free(pin.cache, pin.entry);
    } else {
      enqueue(pin.cache, pin.entry, main, notBefore);
    }
  }

  /** Returns the number of offers that have not ended. */
  public int offers() {
    return offers;
  }

  /** May be called without the lock, for a hint. */
  public boolean hasPins() {
    return !pins.isEmpty();
  }

  public boolean hasPinBetween(long from, long to) {
    for (Pin pin : pins.values()) {
      for (long extent = pin.entry; extent != NULL; extent = extents.next(extent)) {
        if (extent >= from && extent < to) {
          return true;
        }
      }
    }
    return false;
  }
}
