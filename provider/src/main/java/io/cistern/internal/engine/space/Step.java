package io.cistern.internal.engine.space;

import io.cistern.internal.engine.state.PoolLock;

/**
 * One step toward room. It begins under the pool's lock. If it is pending, its thread then {@link
 * #run}s it with no lock and {@link #settle}s it with the lock again.
 */
public interface Step {
  /** The steps that end as they begin. */
  enum Ended implements Step {
    DONE,
    /** Nothing could be done. */
    BLOCKED;

    @Override
    public void run() {}

    @Override
    public boolean settle() {
      return this == DONE;
    }
  }

  void run();

  /** Ends the step, and returns whether it achieved anything. */
  boolean settle();

  default boolean isPending() {
    return !(this instanceof Ended);
  }

  /** Runs and settles the step, for a caller that holds no lock. */
  default boolean finish(PoolLock lock) {
    if (!isPending()) {
      return settle();
    }
    run();
    lock.lock();
    try {
      return settle();
    } finally {
      lock.unlock();
    }
  }
}
