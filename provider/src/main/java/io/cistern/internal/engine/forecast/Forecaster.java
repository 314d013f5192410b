package io.cistern.internal.engine.forecast;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.Eviction;
import io.cistern.Stats;
import io.cistern.internal.report.RecentCounts;
import io.cistern.internal.report.RecentPeriods;
import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.function.LongSupplier;
import java.util.function.LongToDoubleFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the hit ratio that recent requests would have had in a pool of another size, by
 * miniature simulation (Waldspurger and others, USENIX ATC 2017): the keys whose hash falls below a
 * threshold go through the pool's policy at several sizes, each scaled down by the sampling rate.
 * The threshold sinks so that the keys fit a table of a fixed size.
 *
 * <p>One very hot key would skew a sample's hit ratio, by being in it or not. But it hardly ever
 * misses, so only misses are counted, and are set against all the pool's reads. The curve is then
 * moved to pass through the pool's real hit ratio, which takes out the error that all sizes share.
 *
 * <p>Its lock is taken under no other, and its holder waits for nothing.
 */
public final class Forecaster {
  /** A step of the simulation, at a time of the pool's clock. */
  interface Event {
    void replay(Simulation simulation, long now);
  }

  private static final long MIN_READS = 1000;

  /** A pool whose size has changed by more than this factor gets new miniatures' sizes. */
  private static final double MAX_DRIFT = 1.1;

  private static final int FIXED_HEAP_BYTES = 12 << 10;

  private final @Nullable Simulation simulation;
  private final LongSupplier clock;
  private final LongSupplier poolSize;
  private final Supplier<Stats> stats;
  private final RecentPeriods periods;

  /** The pool's hits, its misses, and then the misses at each size. */
  @GuardedBy("this")
  private final RecentCounts counts = new RecentCounts(2 + Simulation.SIZES);

  /** Set if the heap ran out in the middle of a step, which leaves the miniatures in doubt. */
  @GuardedBy("this")
  private boolean broken;

  /** Without deadlines any time will do, and a reading of the clock costs as much as a step. */
  @GuardedBy("this")
  private long lastReading;

  /** Creates a forecaster that, if it is not {@code on}, only keeps the periods going. */
  public Forecaster(
      boolean on,
      Eviction eviction,
      LongSupplier clock,
      LongSupplier poolSize,
      Supplier<Stats> stats,
      RecentPeriods periods) {
    this.clock = clock;
    this.poolSize = poolSize;
    this.stats = stats;
    this.periods = periods;
    simulation = on ? new Simulation(poolSize.getAsLong(), eviction == Eviction.ADAPTIVE) : null;
  }

  public synchronized SampledCache newCache(Bounds bounds) {
    return new SampledCache(
        this, simulation, simulation == null ? 0 : simulation.groups.newSerial(), bounds);
  }

  long now() {
    return clock.getAsLong();
  }

  /**
   * Replays a step. {@code hasDeadline} says that it needs the time, whatever the other entries
   * have.
   */
  void replay(boolean hasDeadline, Event event) {
    if (simulation == null) {
      return;
    }
    boolean drifted;
    synchronized (this) {
      if (broken) {
        return;
      }
      if (hasDeadline || simulation.hasDeadlines()) {
        lastReading = now();
      }
      broken = true;
      try {
        event.replay(simulation, lastReading);
        broken = false;
      } catch (OutOfMemoryError e) {
        return; // The operation itself has succeeded, and must not fail for the forecast's sake.
      }
      drifted = hasDrifted(simulation);
    }
    if (drifted) {
      recentre(simulation);
    }
  }

  /** Lets time pass, since a pool has no thread for that. */
  void tick() {
    periods.advance(now());
    if (simulation != null && hasDrifted(simulation)) {
      recentre(simulation);
    }
  }

  /** Forgets the reads so far. */
  void restart() {
    Stats total = stats.get();
    synchronized (this) {
      counts.restart(countsOf(total));
    }
  }

  /** Without the lock the answer is only a hint. */
  private boolean hasDrifted(Simulation running) {
    double drift = (double) poolSize.getAsLong() / running.poolSize();
    return drift > MAX_DRIFT || drift < 1 / MAX_DRIFT;
  }

  private void recentre(Simulation running) {
    Stats total = stats.get();
    synchronized (this) {
      if (hasDrifted(running)) {
        running.centreOn(poolSize.getAsLong());
        counts.restart(countsOf(total));
      }
    }
  }

  /** Ends one of the {@link RecentPeriods}. */
  public void endPeriod() {
    Stats total = stats.get();
    synchronized (this) {
      if (simulation != null && !broken && simulation.thickenIfSparse(now())) {
        counts.restart(countsOf(total));
      } else {
        counts.endPeriod(countsOf(total));
      }
    }
  }

  private double[] countsOf(Stats total) {
    double[] all = new double[2 + Simulation.SIZES];
    all[0] = (double) total.hits();
    all[1] = (double) total.misses();
    if (simulation != null) {
      System.arraycopy(simulation.misses, 0, all, 2, Simulation.SIZES);
    }
    return all;
  }

  /** Returns the pool's own recent hit ratio, unless it has had no reads. */
  public OptionalDouble recentHitRatio() {
    periods.advance(now());
    Stats total = stats.get();
    synchronized (this) {
      return RecentCounts.hitRatioOf(counts.recent(countsOf(total)));
    }
  }

  /** Returns the hit ratio by size, or null if there is not enough to go on. */
  public @Nullable LongToDoubleFunction curve() {
    periods.advance(now());
    Stats total = stats.get();
    long size = poolSize.getAsLong();
    double[] recent;
    long centre;
    synchronized (this) {
      if (simulation == null
          || broken
          || hasDrifted(simulation)
          || !hasSeenEnoughOf(simulation, total)) {
        return null;
      }
      recent = counts.recent(countsOf(total));
      centre = simulation.poolSize();
    }
    double reads = recent[0] + recent[1];
    if (reads < MIN_READS) {
      return null;
    }
    double[] misses = Arrays.copyOfRange(recent, 2, recent.length);
    double today = missesAt(misses, (double) size / centre);
    return bytes -> {
      double saved = today - missesAt(misses, (double) bytes / centre);
      return Math.max(0, Math.min(1, (recent[0] + saved) / reads));
    };
  }

  /**
   * After a warm restart the pool is full and the miniatures are empty, so all sizes look alike.
   */
  @GuardedBy("this")
  private boolean hasSeenEnoughOf(Simulation running, Stats total) {
    boolean fitsEverySize = total.poolBytes() < running.poolSize() / 8;
    return fitsEverySize
        || counts.hasEndedAPeriod()
        || running.bytesOfSmallest() >= running.poolSize() / 16.0;
  }

  /** Interpolates between the miniatures, whose sizes are evenly spaced on a logarithmic scale. */
  private static double missesAt(double[] misses, double multiple) {
    int last = misses.length - 1;
    double place = Math.max(0, Math.min(last, last / 2.0 + 2 * Math.log(multiple) / Math.log(2)));
    int below = Math.min(last - 1, (int) place);
    return misses[below] + (place - below) * (misses[below + 1] - misses[below]);
  }

  public synchronized long heapBytes() {
    return simulation == null ? 0 : FIXED_HEAP_BYTES + simulation.keys.heapBytes();
  }
}
