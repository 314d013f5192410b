package io.cistern.internal.engine.resize;

import io.cistern.internal.engine.resize.MemoryGauge.Reading;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import java.lang.System.Logger.Level;
import java.util.Locale;
import java.util.function.LongConsumer;

/** Has an elastic pool follow the machine's memory, with a reading each second. */
public final class AutoResizer {
  private static final long PERIOD_MILLIS = 1000;

  private final PoolState pool;
  private final LongConsumer resize;
  private final long full;
  private final MemoryGauge gauge;
  private final Governor governor;
  private final Warnings warnings = new Warnings();
  private long nextReading = PERIOD_MILLIS;

  /**
   * Creates it for a pool of a range of sizes, which {@code resize} brings as near a size as it
   * can.
   */
  public AutoResizer(
      PoolState pool, MemoryGauge gauge, long least, long full, LongConsumer resize) {
    this.pool = pool;
    this.gauge = gauge;
    this.full = full;
    this.resize = resize;
    governor = new Governor(least, full);
  }

  /** Sets the pool's first size. */
  public synchronized void start() {
    String useless =
        "cistern.pool.min-size has no effect: this system has no /proc/meminfo or control groups to tell how much memory is free.";
    gauge.read().ifPresentOrElse(this::startAt, () -> warnings.warn(useless, null));
  }

  private void startAt(Reading reading) {
    resize(governor.start(reading));

    if (pool.memory.size() < full) {
      System.getLogger("io.cistern")
          .log(
              Level.INFO,
              String.format(
                  Locale.ROOT,
                  "An elastic pool starts with %d MiB of its %d MiB. %s",
                  pool.memory.size() >> 20,
                  full >> 20,
                  describe(reading)));
    }
  }

  public synchronized void poll() {
    long now = pool.now();
    if (now >= nextReading) {
      nextReading = now + PERIOD_MILLIS;
      long committed = pool.memory.committed();
      gauge.read().ifPresent(reading -> follow(reading, committed, now));
    }
  }

  private void follow(Reading reading, long committed, long now) {
    long before = pool.memory.size();
    long wanted = governor.next(reading, before, committed, now);
    resize(wanted);
    if (wanted < before && pool.memory.size() < before) {
      warnings.warn(
          String.format(
              Locale.ROOT,
              "An elastic pool shrank from %d MiB to %d MiB because memory is short. %s It grows"
                  + " again when there is room.",
              before >> 20,
              pool.memory.size() >> 20,
              describe(reading)),
          null);
    }
  }

  private static String describe(Reading reading) {
    return String.format(
        Locale.ROOT,
        "By %s, %d of %d MiB are available, and tasks wait for memory %.0f%% of the time.",
        Names.quote(reading.source()),
        Math.max(0, reading.available()) >> 20,
        reading.limit() >> 20,
        reading.stalled());
  }

  private void resize(long size) {
    if (size != pool.memory.size()) {
      resize.accept(size);
    }
  }
}
