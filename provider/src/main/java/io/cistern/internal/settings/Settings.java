package io.cistern.internal.settings;

import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * The settings of one cache manager. The sources are merged first, each later one winning key by
 * key; only then is the most specific key for a cache picked. Every key and value that survives the
 * merge is checked at once, whether or not a cache will ever use it.
 */
public final class Settings {
  /** A line of a file or the name of a variable, as Cistern and Spring give them in an origin. */
  private static final Pattern PLACE =
      Pattern.compile(
          ",? line \\d+$|^line \\d+ of | - \\d+:\\d+$|(?<=^environment variable) .*|^.* from property source ");

  private final Map<SettingKey, Setting> merged = new LinkedHashMap<>();

  /** For each key, the index of the source that it came from. A higher index wins. */
  private final Map<SettingKey, Integer> ranks = new HashMap<>();

  private final List<SettingKey> patterns = new ArrayList<>();

  /** Reads every source, or throws a {@code CacheException} that names the bad setting. */
  public static Settings read(
      URI uri,
      ClassLoader loader,
      Map<String, String> environment,
      Properties system,
      Properties given) {
    return read(
        uri,
        loader,
        List.of(
            EnvironmentVariables.read(environment),
            fromProperties(system, "system property"),
            fromProperties(given, "properties given to getCacheManager")));
  }

  /** Reads the settings files, and then the caller's sources. A later source wins. */
  public static Settings read(URI uri, ClassLoader loader, List<List<Setting>> others) {
    var sources =
        new ArrayList<>(
            List.of(SettingsFile.onClassPath(loader), SettingsFile.namedBy(uri, loader)));
    sources.addAll(others);
    return new Settings(sources);
  }

  /** Returns the {@code cistern.*} keys of some properties as a source, unchecked. */
  public static List<Setting> fromProperties(Properties properties, String origin) {
    var values = new TreeMap<String, String>();
    for (String name : properties.stringPropertyNames()) {
      values.put(name, properties.getProperty(name, ""));
    }
    // stringPropertyNames leaves out a number or a path that was given to put.
    properties.forEach((key, value) -> values.put(key.toString(), value.toString()));
    return values.entrySet().stream()
        .filter(entry -> SettingKey.startsWith(UserText.trim(entry.getKey()), SettingKey.PREFIX))
        .map(entry -> new Setting(entry.getKey(), entry.getValue(), origin))
        .toList();
  }

  Settings(List<List<Setting>> sources) {
    for (int rank = 0; rank < sources.size(); rank++) {
      for (Map.Entry<SettingKey, Setting> entry : index(sources.get(rank)).entrySet()) {
        merged.put(entry.getKey(), entry.getValue());
        ranks.put(entry.getKey(), rank);
      }
    }
    merged.forEach(
        (key, setting) -> {
          key.option().parse(setting);
          if (!key.isExact() && Option.OF_CACHE.contains(key.option())) {
            patterns.add(key);
          }
          if (key.option() == Option.TTL) {
            rejectBoth(setting, new SettingKey(Option.TTI, key.pattern(), key.loose()));
          }
        });
  }

  /** Returns the setting of an option that is not a cache's: the pool's, Redis's or Spring's. */
  public Optional<Setting> ofPool(Option<?> option) {
    return Optional.ofNullable(merged.get(new SettingKey(option, "")));
  }

  /** Returns the value of an option that is not a cache's, if it is set. */
  public <T> Optional<T> get(Option<T> option) {
    return ofPool(option).map(option::parse);
  }

  /** Returns the settings that apply to the cache of this name. */
  public CacheSettings ofCache(String name) {
    String normalized = SettingKey.normalize(name);
    var applying = new LinkedHashMap<SettingKey, Setting>();
    for (SettingKey key : patterns) {
      if (key.matches(normalized)) {
        applying.put(key, merged.get(key));
      }
    }
    String loosened = SettingKey.loosen(normalized);
    for (Option<?> option : Option.OF_CACHE) {
      var exact = new SettingKey(option, normalized);
      var loose = new SettingKey(option, loosened, true);
      SettingKey key =
          ranks.getOrDefault(loose, -1) > ranks.getOrDefault(exact, -1) ? loose : exact;
      if (merged.containsKey(key)) {
        applying.put(key, merged.get(key));
      }
    }
    return new CacheSettings(name, applying);
  }

  /** Returns every setting of an option, whichever caches it applies to. */
  public List<Setting> all(Option<?> option) {
    return merged.entrySet().stream()
        .filter(entry -> entry.getKey().option() == option)
        .map(Map.Entry::getValue)
        .toList();
  }

  /** Returns where the settings in force came from, without their places in those sources. */
  public List<String> sources() {
    return merged.values().stream()
        .map(setting -> PLACE.matcher(setting.origin()).replaceAll(""))
        .distinct()
        .toList();
  }

  /** The name or pattern of some keys, as in {@link SettingKey}. */
  record Target(String pattern, boolean loose) {}

  /** Returns the settings under each cache name or pattern. */
  Map<Target, List<Setting>> byTarget() {
    var grouped = new LinkedHashMap<Target, List<Setting>>();
    merged.forEach(
        (key, setting) ->
            grouped
                .computeIfAbsent(
                    new Target(key.pattern(), key.loose()), unused -> new ArrayList<>())
                .add(setting));
    grouped.remove(new Target("", false));
    return grouped;
  }

  private static Map<SettingKey, Setting> index(List<Setting> source) {
    var index = new LinkedHashMap<SettingKey, Setting>();
    for (Setting raw : source) {
      var setting =
          new Setting(
              UserText.unquote(raw.key()),
              UserText.unquote(raw.value()),
              raw.origin(),
              raw.looseName());
      SettingKey key = SettingKey.of(setting);
      Setting earlier = index.put(key, setting);
      if (earlier != null && !earlier.value().equals(setting.value())) {
        throw setting.invalid("it contradicts " + earlier + "; keep one of them");
      }
    }
    return index;
  }

  private void rejectBoth(Setting ttl, SettingKey ttiKey) {
    Setting tti = merged.get(ttiKey);
    if (tti != null && !ValueParsers.isNone(ttl) && !ValueParsers.isNone(tti)) {
      throw ttl.invalid(
          "a cache has ttl or tti, not both, and there is also " + tti + "; set one to none");
    }
  }
}
