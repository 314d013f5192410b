package io.cistern.internal.engine.space;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.OfferedEntry;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.Pin;
import io.cistern.internal.engine.state.PoolState;
import java.util.function.Consumer;

/** The step that offers a pinned single entry to its cache's observer. */
public final class OfferStep implements OfferedEntry, Step {
  private static final int MAX_DEPTH = 4;

  /** Why a put is refused when {@link #isTooDeep}. */
  public static final String TOO_DEEP =
      "it needs an eviction, and eviction callbacks are already nested "
          + (MAX_DEPTH + 1)
          + " deep. Have the callback put into another pool, or into a cache with a min-size";

  private static final ThreadLocal<int[]> DEPTH = ThreadLocal.withInitial(() -> new int[1]);

  private final PoolState pool;
  private final Remover remover;
  private final Pin pin;
  private final Cause cause;
  private final int hash;
  private final boolean raw;

  OfferStep(PoolState pool, Remover remover, Pin pin, Cause cause) {
    this.pool = pool;
    this.remover = remover;
    this.pin = pin;
    this.cause = cause;
    hash = pool.entries.hash(pin.entry);
    raw = pool.entries.has(pin.entry, Entries.RAW);
  }

  /** Returns how deeply observers are nested on this thread. */
  public static int depth() {
    return DEPTH.get()[0];
  }

  public static boolean isTooDeep() {
    return depth() > MAX_DEPTH;
  }

  @Override
  public void run() {
    CacheState cache = pin.cache;
    Consumer<OfferedEntry> observer = cache.observer(cause);
    int[] depth = DEPTH.get();
    depth[0]++;
    try {
      if (observer == null) {
        remove();
      } else {
        observer.accept(this);
      }
    } catch (Throwable e) {
      // The put that needs the space is not to blame, and must not be left without it.
      remove();
      if (!cache.isClosed()) {
        cache.warnings.warn("A callback of cache " + cache + " threw", e);
      }
    } finally {
      depth[0]--;
    }
  }

  @Override
  public boolean settle() {
    if (!pool.isClosed()) {
      pool.endOffer(pin);
    }
    return pool.isClosed() || pin.gone;
  }

  @Override
  public int hash() {
    return hash;
  }

  @Override
  public boolean isRaw() {
    return raw;
  }

  @Override
  public byte[] key() {
    return copy(true);
  }

  @Override
  public byte[] value() {
    return copy(false);
  }

  private byte[] copy(boolean key) {
    int ticket = pool.memory.enter();
    try {
      return key ? pool.entries.key(pin.entry) : pool.entries.value(pin.entry);
    } finally {
      pool.memory.exit(ticket);
    }
  }

  @Override
  public boolean remove() {
    pool.lock.lock();
    try {
      if (pool.isClosed() || pin.gone) {
        return false;
      }
      pin.cache.stripes.lock(hash);
      try {
        return remover.drop(pin.cache, pin.entry, hash, cause);
      } finally {
        remover.unlockAndTidy(pin.cache, hash);
      }
    } finally {
      pool.lock.unlock();
    }
  }
}
