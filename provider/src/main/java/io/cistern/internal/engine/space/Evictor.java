package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.Pin;
import io.cistern.internal.engine.state.PoolState;

/** Begins the steps that evict or expire something. It needs the pool's lock. */
public final class Evictor {
  private final PoolState pool;
  private final Packer packer;
  private final Remover remover;
  private final Relocator relocator;
  private final ReclaimStep.Factory reclaims;
  private final Entries entries;
  private final PackedExtents packed;

  Evictor(
      PoolState pool,
      Packer packer,
      Remover remover,
      Relocator relocator,
      ReclaimStep.Factory reclaims) {
    this.pool = pool;
    this.packer = packer;
    this.remover = remover;
    this.relocator = relocator;
    this.reclaims = reclaims;
    entries = pool.entries;
    packed = pool.packed;
  }

  /**
   * Evicts from an extent. An open one is sealed instead, and so goes round its queue once more.
   *
   * @param forced whether entries that were hit go too
   * @param bytes about the most to evict from a packed extent
   */
  public Step beginEviction(long extent, boolean forced, long bytes) {
    CacheState cache = pool.cacheOf(extent);
    if (!packed.isPacked(extent)) {
      return dropOrOffer(cache, extent, causeFor(extent));
    } else if (packer.sealIfOpen(cache, extent)) {
      return Step.Ended.DONE;
    }
    long entry = cache.isObserved() ? packed.firstLive(extent) : NULL;
    while (entry != NULL && !isToBeOffered(cache, entry, forced)) {
      entry = packed.nextLive(extent, entry);
    }
    Step offer = entry == NULL ? Step.Ended.BLOCKED : dropOrOffer(cache, entry, causeFor(entry));
    return offer == Step.Ended.BLOCKED ? reclaims.evict(cache, extent, forced, bytes) : offer;
  }

  private boolean isToBeOffered(CacheState cache, long entry, boolean forced) {
    Cause cause = causeFor(entry);
    return cache.observer(cause) != null
        && (cause == Cause.EXPIRED || forced || entries.hits(entry) == 0);
  }

  private Cause causeFor(long entry) {
    return pool.isLive(entry) ? Cause.EVICTED : Cause.EXPIRED;
  }

  /** Evicts exactly one entry: the one that a cache's policy values least. */
  public Step evictOne(CacheState cache) {
    for (int passed = 0; ; passed++) {
      long extent = pool.order.victim(cache.share);
      if (extent == NULL) {
        return Step.Ended.BLOCKED;
      } else if (!packed.isPacked(extent)) {
        return dropOrOffer(cache, extent, causeFor(extent));
      } else if (!packer.sealIfOpen(cache, extent)) {
        long entry = packed.firstLive(extent);
        while (entry != NULL && entries.hits(entry) > 0 && passed < EvictionPass.MAX_FRUITLESS) {
          entry = packed.nextLive(extent, entry);
        }
        if (entry == NULL) {
          ReclaimStep secondChance = reclaims.evict(cache, extent, false, 0);
          secondChance.run();
          secondChance.settle();
          continue;
        }
        // A put may replace the entry first, and then nothing has gone.
        long before = cache.counters.departures();
        Step step = dropOrOffer(cache, entry, causeFor(entry));
        if (step != Step.Ended.DONE || cache.counters.departures() > before) {
          return step;
        }
      }
    }
  }

  /** Evicts a key's entry if it is live, and neither leased nor held. */
  public Step evictKey(CacheState cache, Probe key) {
    cache.stripes.lock(key.hash());
    try {
      long entry = cache.index.find(key);
      return pool.isLive(entry) && !entries.has(entry, Entries.PINNED | Entries.HELD)
          ? dropOrOfferLocked(cache, entry, key.hash(), Cause.EVICTED)
          : Step.Ended.BLOCKED;
    } finally {
      remover.unlockAndTidy(cache, key.hash());
    }
  }

  /**
   * Drops an entry at once if nobody is listening, and otherwise returns the offer to make. It is
   * blocked if a packed entry finds no room for the extent of its own that an offer needs.
   */
  Step dropOrOffer(CacheState cache, long entry, Cause cause) {
    int hash = entries.hash(entry);
    cache.stripes.lock(hash);
    try {
      boolean replaced = entries.isPacked(entry) && packed.isDead(entry);
      return replaced ? Step.Ended.DONE : dropOrOfferLocked(cache, entry, hash, cause);
    } finally {
      remover.unlockAndTidy(cache, hash);
    }
  }

  private Step dropOrOfferLocked(CacheState cache, long entry, int hash, Cause cause) {
    if (cache.observer(cause) == null) {
      remover.drop(cache, entry, hash, cause);
      return Step.Ended.DONE;
    }
    long single = entries.isPacked(entry) ? relocator.unpack(cache, entry, hash) : entry;
    if (single == NULL) {
      return Step.Ended.BLOCKED;
    }
    Pin pin = pool.pinFor(cache, single);
    OfferStep offer = new OfferStep(pool, remover, pin, cause);
    pool.beginOffer(pin);
    return offer;
  }
}
