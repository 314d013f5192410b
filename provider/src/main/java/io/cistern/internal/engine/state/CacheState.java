package io.cistern.internal.engine.state;

import io.cistern.internal.engine.entry.Checksums;
import io.cistern.internal.engine.expiry.TimerWheel;
import io.cistern.internal.engine.forecast.SampledCache;
import io.cistern.internal.engine.hot.HotTable;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.support.CallbackThreads;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** One cache's structures. The pool's lock guards them, except where they say otherwise. */
public final class CacheState {
  private static final long FIXED_HEAP_BYTES = 1300;

  public final int id;
  public final Share share;
  public final Index index;
  public final Stripes stripes;
  public final HotTable hot;
  public final SampledCache sample;
  public final Checksums checksums;
  public final Packing packing = new Packing();
  public final Counters counters = new Counters();
  public final Warnings warnings = new Warnings();
  public final LongConsumer freePage;

  /** Its extents with expired entries that have yet to be offered to its observer. */
  public final TimerWheel.Overdue overdue = new TimerWheel.Overdue();

  /** What makes those offers, once there have been any. */
  public CallbackThreads.@Nullable Job expiryJob;

  private final PoolState pool;
  private final String name;
  private volatile @Nullable Consumer<OfferedEntry> evictionObserver;
  private volatile @Nullable Consumer<OfferedEntry> expiryObserver;
  private volatile boolean closed;

  public CacheState(
      PoolState pool, String name, int id, Share share, int salt, SampledCache sample) {
    this.sample = sample;
    this.pool = pool;
    this.name = name;
    this.id = id;
    this.share = share;
    hot = share.hot;
    checksums = new Checksums(pool.memory, pool.extents, pool.entries, salt, pool.journal);
    index = new Index(pool.memory, pool.entries, hot, checksums);
    stripes = index.stripes();
    freePage = page -> pool.free(this, page);
  }

  /** Sets or, with null, removes the observer to which entries are offered before they go. */
  public void observe(Cause cause, @Nullable Consumer<OfferedEntry> observer) {
    if (cause == Cause.EVICTED) {
      evictionObserver = observer;
    } else {
      expiryObserver = observer;
    }
  }

  public @Nullable Consumer<OfferedEntry> observer(Cause cause) {
    return closed ? null : cause == Cause.EVICTED ? evictionObserver : expiryObserver;
  }

  public boolean isObserved() {
    return evictionObserver != null || expiryObserver != null;
  }

  /** Returns roughly the bytes that it can add before it has its most entries. */
  long roomByCount() {
    long count = Math.max(1, index.size()); // Appenders report their entries late.
    long left = share.maxEntries() - count;
    return left > Integer.MAX_VALUE ? Long.MAX_VALUE : left * (share.bytes() / count);
  }

  public long heapBytes() {
    return FIXED_HEAP_BYTES + index.heapBytes() + packing.heapBytes();
  }

  public boolean isClosed() {
    return closed;
  }

  public void checkOpen() {
    if (closed) {
      throw new IllegalStateException(
          "Cache " + this + (pool.isClosed() ? " is closed, with its pool" : " is closed"));
    }
  }

  /** Returns whether it was open. */
  public boolean markClosed() {
    boolean wasOpen = !closed;
    closed = true;
    evictionObserver = null;
    expiryObserver = null;
    hot.close();
    return wasOpen;
  }

  /** Returns the name in quotes, with control characters escaped, fit for a message or a log. */
  @Override
  public String toString() {
    return Names.quote(name);
  }
}
