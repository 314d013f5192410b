package io.cistern.internal.settings;

import io.cistern.internal.support.Names;
import java.text.Normalizer;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The meaning of a setting's key. Letter case matters only in the name of a cache.
 *
 * @param pattern the caches it applies to, in which {@code *} stands for any text; empty for the
 *     pool, for Redis, for Spring and for the defaults
 * @param loose whether the pattern is a {@linkplain #loosen loosened} name, which stands for every
 *     name that loosens to it
 */
record SettingKey(Option<?> option, String pattern, boolean loose) {
  static final String PREFIX = "cistern.";

  private static final String POOL = "cistern.pool.";
  private static final String DEFAULTS = "cistern.defaults.";
  private static final String CACHES = "cistern.caches.";
  private static final String REDIS = "cistern.redis.";
  private static final String SPRING = "cistern.spring.";
  private static final int LONGEST = 2000;
  private static final Pattern NOT_LETTERS = Pattern.compile("[^\\p{L}\\p{N}]");

  /** What other caches call our options. The nearest key by spelling would be the wrong one. */
  private static final Map<String, String> SYNONYMS =
      Map.of(
          "expireafterwrite", "ttl",
          "timetolive", "ttl",
          "expireafteraccess", "tti",
          "timetoidle", "tti",
          "maximumsize", "max-entries",
          "maximumweight", "max-size",
          "recordstats", "statistics");

  SettingKey(Option<?> option, String pattern) {
    this(option, pattern, false);
  }

  /** Returns what the setting's key means, or throws naming the nearest valid key. */
  static SettingKey of(Setting setting) {
    String key = setting.key();
    if (key.length() > LONGEST) {
      throw setting.unusable("is longer than " + LONGEST + " characters. Is it the right file?");
    }
    int dot = key.lastIndexOf('.');
    String scope = key.substring(0, dot + 1);
    String last = UserText.lowerCase(key.substring(dot + 1));
    boolean named = startsWith(scope, CACHES) && dot > CACHES.length();
    String name = named ? normalize(key.substring(CACHES.length(), dot)) : "";
    for (Option<?> option : optionsOf(named ? DEFAULTS : scope)) {
      if (option.name().equals(last)) {
        return setting.looseName() && !loosen(name).isEmpty()
            ? new SettingKey(option, loosen(name), true)
            : new SettingKey(option, name);
      }
    }
    String nearest = nearest(setting.shownKey());
    throw setting.unusable("is unknown. The nearest valid key is " + Names.quote(nearest) + ".");
  }

  /** Returns the options that may follow a prefix such as {@code cistern.pool.}. */
  static List<Option<?>> optionsOf(String scope) {
    return switch (UserText.lowerCase(scope)) {
      case POOL -> Option.OF_POOL;
      case DEFAULTS -> Option.OF_CACHE;
      case REDIS -> Option.OF_REDIS;
      case SPRING -> Option.OF_SPRING;
      default -> List.of();
    };
  }

  /** Keeps only a name's letters and digits, in lower case, as an environment variable does. */
  static String loosen(String name) {
    return NOT_LETTERS.matcher(UserText.lowerCase(name)).replaceAll("");
  }

  /** Editors and file systems disagree on whether an accented letter is one character or two. */
  static String normalize(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFC);
  }

  static boolean startsWith(String text, String prefix) {
    return text.regionMatches(true, 0, prefix, 0, prefix.length());
  }

  /** Returns whether the key applies to the cache of this normalized name. */
  boolean matches(String name) {
    return pattern.isEmpty() || matches(pattern, loose && isExact() ? loosen(name) : name);
  }

  static boolean matches(String pattern, String name) {
    if (pattern.indexOf('*') < 0) {
      return pattern.equals(name);
    }
    String[] parts = pattern.split("\\*", -1);
    if (!name.startsWith(parts[0])) {
      return false;
    }
    int at = parts[0].length();
    for (int i = 1; i < parts.length - 1; i++) {
      int found = name.indexOf(parts[i], at);
      if (found < 0) {
        return false;
      }
      at = found + parts[i].length();
    }
    return name.substring(at).endsWith(parts[parts.length - 1]);
  }

  boolean isExact() {
    return !pattern.isEmpty() && pattern.indexOf('*') < 0;
  }

  /** An exact name beats every pattern, more fixed characters beat fewer, defaults come last. */
  int specificity() {
    if (isExact()) {
      return Integer.MAX_VALUE;
    }
    return pattern.isEmpty() ? -1 : pattern.replace("*", "").length();
  }

  private static String nearest(String key) {
    String full = withSynonymReplaced(startsWith(key, PREFIX) ? key : PREFIX + key);
    int nameStart = full.indexOf('.', PREFIX.length()) + 1;
    int nameEnd = full.lastIndexOf('.');
    String name =
        nameStart > 0 && nameStart < nameEnd ? full.substring(nameStart, nameEnd) : "NAME";
    String typed = UserText.lowerCase(full);
    String option = typed.substring(typed.lastIndexOf('.'));
    // A real option in the wrong place was meant, rather than another with a similar name.
    return Stream.concat(
            Stream.of(POOL, REDIS, SPRING, DEFAULTS)
                .flatMap(scope -> keys(scope, optionsOf(scope))),
            keys(CACHES + name + ".", Option.OF_CACHE))
        .min(
            Comparator.comparing((String each) -> !each.endsWith(option))
                .thenComparingInt(each -> UserText.editDistance(typed, UserText.lowerCase(each))))
        .orElseThrow();
  }

  private static String withSynonymReplaced(String key) {
    String scope = key.substring(0, key.lastIndexOf('.') + 1);
    String last = key.substring(scope.length());
    String letters = UserText.lowerCase(last).replace("-", "").replace("_", "");
    if (scope.equalsIgnoreCase(POOL)) {
      return letters.equals("maxsize") || letters.equals("maximumsize") ? scope + "size" : key;
    }
    return scope + SYNONYMS.getOrDefault(letters, last);
  }

  private static Stream<String> keys(String scope, List<Option<?>> options) {
    return options.stream().map(option -> scope + option.name());
  }
}
