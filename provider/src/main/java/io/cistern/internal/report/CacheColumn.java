package io.cistern.internal.report;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The figures that the page and the MBean show for each cache. */
public enum CacheColumn {
  USED_BYTES(
      "Size",
      "Its keys, values and index in the pool",
      each -> each.stats().poolBytes(),
      bytes -> Units.size(bytes.longValue())),
  ENTRIES("Entries", "Entries held", each -> each.stats().entries()),
  READS("Reads", "Hits and misses since it was created", each -> each.stats().gets()),
  RECENT_HIT_RATIO(
      "Recent hits",
      "Its hit ratio over the last ten to fifteen minutes",
      CacheFigures::recentHitRatio,
      ratio -> Units.percent(ratio.doubleValue())),
  HOT_HITS(
      "Hot hits", "Hits that a decoded copy on the heap served", each -> each.stats().hotHits()),
  EVICTIONS("Evictions", "Entries dropped to make room", each -> each.stats().evictions()),
  EVICTED_AFTER_MILLIS(
      "Evicted after",
      "How long the latest evicted entries had lain unused, at the least",
      CacheFigures::evictedAfterMillis,
      CacheColumn::time),
  EXPIRATIONS(
      "Expirations",
      "Entries dropped because their time was up",
      each -> each.stats().expirations()),
  MEAN_LOAD_MILLIS(
      "Load time",
      "The mean time of its loader, or of a method with sync = true",
      each -> each.activity().meanLoadMillis(),
      CacheColumn::time),
  LOAD_FAILURES("Failed loads", "Loads that threw", each -> each.activity().loadFailures()),
  BY_REFERENCE(
      "By reference",
      "Entries on the heap, by choice or because they cannot be copied",
      each -> each.activity().byReference()),
  WRITE_BACKLOG(
      "Writes waiting",
      "Keys that write-behind has yet to write",
      each -> each.activity().writeBacklog()),
  WRITE_FAILURES(
      "Failed writes",
      "Calls of the write-behind writer that threw",
      each -> each.activity().writeFailures());

  final String title;
  private final String meaning;

  @SuppressWarnings("ImmutableEnumChecker") // The functions have no state.
  private final Function<CacheFigures, @Nullable Number> figure;

  @SuppressWarnings("ImmutableEnumChecker") // Likewise.
  private final Function<Number, String> format;

  CacheColumn(String title, String meaning, Function<CacheFigures, @Nullable Number> figure) {
    this(title, meaning, figure, number -> Units.count(number.longValue()));
  }

  CacheColumn(
      String title,
      String meaning,
      Function<CacheFigures, @Nullable Number> figure,
      Function<Number, String> format) {
    this.title = title;
    this.meaning = meaning;
    this.figure = figure;
    this.format = format;
  }

  private static String time(Number millis) {
    return Units.time(millis.doubleValue());
  }

  public String meaning() {
    return meaning;
  }

  /** Returns null if the figure is not known. */
  public @Nullable Number of(CacheFigures figures) {
    return figure.apply(figures);
  }

  String show(Number value) {
    return format.apply(value);
  }

  /** Returns whether anything but zero deserves a look. */
  boolean isTrouble() {
    return this == LOAD_FAILURES || this == WRITE_FAILURES;
  }
}
