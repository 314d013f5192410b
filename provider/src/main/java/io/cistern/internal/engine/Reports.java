package io.cistern.internal.engine;

import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.internal.engine.forecast.Forecaster;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.engine.state.StatsSnapshot;
import io.cistern.internal.report.Advice;
import io.cistern.internal.report.CacheFigures;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.Inventory;
import io.cistern.internal.report.PoolReport;
import io.cistern.internal.report.PoolReport.Point;
import io.cistern.internal.report.RecentPeriods;
import io.cistern.internal.report.ReportedCache;
import io.cistern.internal.report.Units;
import io.cistern.internal.support.Names;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.LongToDoubleFunction;
import java.util.function.Supplier;

/** A pool's forecast and its inventory of caches, and the report that is made of them. */
public final class Reports {
  public final Inventory inventory;
  final Forecaster forecaster;
  private final Pool pool;
  private final PoolSettings settings;

  Reports(Pool pool, PoolSettings settings, PoolState state) {
    this.pool = pool;
    this.settings = settings;
    var periods = new RecentPeriods(state.now(), this::endPeriod);
    inventory = new Inventory(() -> periods.advance(state.now()));
    forecaster =
        new Forecaster(
            settings.forecasts(),
            settings.eviction(),
            state::now,
            state.memory::size,
            pool::stats,
            periods);
  }

  private void endPeriod() {
    forecaster.endPeriod();
    inventory.endPeriod();
  }

  OptionalDouble hitRatioAt(long bytes) {
    long size = pool.size();
    LongToDoubleFunction curve = bytes < size / 4 || bytes > 4 * size ? null : forecaster.curve();
    return curve == null ? OptionalDouble.empty() : OptionalDouble.of(curve.applyAsDouble(bytes));
  }

  public OptionalDouble recentHitRatio() {
    return forecaster.recentHitRatio();
  }

  /** Lists a cache that has no manager, until its keyspace closes. */
  public void list(
      Keyspace keyspace, String name, String owner, Supplier<List<EffectiveSetting>> given) {
    Inventory.Listing listing = inventory.listingOf(new Unmanaged(keyspace, name, owner, given));
    keyspace.listing = listing;
    inventory.add(listing);
  }

  public PoolReport report() {
    long size = pool.size();
    Stats stats = pool.stats();
    LongToDoubleFunction curve = forecaster.curve();
    List<Point> forecast =
        curve == null
            ? List.of()
            : PoolReport.MULTIPLES.stream()
                .map(multiple -> (long) (multiple * size))
                .map(bytes -> new Point(bytes, curve.applyAsDouble(bytes)))
                .toList();
    OptionalDouble recent = recentHitRatio();
    Inventory.Origin origin = inventory.origin();
    List<PoolReport.Cache> caches = caches();
    return new PoolReport(
        origin == null ? "unnamed" : origin.name(),
        size,
        settings.backing(),
        stats,
        recent.isPresent() ? recent.getAsDouble() : null,
        forecast,
        settings.forecasts() ? Advice.of(forecast, stats.poolBytes(), caches) : Advice.OFF,
        origin == null ? settingsInCode() : origin.settings(valuesOf(settings)),
        origin == null ? List.of() : origin.unmatched(),
        caches);
  }

  /** Returns the caches, the largest first. */
  private List<PoolReport.Cache> caches() {
    return inventory.listings().stream()
        .map(
            each ->
                new PoolReport.Cache(
                    each.cache().name(),
                    each.cache().owner(),
                    each.figures(),
                    each.cache().settings()))
        .sorted(
            Comparator.<PoolReport.Cache>comparingLong(
                    cache -> -cache.figures().stats().poolBytes())
                .thenComparing(PoolReport.Cache::name))
        .toList();
  }

  private List<EffectiveSetting> settingsInCode() {
    Map<String, String> defaults =
        valuesOf(
            new PoolSettings(
                PoolSettings.defaultSize(), null, 0, Eviction.ADAPTIVE, System::nanoTime));
    return valuesOf(settings).entrySet().stream()
        .map(
            each ->
                EffectiveSetting.inCode(
                    each.getKey(), each.getValue(), defaults.getOrDefault(each.getKey(), "")))
        .toList();
  }

  private static Map<String, String> valuesOf(PoolSettings settings) {
    var values = new LinkedHashMap<String, String>();
    values.put("size", Units.size(settings.size()));
    values.put("min-size", Units.limit(settings.minSize()));
    values.put("path", Objects.toString(settings.path(), "none"));
    values.put("extent-size", Units.size(settings.extentSize()));
    values.put("eviction", settings.eviction().name().toLowerCase(Locale.ROOT));
    values.put("hot-size", Units.limit(settings.hotSize()));
    values.put("forecast", String.valueOf(settings.forecasts()));
    values.put("persistent", String.valueOf(settings.persistence() != null));
    return values;
  }

  /** A cache of bytes or of blocks. */
  private record Unmanaged(
      Keyspace keyspace, String name, String owner, Supplier<List<EffectiveSetting>> given)
      implements ReportedCache {
    @Override
    public List<EffectiveSetting> settings() {
      return given.get();
    }

    @Override
    public Stats stats() {
      return keyspace.stats();
    }

    @Override
    public long evictedAfterMillis(Stats stats) {
      return StatsSnapshot.evictedAfterMillis(stats);
    }

    @Override
    public CacheFigures.Activity activity() {
      return CacheFigures.Activity.NONE;
    }

    @Override
    public void change(String setting, String value) {
      throw new IllegalArgumentException(
          "Cache %s belongs to %s, and keeps the settings that it was created with."
              .formatted(Names.quote(name), owner));
    }
  }
}
