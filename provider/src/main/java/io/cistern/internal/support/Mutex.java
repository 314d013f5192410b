package io.cistern.internal.support;

import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A lock that can be held around a function. Making the function allocates, so code that has to
 * work on a full heap locks and unlocks by itself.
 */
@SuppressWarnings("serial") // Only its superclass is meant to be serialized.
public final class Mutex extends ReentrantLock {
  public <T extends @Nullable Object> T call(Supplier<T> action) {
    lock();
    try {
      return action.get();
    } finally {
      unlock();
    }
  }

  public void run(Runnable action) {
    lock();
    try {
      action.run();
    } finally {
      unlock();
    }
  }
}
