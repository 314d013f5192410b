package io.cistern.internal.jcache.management;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * How many loads a cache has had, and how long they took. They are counted whatever the settings.
 */
public final class LoadTimes {
  private final AtomicLong loads = new AtomicLong();
  private final AtomicLong failures = new AtomicLong();
  private final AtomicLong nanos = new AtomicLong();

  /** Counts a load that began at this reading of {@link System#nanoTime}, and has just ended. */
  public void count(long start, boolean succeeded) {
    nanos.addAndGet(System.nanoTime() - start);
    loads.incrementAndGet();
    if (!succeeded) {
      failures.incrementAndGet();
    }
  }

  public <T extends @Nullable Object> T time(Supplier<T> load) {
    long start = System.nanoTime();
    boolean succeeded = false;
    try {
      T value = load.get();
      succeeded = true;
      return value;
    } finally {
      count(start, succeeded);
    }
  }

  public long loads() {
    return loads.get();
  }

  public long failures() {
    return failures.get();
  }

  public long nanos() {
    return nanos.get();
  }
}
