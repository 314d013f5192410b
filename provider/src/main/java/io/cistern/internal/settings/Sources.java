package io.cistern.internal.settings;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.Pattern;
import javax.cache.CacheException;

/** The places that settings come from. Each method gives one place's settings, unchecked. */
final class Sources {
  private static final String DEFAULT_FILE = "cistern.properties";

  private static final Pattern LOOKS_LIKE_FILE = Pattern.compile("(?i)\\.(properties|xml|ya?ml)$");

  private Sources() {}

  static List<Setting> classPath(ClassLoader loader) {
    URL url = loader.getResource(DEFAULT_FILE);
    return url == null ? List.of() : read(url);
  }

  static List<Setting> namedBy(URI uri, ClassLoader loader) {
    String scheme = UserText.lowerCase(Objects.toString(uri.getScheme(), ""));
    if (scheme.equals("file") || scheme.equals("jar")) {
      try {
        return read(uri.toURL());
      } catch (IOException e) {
        throw unreadable(uri, e);
      }
    }
    if (scheme.equals("classpath")) {
      URL url = loader.getResource(uri.getSchemeSpecificPart().replaceFirst("^/+", ""));
      if (url == null) {
        throw new CacheException(
            "The settings file " + uri + " is not on the class path. Check its name and folder.");
      }
      return read(url);
    }
    if (!scheme.equals("cistern") && LOOKS_LIKE_FILE.matcher(uri.toString()).find()) {
      throw new CacheException(
          "The manager's URI looks like a settings file, but those are read only from file:, jar:"
              + " and classpath: URIs. To name a manager and read no file, write cistern:NAME."
              + " If it is another cache's file, see docs/migrating.md.");
    }
    return List.of();
  }

  static List<Setting> properties(Properties properties, String origin) {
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

  private static List<Setting> read(URL url) {
    try {
      URLConnection connection = url.openConnection();
      connection.setUseCaches(false); // A cached jar stays open after its class loader has gone.
      try (InputStream in = connection.getInputStream()) {
        return SettingsFile.read(in, url.toString());
      }
    } catch (IOException e) {
      throw unreadable(url, e);
    }
  }

  private static CacheException unreadable(Object file, IOException cause) {
    return new CacheException(
        "The settings file %s cannot be read (%s). Check its path and permissions."
            .formatted(file, cause.getMessage()),
        cause);
  }
}
