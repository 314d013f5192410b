package io.cistern.internal.settings;

import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Recognizes a settings file that was left over from another cache, by how it begins. */
final class ForeignFormats {
  private static final String CURE =
      "Cistern reads a properties file of cistern.* keys. Remove the setting that names this file,"
          + " such as hibernate.javax.cache.uri or spring.cache.jcache.config, and carry its"
          + " contents over as docs/migrating.md describes.";

  private static final Pattern YAML = Pattern.compile("---.*|%YAML.*|[\\w.-]++:\\s*+(#.*)?");
  private static final Pattern HOCON =
      Pattern.compile("include\\s.*|caffeine\\..*|[\\w.\"-]*+\\s*+[=:]?\\s*+\\{.*");

  private ForeignFormats() {}

  /** Throws if the lines are XML, YAML or HOCON. {@code name} is how messages refer to the file. */
  static void reject(List<String> lines, String name) {
    String format = formatOf(lines);
    if (format != null) {
      throw new SettingException(
          "The settings file %s is %s. %s".formatted(name, format, CURE), null);
    }
  }

  private static @Nullable String formatOf(List<String> lines) {
    String first =
        lines.stream()
            .map(UserText::trim)
            .filter(
                line -> !line.isEmpty() && !SettingsFile.isComment(line) && !line.startsWith("//"))
            .findFirst()
            .orElse("");
    if (SettingKey.startsWith(first, SettingKey.PREFIX)) {
      return null;
    } else if (first.startsWith("<")) {
      return mentions(lines, "ehcache") ? "Ehcache's XML configuration" : "XML";
    } else if (HOCON.matcher(first).matches()) {
      return mentions(lines, "caffeine") ? "Caffeine's HOCON configuration" : "HOCON or JSON";
    }
    return YAML.matcher(first).matches()
        ? "YAML, which only the Spring starter reads, from application.yml"
        : null;
  }

  private static boolean mentions(List<String> lines, String word) {
    return lines.stream().anyMatch(line -> UserText.lowerCase(line).contains(word));
  }
}
