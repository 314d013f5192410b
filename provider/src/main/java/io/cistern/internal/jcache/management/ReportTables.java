package io.cistern.internal.jcache.management;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.cistern.internal.report.CacheColumn;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.PoolReport;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.CompositeDataSupport;
import javax.management.openmbean.CompositeType;
import javax.management.openmbean.OpenDataException;
import javax.management.openmbean.OpenType;
import javax.management.openmbean.SimpleType;
import org.jspecify.annotations.Nullable;

/**
 * The tables of a pool's report in JMX's open types, which a console can show without Cistern's
 * classes.
 */
final class ReportTables {
  private static final Pattern WORD_START = Pattern.compile("(?:^|_)(.)");

  private ReportTables() {}

  static CompositeData[] forecastOf(PoolReport report) {
    return report.forecast().stream()
        .map(
            point ->
                new Row()
                    .add("Bytes", "A size of the pool", SimpleType.LONG, point.bytes())
                    .add("HitRatio", "From 0 to 1", SimpleType.DOUBLE, point.hitRatio())
                    .toData("Point"))
        .toArray(CompositeData[]::new);
  }

  static CompositeData[] cachesOf(PoolReport report) {
    return report.caches().stream().map(ReportTables::rowOf).toArray(CompositeData[]::new);
  }

  private static CompositeData rowOf(PoolReport.Cache cache) {
    Row row =
        new Row()
            .add("Name", "The cache's name", SimpleType.STRING, cache.name())
            .add(
                "Manager",
                "The manager or API that it belongs to",
                SimpleType.STRING,
                cache.owner())
            .add(
                "Settings",
                "Its settings, and where each came from",
                SimpleType.STRING,
                String.join("\n", linesOf(cache.settings())));
    for (CacheColumn column : CacheColumn.values()) {
      Number value = column.of(cache.figures());
      String name =
          WORD_START
              .matcher(column.name().toLowerCase(Locale.ROOT))
              .replaceAll(start -> start.group(1).toUpperCase(Locale.ROOT));
      boolean isFraction =
          column == CacheColumn.RECENT_HIT_RATIO || column == CacheColumn.MEAN_LOAD_MILLIS;
      row.add(name, column.meaning(), isFraction ? SimpleType.DOUBLE : SimpleType.LONG, value);
    }
    return row.toData("Cache");
  }

  static String[] linesOf(List<EffectiveSetting> settings) {
    return settings.stream()
        .map(each -> each.name() + " = " + each.value() + " (" + each.origin() + ")")
        .toArray(String[]::new);
  }

  /** One row under construction. */
  private static final class Row {
    private final Map<String, @Nullable Object> values = new LinkedHashMap<>();
    private final List<String> meanings = new ArrayList<>();
    private final List<OpenType<?>> types = new ArrayList<>();

    @CanIgnoreReturnValue
    Row add(String name, String meaning, OpenType<?> type, @Nullable Object value) {
      values.put(name, value);
      meanings.add(meaning);
      types.add(type);
      return this;
    }

    CompositeData toData(String kind) {
      String[] names = values.keySet().toArray(String[]::new);
      try {
        var type =
            new CompositeType(
                kind,
                kind,
                names,
                meanings.toArray(String[]::new),
                types.toArray(OpenType<?>[]::new));
        return new CompositeDataSupport(type, names, values.values().toArray());
      } catch (OpenDataException e) {
        throw new IllegalStateException("A figure does not have the type of its column", e);
      }
    }
  }
}
