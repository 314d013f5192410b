package io.cistern.internal.report;

import io.cistern.Stats;
import java.util.List;

/** An open cache, as a pool's {@link Inventory} sees it. */
public interface ReportedCache {
  String name();

  /** Returns the manager or the API that the cache belongs to. */
  String owner();

  /** Returns its counts. It does not throw once the cache has closed. */
  Stats stats();

  /**
   * Returns {@link CacheFigures#evictedAfterMillis}, or -1, for counts that {@link #stats} gave.
   */
  long evictedAfterMillis(Stats stats);

  CacheFigures.Activity activity();

  List<EffectiveSetting> settings();

  /**
   * Changes a setting to a value as a settings file would give it.
   *
   * @throws IllegalArgumentException if that cannot be done
   */
  void change(String setting, String value);
}
