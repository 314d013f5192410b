package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;
import org.jspecify.annotations.Nullable;

/**
 * One operation's search for room, a step at a time. All of it needs the pool's lock, except {@link
 * #run}. After a step that {@link #isPending}, the caller unlocks, runs it, locks and settles it.
 */
public final class EvictionPass {
  /** After this many extents whose entries were nearly all hit, the next goes regardless. */
  static final int MAX_FRUITLESS = 64;

  private static final int SQUEEZES_PER_LOCK = 16;
  private static final int SMALL_EXTENT = 8 << 10;

  private final Space space;
  private final PoolState pool;
  private Step step = Step.Ended.DONE;
  private long steps;
  private long failedSteps;
  private int offers;
  private long squeezes;
  private long freed;
  private long freedWhenFruitful;
  private int fruitless;
  private long maxBytesPerStep = Long.MAX_VALUE;

  public EvictionPass(Space space) {
    this.space = space;
    pool = space.pool;
  }

  /**
   * Begins to compact or evict something, and returns false if there is nothing to do.
   *
   * @param cache the one that needs the room, if any
   * @param withinCache whether it is at its own limit, so that only its own entries will do
   */
  public boolean step(@Nullable CacheState cache, boolean withinCache) {
    if (!withinCache && pool.parked.giveUpOne()) {
      return true;
    }
    CacheState scope = withinCache ? cache : null;
    long victim = scope == null ? pool.victimFor(cache) : pool.order.victim(scope.share);
    long emptiest = space.compactor.choose(scope, victim);
    if (victim == NULL && emptiest == NULL) {
      return space.packer.sealAll(scope);
    }
    long free = pool.allocator.freeBytes();
    step =
        emptiest == NULL
            ? evict(victim, cache)
            : space.reclaims.compact(pool.cacheOf(emptiest), emptiest);
    freed += pool.allocator.freeBytes() - free;
    steps++;
    if (!step.isPending()) {
      failedSteps = step.settle() ? 0 : failedSteps + 1;
    }
    return true;
  }

  /** Has later steps evict no more than about this many bytes of an extent. */
  public void limitTo(long bytes) {
    maxBytesPerStep = bytes;
  }

  private Step evict(long victim, @Nullable CacheState cache) {
    CacheState owner = pool.cacheOf(victim);
    if (freed - freedWhenFruitful >= pool.extents.size(victim) / 2) {
      freedWhenFruitful = freed;
      fruitless = 0;
    }
    if (owner.share.aboveMinimum() < Long.MAX_VALUE) {
      space.packer.takeCounts(owner); // Dead bytes do not count toward a minimum.
    }
    long bytes = owner.equals(cache) ? Long.MAX_VALUE : owner.share.aboveMinimum();
    Step eviction =
        space.evictor.beginEviction(
            victim, fruitless >= MAX_FRUITLESS, Math.min(maxBytesPerStep, bytes));
    fruitless += eviction instanceof ReclaimStep ? 1 : 0;
    offers += eviction instanceof OfferStep ? 1 : 0;
    return eviction;
  }

  /**
   * Wins back some of the room that is neither free nor in use, of a cache or with null of the
   * pool. It evicts nothing and keeps the lock. Returns false if there is none.
   */
  public boolean sealOrCompact(@Nullable CacheState scope) {
    squeezes++;
    return space.packer.sealAll(scope) || compactNow(scope);
  }

  /**
   * Returns whether it has squeezed for so long that other threads should get the lock. They may
   * leave new dead bytes, so this ends once every extent can have had its turn.
   */
  public boolean owesOthersATurn() {
    return squeezes % SQUEEZES_PER_LOCK == 0 && squeezes < pool.memory.size() / SMALL_EXTENT;
  }

  /** Compacts an extent under the lock. Returns false if none has dead bytes. */
  public boolean compactNow(@Nullable CacheState scope) {
    long extent = space.compactor.choose(scope, NULL);
    if (extent != NULL) {
      step = space.reclaims.compact(pool.cacheOf(extent), extent);
      finishReclaim();
    }
    return extent != NULL;
  }

  /** Finishes a pending reclaim under the lock, so that no other thread can take the room. */
  public void finishReclaim() {
    if (step instanceof ReclaimStep) {
      run();
      settle();
    }
  }

  public boolean isPending() {
    return step.isPending();
  }

  public void run() {
    step.run();
  }

  /** Settles the step that was pending, if one was. */
  public void settle() {
    if (step.isPending()) {
      Step pending = step;
      step = Step.Ended.DONE;
      long free = pool.allocator.freeBytes();
      failedSteps = pending.settle() ? 0 : failedSteps + 1;
      freed += pool.allocator.freeBytes() - free;
    }
  }

  public boolean hasBegun() {
    return steps > 0;
  }

  /** Returns the bytes that its steps have freed, apart from what observers removed. */
  public long freed() {
    return freed;
  }

  /** Returns how many victims it has offered to observers. */
  public int offers() {
    return offers;
  }

  /** Returns how many steps in a row have achieved nothing, as when observers decline. */
  public long failedSteps() {
    return failedSteps;
  }

  public void forgetFailedSteps() {
    failedSteps = 0;
  }
}
