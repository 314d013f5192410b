package io.cistern.internal.engine.forecast;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.support.FastCounter;
import org.jspecify.annotations.Nullable;

/**
 * One cache's side of the {@link Forecaster}. Callers ask {@link #samples} first, which costs a
 * multiplication, and only then work out what the other methods need.
 */
public final class SampledCache {
  /** For a hit that does not show the size of its entry. A key that has no row then gets none. */
  public static final int UNKNOWN_SIZE = -1;

  /** One read in so many looks at the clock, to see whether a period has ended. */
  private static final int READS_PER_TICK = 256;

  /** A time to idle is renewed in the miniatures once this part of it has gone. */
  private static final int IDLE_STEPS = 16;

  private final Forecaster forecaster;
  private final @Nullable Simulation simulation;

  // These are written under the forecaster's lock.
  int serial;
  int group = CacheGroups.UNASSIGNED;
  volatile Bounds bounds;

  /** The time to idle of the last hit, for a miniature that hits where the real pool missed. */
  long idleMillis;

  SampledCache(Forecaster forecaster, @Nullable Simulation simulation, int serial, Bounds bounds) {
    this.forecaster = forecaster;
    this.simulation = simulation;
    this.serial = serial;
    this.bounds = bounds;
  }

  /**
   * Counts a read, whether or not its key is sampled. The caller must hold no lock of the pool's.
   */
  public void count(FastCounter reads, int hash) {
    // The hash spreads the ticks, which would otherwise wait for one thread's reads of one cache.
    if (((reads.increment() + Simulation.rankOf(hash)) & (READS_PER_TICK - 1)) == 0) {
      forecaster.tick();
    }
  }

  public boolean samples(int hash) {
    return simulation != null && Simulation.rankOf(hash) < simulation.threshold;
  }

  long keyOf(int hash) {
    return (long) serial << Integer.SIZE | Integer.toUnsignedLong(hash);
  }

  /** Returns whether a hit on a sampled key would change nothing. Hot keys thus take no lock. */
  public boolean isSettled(int hash, long idleMillis) {
    long until = settledUntil(hash);
    return until != 0
        && (until >= Deadlines.NOT_YET
            || until - forecaster.now() > idleMillis - idleMillis / IDLE_STEPS);
  }

  /**
   * Returns whether a sampled key is settled for as long as the {@link #version} stays the same.
   */
  public boolean isSettledWithoutDeadline(int hash) {
    return settledUntil(hash) >= Deadlines.NOT_YET;
  }

  public int version() {
    return requireNonNull(simulation).keys.version;
  }

  private long settledUntil(int hash) {
    SampledKeys keys = requireNonNull(simulation).keys;
    int row = keys.find(keyOf(hash));
    return row == SampledKeys.NONE ? 0 : keys.get(row, SampledKeys.SETTLED_UNTIL);
  }

  /** Notes a hit on an entry that takes so many bytes of the pool. */
  public void hit(int hash, int size, long idleMillis) {
    forecaster.replay(
        false,
        (simulation, now) -> {
          this.idleMillis = idleMillis;
          simulation.hit(this, hash, size, idleMillis, now);
        });
  }

  public void miss(int hash) {
    forecaster.replay(false, (simulation, now) -> simulation.miss(this, hash, now));
  }

  public void put(int hash, int size, long deadline, boolean keepsDeadline) {
    forecaster.replay(
        deadline < Deadlines.NOT_YET,
        (simulation, now) -> simulation.put(this, hash, size, deadline, keepsDeadline, now));
  }

  public void retime(int hash, long deadline) {
    forecaster.replay(
        deadline < Deadlines.NOT_YET,
        (simulation, now) -> simulation.retime(this, hash, deadline, now));
  }

  /** Notes a removal, also of a key that the real pool lacks: a larger one may have it. */
  public void remove(int hash) {
    forecaster.replay(false, (simulation, now) -> simulation.remove(this, hash));
  }

  /** Notes that every entry has gone. */
  public void clear() {
    forecaster.replay(
        false,
        (simulation, now) -> {
          simulation.groups.retire(this);
          simulation.sweepIfDue(now);
        });
  }

  /**
   * Takes other bounds. Reads under the old ones say nothing of those to come, and are forgotten.
   */
  public void setBounds(Bounds changed) {
    if (!changed.equals(bounds)) {
      forecaster.replay(false, (simulation, now) -> simulation.setBounds(this, changed, now));
      forecaster.restart();
    }
  }
}
