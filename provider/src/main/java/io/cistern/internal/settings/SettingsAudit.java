package io.cistern.internal.settings;

import io.cistern.internal.settings.Settings.Target;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps track of the settings that have had no effect, and warns of each once.
 *
 * <p>There is one for each pool, because a framework gives the same settings to several managers
 * that share a pool, and each creates only some of the caches. It keeps no list of caches, so its
 * size depends on the settings alone. It logs under no lock.
 */
public final class SettingsAudit {
  /** Bounds both the heap and the log of an application that creates caches without end. */
  private static final int MOST_WARNINGS = 1000;

  /** A cache name or pattern in the settings that no cache has matched so far. */
  private static final class Unmatched {
    final Target target;
    final String simplified;
    final List<Setting> settings;
    @Nullable String similarCache;

    Unmatched(Target target, List<Setting> settings) {
      this.target = target;
      this.settings = settings;
      simplified = SimilarNames.simplify(target.pattern());
    }

    String describe(String problem) {
      String cure =
          similarCache == null
              ? "Check the name against getCacheNames(), or remove the setting. If this run merely"
                  + " did not use that cache, nothing is wrong."
              : "If you meant the cache %s, correct the name.".formatted(Names.quote(similarCache));
      return "No cache %s %s, so %s had no effect. %s"
          .formatted(
              problem,
              Names.quote(target.pattern()),
              settings.stream().map(Setting::toString).collect(Collectors.joining(" and ")),
              cure);
    }
  }

  private final Set<Target> known = new HashSet<>();
  private final Map<Target, Unmatched> unmatched = new LinkedHashMap<>();

  /** Those that have been warned of as likely typos. They too have yet to be matched. */
  private final Map<Target, Unmatched> suspects = new LinkedHashMap<>();

  private final Set<Setting> used = new HashSet<>();
  private final Map<Setting, String> skipped = new LinkedHashMap<>();
  private final Set<String> warned = new HashSet<>();

  /** Takes note of the settings of a manager that joins the pool. */
  public void add(Settings settings) {
    synchronized (this) {
      settings
          .byTarget()
          .forEach(
              (target, given) -> {
                if (known.add(target)) {
                  unmatched.put(target, new Unmatched(target, given));
                }
              });
    }
    if (settings.all(Option.SHARED).isEmpty()) {
      Option.OF_REDIS.stream()
          .flatMap(option -> settings.ofPool(option).stream())
          .findFirst()
          .map(
              "The setting %s has no effect, since no cache is shared. Set cistern.caches.NAME.shared=true."
                  ::formatted)
          .filter(this::isNew)
          .ifPresent(Warnings::ofSettings);
    }
  }

  /** Takes note of a cache, and warns of the unmatched names that look like a typo for its name. */
  public void noteCache(String name, CacheSettings settings) {
    String normalized = SettingKey.normalize(name);
    String simplified = SimilarNames.simplify(normalized);
    String loosened = SettingKey.loosen(normalized);
    List<String> warnings = new ArrayList<>();
    synchronized (this) {
      suspects
          .keySet()
          .removeIf(
              target ->
                  SettingKey.matches(target.pattern(), target.loose() ? loosened : normalized));
      for (var each = unmatched.values().iterator(); each.hasNext(); ) {
        Unmatched candidate = each.next();
        boolean loose = candidate.target.loose();
        if (SettingKey.matches(candidate.target.pattern(), loose ? loosened : normalized)) {
          each.remove();
        } else if (SimilarNames.resembles(candidate.simplified, loose ? loosened : simplified)) {
          candidate.similarCache = name;
          // If the settings name this cache too, the other name is likely a cache yet to come.
          if (!settings.hasExact()) {
            warnings.add(candidate.describe("so far matches"));
            suspects.put(candidate.target, candidate);
            each.remove();
          }
        }
      }
    }
    warnings.forEach(Warnings::ofSettings);
  }

  /** Takes note that a default or a pattern applied to a cache. */
  public synchronized void noteUsed(Setting setting) {
    used.add(setting);
    skipped.remove(setting);
  }

  /** Takes note that a default or a pattern skipped a cache. The reason includes the cure. */
  public synchronized void noteSkipped(Setting setting, String reason) {
    if (!used.contains(setting)) {
      skipped.put(setting, reason);
    }
  }

  /**
   * Returns the settings that no cache has matched so far, and those that have skipped every cache.
   */
  public synchronized List<Setting> unmatched() {
    return Stream.concat(
            Stream.concat(unmatched.values().stream(), suspects.values().stream())
                .flatMap(each -> each.settings.stream()),
            skipped.keySet().stream())
        .distinct()
        .toList();
  }

  /** Returns whether a warning on this subject is the first, and so should be logged. */
  public synchronized boolean isNew(String subject) {
    return warned.size() < MOST_WARNINGS && warned.add(subject);
  }

  /** Warns of whatever has still had no effect. Call it when the pool's last manager closes. */
  public void report(System.Logger logger) {
    List<String> warnings = new ArrayList<>();
    synchronized (this) {
      unmatched.values().forEach(each -> warnings.add(each.describe("ever matched")));
      skipped.forEach(
          (setting, reason) ->
              warnings.add("The setting %s applied to no cache. %s".formatted(setting, reason)));
    }
    warnings.forEach(warning -> logger.log(System.Logger.Level.WARNING, warning));
  }
}
