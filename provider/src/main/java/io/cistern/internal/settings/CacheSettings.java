package io.cistern.internal.settings;

import io.cistern.internal.support.Names;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import javax.cache.CacheException;

/** The settings whose keys match one cache's name. For each option the most specific one counts. */
public final class CacheSettings {
  private final String name;
  private final Map<SettingKey, Setting> applying;

  /**
   * How long entries last.
   *
   * @param idle whether a read, and not only a write, starts the time again
   */
  public record Lifetime(Duration duration, boolean idle) {}

  CacheSettings(String name, Map<SettingKey, Setting> applying) {
    this.name = name;
    this.applying = applying;
  }

  /** Returns the option's value, if it is set. */
  public <T> Optional<T> get(Option<T> option) {
    return setting(option).map(option::parse);
  }

  /** Returns the setting that decides the option. */
  public Optional<Setting> setting(Option<?> option) {
    return winner(option).map(this::settingOf);
  }

  /** Returns the setting that names this very cache, as opposed to a pattern or the defaults. */
  public Optional<Setting> exact(Option<?> option) {
    return winner(option).filter(SettingKey::isExact).map(this::settingOf);
  }

  /**
   * Returns these settings with only the first of any patterns that fit equally well, so that
   * asking for an option never throws. Patterns may disagree on an option that the cache does not
   * use.
   */
  public CacheSettings withoutTies() {
    var kept = new LinkedHashMap<>(applying);
    var seen = new HashSet<List<Object>>();
    kept.keySet().removeIf(key -> !seen.add(List.of(key.option(), key.specificity())));
    return new CacheSettings(name, kept);
  }

  /** Returns whether any setting names this very cache. */
  boolean hasExact() {
    return applying.keySet().stream().anyMatch(SettingKey::isExact);
  }

  /** Returns these settings without what patterns and the defaults say about the given options. */
  public CacheSettings onlyExactFor(List<Option<?>> options) {
    var kept = new LinkedHashMap<>(applying);
    kept.keySet().removeIf(key -> !key.isExact() && options.contains(key.option()));
    return new CacheSettings(name, kept);
  }

  /** Returns whichever of {@code ttl} and {@code tti} is set for the more specific name. */
  public Optional<Lifetime> lifetime() {
    Optional<SettingKey> ttl =
        winner(Option.TTL).filter(key -> !ValueParsers.isNone(settingOf(key)));
    Optional<SettingKey> tti =
        winner(Option.TTI).filter(key -> !ValueParsers.isNone(settingOf(key)));
    int lead = Integer.compare(specificity(tti), specificity(ttl));
    if (lead == 0 && ttl.isPresent() && tti.isPresent()) {
      throw tie(ttl.get(), tti.get());
    }
    boolean idle = lead > 0;
    return get(idle ? Option.TTI : Option.TTL)
        .flatMap(duration -> duration)
        .map(duration -> new Lifetime(duration, idle));
  }

  private Optional<SettingKey> winner(Option<?> option) {
    List<SettingKey> ranked =
        applying.keySet().stream()
            .filter(key -> key.option() == option)
            .sorted(Comparator.comparingInt(SettingKey::specificity).reversed())
            .toList();
    for (SettingKey rival : ranked) {
      SettingKey best = ranked.get(0);
      if (rival.specificity() == best.specificity()
          && !option.parse(settingOf(rival)).equals(option.parse(settingOf(best)))) {
        throw tie(best, rival);
      }
    }
    return ranked.stream().findFirst();
  }

  private static int specificity(Optional<SettingKey> key) {
    return key.map(SettingKey::specificity).orElse(Integer.MIN_VALUE);
  }

  private Setting settingOf(SettingKey key) {
    return Objects.requireNonNull(applying.get(key));
  }

  private CacheException tie(SettingKey one, SettingKey other) {
    return new CacheException(
        "The settings %s and %s fit cache %s equally well and disagree. Add one with its exact name."
            .formatted(settingOf(one), settingOf(other), Names.quote(name)));
  }
}
