package io.cistern.internal.settings;

import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads settings from environment variables. A dash in a key is an underscore or, as in Spring
 * Boot, left out: {@code CISTERN_DEFAULTS_MAX_SIZE} or {@code CISTERN_DEFAULTS_MAXSIZE}. The
 * elements of a list may have a variable each, ending in {@code _0}, {@code _1} and so on.
 */
public final class EnvironmentVariables {
  private static final Pattern VARIABLE =
      Pattern.compile("CISTERN_(POOL|DEFAULTS|CACHES|REDIS|SPRING)_(.*?)(_\\d+_?)?");

  /** Kubernetes makes these for a service, which may well be named cistern-redis. */
  private static final Pattern KUBERNETES_SERVICE =
      Pattern.compile("(.*_)?(PORT(_\\d+_[A-Z]+(_(PROTO|PORT|ADDR))?)?|SERVICE_(HOST|PORT_.+))");

  private EnvironmentVariables() {}

  /** Returns whether a variable of this name is, or seems to be meant as, a setting. */
  public static boolean isSetting(String name) {
    return (VARIABLE.matcher(name).matches() && !isKubernetesService(name)) || isNearMiss(name);
  }

  /** Returns the settings among the variables, unchecked, and warns of near misses. */
  public static List<Setting> read(Map<String, String> variables) {
    var settings = new LinkedHashMap<String, Setting>();
    new TreeMap<>(variables)
        .forEach(
            (name, value) -> {
              Matcher parts = VARIABLE.matcher(name);
              if (parts.matches() && !isKubernetesService(name)) {
                String origin = "environment variable " + Names.quote(name);
                String key =
                    keyOf(UserText.lowerCase(parts.group(1)), UserText.lowerCase(parts.group(2)));
                settings.merge(
                    parts.group(3) == null ? name : key,
                    new Setting(key, value, origin, /* looseName= */ true),
                    Setting::plus);
              } else if (isNearMiss(name)) {
                Warnings.ofSettings(
                    ("The environment variable %s is not a setting, and has no effect. Settings begin"
                            + " with CISTERN_POOL_, CISTERN_DEFAULTS_, CISTERN_CACHES_, CISTERN_REDIS_"
                            + " or CISTERN_SPRING_.")
                        .formatted(Names.quote(name)));
              }
            });
    return List.copyOf(settings.values());
  }

  /** Unrelated variables may start with CISTERN_, so a near miss must also end in an option. */
  private static boolean isNearMiss(String name) {
    return name.startsWith("CISTERN_")
        && !isKubernetesService(name)
        && Stream.of(Option.OF_POOL, Option.OF_CACHE, Option.OF_REDIS, Option.OF_SPRING)
            .flatMap(List::stream)
            .anyMatch(option -> SettingKey.loosen(name).endsWith(SettingKey.loosen(option.name())));
  }

  private static boolean isKubernetesService(String name) {
    return name.matches("CISTERN_(POOL|DEFAULTS|REDIS)_(PORT|SERVICE_).*")
        || (KUBERNETES_SERVICE.matcher(name).matches()
            && cacheKeyOf(UserText.lowerCase(name)) == null);
  }

  private static String keyOf(String scope, String words) {
    if (scope.equals("caches")) {
      String key = cacheKeyOf(words);
      // If no known option ends the name, the last word is used as one, and is rejected later.
      return SettingKey.PREFIX
          + "caches."
          + (key != null ? key : words.replaceFirst("_([^_]*)$", ".$1"));
    }
    String prefix = SettingKey.PREFIX + scope + ".";
    return prefix + optionOf(words, SettingKey.optionsOf(prefix)).orElse(words.replace('_', '-'));
  }

  /** Splits words such as {@code order_lines_max_size} into a cache's name and an option. */
  private static @Nullable String cacheKeyOf(String words) {
    for (int at = words.indexOf('_', 1); at > 0; at = words.indexOf('_', at + 1)) {
      Optional<String> option = optionOf(words.substring(at + 1), Option.OF_CACHE);
      if (option.isPresent()) {
        return words.substring(0, at) + "." + option.get();
      }
    }
    return null;
  }

  private static Optional<String> optionOf(String words, List<Option<?>> options) {
    return options.stream()
        .map(Option::name)
        .filter(name -> SettingKey.loosen(name).equals(SettingKey.loosen(words)))
        .findFirst();
  }
}
