package io.cistern.internal.jcache.management;

import io.cistern.Stats;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolSettings;
import io.cistern.internal.engine.Reports;
import io.cistern.internal.report.PoolReport;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.DynamicMBean;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanOperationInfo;
import javax.management.MBeanParameterInfo;
import javax.management.ReflectionException;
import javax.management.openmbean.CompositeData;
import org.jspecify.annotations.Nullable;

/**
 * A pool's settings, statistics and report, and the changes that an operator can make. It is
 * dynamic because a management interface would have to be exported, and so be one more public type.
 */
public final class PoolBean implements DynamicMBean {
  private record Reading(Class<?> type, String meaning, Supplier<Object> value) {}

  private static final MBeanOperationInfo RESIZE =
      new MBeanOperationInfo(
          "resize",
          "Changes Size, evicting what no longer fits",
          new MBeanParameterInfo[] {new MBeanParameterInfo("bytes", "long", "Up to MaxSize")},
          "void",
          MBeanOperationInfo.ACTION);

  private static final MBeanOperationInfo HIT_RATIO_AT =
      new MBeanOperationInfo(
          "hitRatioAt",
          "Forecasts the hit ratio at another size, 0 to 1, or gives NaN",
          new MBeanParameterInfo[] {
            new MBeanParameterInfo("bytes", "long", "A quarter to four times Size")
          },
          "double",
          MBeanOperationInfo.INFO);

  private static final MBeanOperationInfo CHANGE_SETTING =
      new MBeanOperationInfo(
          "changeSetting",
          "Changes a setting of every JCache cache of this name, until it closes",
          new MBeanParameterInfo[] {
            new MBeanParameterInfo("cache", String.class.getName(), "The cache's exact name"),
            new MBeanParameterInfo(
                "setting", String.class.getName(), "ttl, tti, min-size or max-size"),
            new MBeanParameterInfo("value", String.class.getName(), "Such as 10m, 64MiB or none")
          },
          "void",
          MBeanOperationInfo.ACTION);

  private final Map<String, Reading> readings = new LinkedHashMap<>();
  private final Engine pool;

  public PoolBean(Engine pool) {
    this.pool = pool;
    PoolSettings settings = pool.settings();
    Reports reports = pool.reports();
    readings.put("Size", new Reading(long.class, "Bytes that the pool may hold now", pool::size));
    readings.put("MaxSize", new Reading(long.class, "Bytes that it may grow to", settings::size));
    readings.put(
        "HotSize", new Reading(long.class, "Heap that hot values may take", settings::hotSize));
    readings.put(
        "Backing", new Reading(String.class, "RAM, or the pool's path", settings::backing));
    readings.put(
        "Eviction", new Reading(String.class, "The eviction order", settings.eviction()::name));
    readings.put(
        "HitRatio",
        new Reading(
            double.class, "Share of reads that hit, 0 to 1", () -> pool.stats().hitRatio()));
    add("PoolBytes", "Bytes in use: keys, values, headers and index", Stats::poolBytes);
    add("HeapBytes", "Estimated heap used for bookkeeping", Stats::heapBytes);
    add("HotBytes", "Estimated heap used for hot values", Stats::hotBytes);
    add("FreeRuns", "Separate stretches of free space", Stats::freeRuns);
    add("Entries", "Entries held", Stats::entries);
    add("Puts", "Entries stored", Stats::puts);
    add("Gets", "Reads", Stats::gets);
    add("Hits", "Reads that found their key", Stats::hits);
    add("HotHits", "Hits that a hot value served", Stats::hotHits);
    add("Misses", "Reads that did not find their key", Stats::misses);
    add("Evictions", "Entries dropped to make room", Stats::evictions);
    add("Expirations", "Entries dropped because their time was up", Stats::expirations);
    add("Refusals", "Puts that could not be stored", Stats::refusals);
    readings.put(
        "RecentHitRatio",
        new Reading(
            double.class,
            "HitRatio over the last ten to fifteen minutes, or NaN",
            () -> reports.recentHitRatio().orElse(Double.NaN)));
    readings.put(
        "Advice",
        new Reading(
            String.class, "What the forecast says of Size", () -> reports.report().advice()));
    addTable("Forecast", "The hit ratio at other sizes", ReportTables::forecastOf);
    addTable("Caches", "Each cache's figures and settings", ReportTables::cachesOf);
    readings.put(
        "Settings",
        new Reading(
            String[].class,
            "The pool's settings, and where each came from",
            () -> ReportTables.linesOf(reports.report().settings())));
    readings.put(
        "UnmatchedSettings",
        new Reading(
            String[].class,
            "The settings that have matched no cache",
            () -> ReportTables.linesOf(reports.report().unmatched())));
  }

  private void addTable(String name, String meaning, Function<PoolReport, CompositeData[]> rows) {
    readings.put(
        name,
        new Reading(CompositeData[].class, meaning, () -> rows.apply(pool.reports().report())));
  }

  private void add(String name, String meaning, ToLongFunction<Stats> count) {
    readings.put(name, new Reading(long.class, meaning, () -> count.applyAsLong(pool.stats())));
  }

  @Override
  public Object getAttribute(String name) throws AttributeNotFoundException {
    Reading reading = readings.get(name);
    if (reading == null) {
      throw new AttributeNotFoundException("A pool's attributes are " + readings.keySet());
    }
    return reading.value().get();
  }

  @Override
  public AttributeList getAttributes(String[] names) {
    var found = new AttributeList();
    for (String name : names) {
      Reading reading = readings.get(name);
      if (reading != null) {
        found.add(new Attribute(name, reading.value().get()));
      }
    }
    return found;
  }

  @Override
  public void setAttribute(Attribute attribute) throws AttributeNotFoundException {
    throw new AttributeNotFoundException("A pool's attributes are read-only");
  }

  @Override
  public AttributeList setAttributes(AttributeList attributes) {
    return new AttributeList();
  }

  @Override
  public @Nullable Object invoke(
      String action, Object @Nullable [] arguments, String @Nullable [] signature)
      throws ReflectionException {
    Object[] given = arguments == null ? new Object[0] : arguments;
    if (given.length == 1 && given[0] instanceof Long bytes && RESIZE.getName().equals(action)) {
      pool.resize(bytes);
      return null;
    } else if (given.length == 1
        && given[0] instanceof Long bytes
        && HIT_RATIO_AT.getName().equals(action)) {
      return pool.hitRatioAt(bytes).orElse(Double.NaN);
    } else if (given.length == 3
        && given[0] instanceof String cache
        && given[1] instanceof String setting
        && given[2] instanceof String value
        && CHANGE_SETTING.getName().equals(action)) {
      pool.reports().inventory.change(cache, setting, value);
      return null;
    }
    throw new ReflectionException(
        new NoSuchMethodException(action),
        "A pool's operations are resize(long), hitRatioAt(long) and changeSetting(String, String, String)");
  }

  @Override
  public MBeanInfo getMBeanInfo() {
    var attributes =
        readings.entrySet().stream()
            .map(entry -> describe(entry.getKey(), entry.getValue()))
            .toArray(MBeanAttributeInfo[]::new);
    return new MBeanInfo(
        getClass().getName(),
        "A Cistern pool",
        attributes,
        null,
        new MBeanOperationInfo[] {RESIZE, HIT_RATIO_AT, CHANGE_SETTING},
        null);
  }

  private static MBeanAttributeInfo describe(String name, Reading reading) {
    return new MBeanAttributeInfo(
        name, reading.type().getName(), reading.meaning(), true, false, false);
  }
}
