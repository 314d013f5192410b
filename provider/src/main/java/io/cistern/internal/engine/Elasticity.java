package io.cistern.internal.engine;

import io.cistern.internal.engine.memory.MemoryGauge;
import io.cistern.internal.engine.memory.MemoryGauge.Reading;
import java.lang.System.Logger.Level;
import java.util.Locale;

/** Has an elastic pool follow the machine's memory, with a reading each second. */
final class Elasticity {
  private static final long PERIOD_MILLIS = 1000;

  private final Engine engine;
  private final MemoryGauge gauge;
  private final Governor governor;
  private final Warnings shrinkings = new Warnings();
  private long nextReading = PERIOD_MILLIS;

  Elasticity(Engine engine, MemoryGauge gauge) {
    this.engine = engine;
    this.gauge = gauge;
    governor = new Governor(engine.settings().minSize(), engine.settings().size());
  }

  /** Sets the pool's first size. */
  synchronized void start() {
    gauge
        .read()
        .ifPresentOrElse(
            this::startAt,
            () ->
                System.getLogger("io.cistern")
                    .log(
                        Level.WARNING,
                        "cistern.pool.min-size has no effect: this system has no /proc/meminfo or"
                            + " control groups to tell how much memory is free."));
  }

  private void startAt(Reading reading) {
    resize(governor.start(reading));
    long full = engine.settings().size();
    if (engine.size() < full) {
      System.getLogger("io.cistern")
          .log(
              Level.INFO,
              String.format(
                  Locale.ROOT,
                  "An elastic pool starts with %d MiB of its %d MiB. %s",
                  engine.size() >> 20,
                  full >> 20,
                  describe(reading)));
    }
  }

  synchronized void poll() {
    long now = engine.now();
    if (now >= nextReading) {
      nextReading = now + PERIOD_MILLIS;
      long committed = engine.ledger.memory.committed();
      gauge.read().ifPresent(reading -> follow(reading, committed, now));
    }
  }

  private void follow(Reading reading, long committed, long now) {
    long before = engine.size();
    long wanted = governor.next(reading, before, committed, now);
    resize(wanted);
    if (wanted < before && engine.size() < before) {
      shrinkings.warn(
          String.format(
              Locale.ROOT,
              "An elastic pool shrank from %d MiB to %d MiB because memory is short. %s It grows"
                  + " again when there is room.",
              before >> 20,
              engine.size() >> 20,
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
    if (size != engine.size()) {
      engine.resizer.resize(engine.settings().round(size), false);
    }
  }
}
