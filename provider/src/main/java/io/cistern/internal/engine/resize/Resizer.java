package io.cistern.internal.engine.resize;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.extent.Extents.Kind;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.space.EvictionPass;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.space.Step;
import io.cistern.internal.engine.state.PoolState;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Changes the size of a pool that is in use.
 *
 * <p>Shrinking has two steps, both in short turns under the pool's lock. First it evicts in the
 * usual order, lowering the size as room appears, so that no put inherits the work. Then it fences
 * off surplus chunks one by one, moves what they hold into the others, and returns them to the
 * system. A chunk under a lease is passed over, and tried again later.
 */
public final class Resizer {
  private static final int STEPS_PER_LOCK = 128;

  /** Taken before the pool's lock. Eviction callbacks run under it, but only a resize waits. */
  private final ReentrantLock resizing = new ReentrantLock();

  private final PoolState pool;
  private final Memory memory;
  private final Space space;
  private volatile boolean blockedByPins;

  public Resizer(Space space) {
    this.space = space;
    pool = space.pool;
    memory = pool.memory;
  }

  /**
   * Sets the size.
   *
   * @param exactly whether to refuse a size that cannot be reached, rather than get near it
   */
  public void resize(long size, boolean exactly) {
    if (resizing.isHeldByCurrentThread()) {
      throw new IllegalStateException("A callback cannot resize the pool that is being resized");
    }
    resizing.lock();
    try {
      memory.reserve(size);
      long target = begin(size, exactly);
      boolean reached = evictDownTo(target);
      releaseSurplus();
      if (exactly && !reached) {
        throw new IllegalStateException(
            ("The pool shrank to %d bytes, not %d: the entries that are left were in use or could"
                    + " not be evicted. Try again.")
                .formatted(memory.size(), size));
      }
    } finally {
      resizing.unlock();
    }
  }

  private long begin(long size, boolean exactly) {
    pool.lock.lock();
    try {
      pool.checkOpen();
      if (size < memory.size()) {
        space.packer.sealAll(null);
      }
      long floor = pool.shares.promised() + memory.unit() + pool.headroom.leastAt(size);
      if (size >= memory.size()) {
        pool.setSize(size);
      } else if (size < floor && exactly) {
        throw new IllegalStateException(
            ("The pool cannot shrink to %d bytes: it needs %d for minimum sizes, leases and entries"
                    + " that cannot be evicted. Release some of those, or choose a larger size.")
                .formatted(size, floor));
      }
      return exactly ? size : Math.max(size, floor);
    } finally {
      pool.lock.unlock();
    }
  }

  private boolean evictDownTo(long target) {
    for (EvictionPass pass = new EvictionPass(space); ; pass.run()) {
      pool.lock.lock();
      try {
        pass.settle();
        pool.checkOpen();
        for (int step = 0; step < STEPS_PER_LOCK && !pass.isPending(); step++) {
          long spare = pool.allocator.freeBytes() - pool.headroom.leastAt(target);
          if (spare > 0 && memory.size() > target) {
            pool.setSize(Math.max(target, memory.size() - spare));
          }
          long missing = memory.size() - target;
          // The last steps are exact, so that the pool ends as full as it can be.
          if (missing > 0 && missing < 2L * PackedExtents.MAX_SIZE && space.packer.sealAll(null)) {
            continue;
          }
          pass.limitTo(missing);
          if (memory.size() <= target
              || pass.failedSteps() > pool.order.size()
              || (!pass.step(null, false) && pool.reclaims == 0)) {
            return memory.size() <= target;
          }
        }
      } finally {
        pool.lock.unlockForOthers();
      }
    }
  }

  public boolean hasUnfinishedWork() {
    return blockedByPins;
  }

  /** Tries again to return the chunks that leases held back. */
  public void resume() {
    if (blockedByPins && resizing.tryLock()) {
      try {
        releaseSurplus();
      } finally {
        resizing.unlock();
      }
    }
  }

  private void releaseSurplus() {
    blockedByPins = false;
    for (int chunk = memory.chunkCount() - 1; chunk > 0; chunk--) {
      if (fence(chunk)) {
        evacuate(chunk);
      }
      memory.releaseRetired();
    }
  }

  private boolean fence(int chunk) {
    pool.lock.lock();
    try {
      if (pool.isClosed() || !memory.isSurplus(chunk)) {
        return false;
      }
      if (!memory.isCommitted(chunk)) {
        memory.retire(chunk);
        return false;
      }
      if (pool.hasPinBetween(memory.startOf(chunk), memory.endOf(chunk))) {
        blockedByPins = true;
        return false;
      }
      pool.allocator.fence(chunk);
      return true;
    } finally {
      pool.lock.unlock();
    }
  }

  private void evacuate(int chunk) {
    try {
      for (Step step = Step.Ended.DONE; step.finish(pool.lock); ) {
        pool.lock.lock();
        try {
          step = Step.Ended.DONE;
          for (int i = 0; i < STEPS_PER_LOCK && step == Step.Ended.DONE; i++) {
            step = vacateFirstBlock(chunk);
          }
        } finally {
          pool.lock.unlockForOthers();
        }
      }
    } finally {
      liftFence(chunk);
    }
  }

  /** Is blocked when the chunk is empty, or when what is left in it has to stay. */
  private Step vacateFirstBlock(int chunk) {
    long block = pool.isClosed() ? NULL : pool.allocator.firstFenced();
    if (block == NULL) {
      return Step.Ended.BLOCKED;
    } else if (pool.extents.kind(block) == Kind.FIXED) {
      return space.relocator.movePages(memory.startOf(chunk), memory.endOf(chunk))
          ? Step.Ended.DONE
          : Step.Ended.BLOCKED;
    } else if (pool.isParked(block)) {
      if (!space.relocator.move(block)) {
        pool.parked.giveUp(block);
      }
      return Step.Ended.DONE;
    } else if (pool.entries.has(block, Entries.PINNED)) {
      // A lease can outlive its cache, so the entry may have no cache to look up.
      blockedByPins = true;
      return Step.Ended.BLOCKED;
    } else if (pool.isReclaiming(block) || space.relocator.move(block)) {
      return Step.Ended.DONE; // Another thread's reclaim ends as soon as it gets the lock.
    }
    // It is too large for the pool to hold twice while it moves.
    return pool.isOrdered(pool.cacheOf(block), block)
        ? space.evictor.beginEviction(block, true, Long.MAX_VALUE)
        : Step.Ended.BLOCKED;
  }

  private void liftFence(int chunk) {
    pool.lock.lock();
    try {
      if (!pool.isClosed() && pool.allocator.liftFence()) {
        memory.retire(chunk);
      }
    } finally {
      pool.lock.unlock();
    }
  }
}
