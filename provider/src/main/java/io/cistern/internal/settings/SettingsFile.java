package io.cistern.internal.settings;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * Finds settings files, and reads them as people save them. The settings come back unchecked.
 *
 * <p>{@link java.util.Properties} will not do: it takes a byte-order mark for part of the first
 * key, turns {@code C:\temp} into a tab and {@code emp}, ends a key at the space in a cache's name,
 * and forgets line numbers. This reader accepts what {@code Properties.store} writes, and takes
 * backslashes literally in any key or value that {@code store} could not have written.
 */
final class SettingsFile {
  static final int MAX_BYTES = 4 << 20;

  private static final Pattern LOOKS_LIKE_FILE = Pattern.compile("(?i)\\.(properties|xml|ya?ml)$");
  private static final char NOT_UTF_8 = 0xFFFD;
  private static final Pattern ESCAPE = Pattern.compile("\\\\(?:u(\\p{XDigit}{4})|([\\\\:=#! ]))");
  private static final Pattern WINDOWS_PATH =
      Pattern.compile("[=:\\s](?:[A-Za-z]:\\\\|\\\\\\\\\\w)");

  private static final Pattern YAML = Pattern.compile("---.*|%YAML.*|[\\w.-]++:\\s*+(#.*)?");
  private static final Pattern HOCON =
      Pattern.compile("include\\s.*|caffeine\\..*|[\\w.\"-]*+\\s*+[=:]?\\s*+\\{.*");

  private SettingsFile() {}

  static List<Setting> onClassPath(ClassLoader loader) {
    URL url = loader.getResource("cistern.properties");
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

  private static List<Setting> read(URL url) {
    try {
      URLConnection connection = url.openConnection();
      connection.setUseCaches(false); // A cached jar stays open after its class loader has gone.
      try (InputStream in = connection.getInputStream()) {
        return read(in, url.toString());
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

  /** Returns the file's settings in order; {@code name} is how messages refer to it. */
  static List<Setting> read(InputStream in, String name) throws IOException {
    byte[] bytes = in.readNBytes(MAX_BYTES + 1);
    if (bytes.length > MAX_BYTES) {
      throw new CacheException(
          "The settings file %s is larger than the limit of %d MiB. Is it the right file?"
              .formatted(name, MAX_BYTES >> 20));
    }
    List<String> lines = decode(bytes, name);
    String format = foreignFormatOf(lines);
    if (format != null) {
      throw new SettingException(
          ("The settings file %s is %s. Cistern reads a properties file of cistern.* keys. Remove the"
                  + " setting that names this file, such as hibernate.javax.cache.uri or"
                  + " spring.cache.jcache.config, and carry its contents over as docs/migrating.md describes.")
              .formatted(name, format),
          null);
    }
    var settings = new ArrayList<Setting>();
    int next = 0;
    while (next < lines.size()) {
      String line = UserText.trim(lines.get(next++));
      if (line.isEmpty() || isComment(line)) {
        continue;
      }
      String origin = name + ", line " + next;
      var joined = new StringBuilder(line);
      while (continues(line)) {
        line = next < lines.size() ? UserText.trim(lines.get(next++)) : "";
        joined.deleteCharAt(joined.length() - 1).append(line);
      }
      settings.add(split(joined.toString(), origin));
    }
    return settings;
  }

  private static List<String> decode(byte[] bytes, String name) {
    Charset charset = charsetOf(bytes);
    try {
      return charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString().lines().toList();
    } catch (CharacterCodingException e) {
      if (!charset.equals(UTF_8)) {
        throw new CacheException(
            "The settings file %s is not valid %s. Save it as UTF-8.".formatted(name, charset), e);
      }
      // Line by line, so that one pasted Latin-1 letter does not garble every name in UTF-8.
      var lines = new ArrayList<String>();
      for (String raw : new String(bytes, ISO_8859_1).lines().toList()) {
        lines.add(decodeLine(raw.getBytes(ISO_8859_1), name + ", line " + (lines.size() + 1)));
      }
      return lines;
    }
  }

  private static String decodeLine(byte[] line, String origin) {
    String text = new String(line, UTF_8);
    if (text.indexOf(NOT_UTF_8) < 0 || isComment(UserText.trim(text))) {
      return text;
    }
    if (text.chars().anyMatch(c -> c > 0x7F && c != NOT_UTF_8)) {
      throw new CacheException(
          "The settings file " + origin + ", mixes two encodings. Retype it and save it as UTF-8.");
    }
    // Latin-1 is the format's traditional encoding, and this is Windows' superset of it.
    return new String(line, Charset.forName("windows-1252"));
  }

  private static boolean isComment(String line) {
    return line.startsWith("#") || line.startsWith("!");
  }

  /** Detects the charset from a byte-order mark, or the zero bytes around an ASCII character. */
  private static Charset charsetOf(byte[] bytes) {
    if (startsWith(bytes, 0xFF, 0xFE, 0, 0)) {
      return Charset.forName("UTF-32LE");
    } else if (startsWith(bytes, 0, 0, 0xFE, 0xFF)) {
      return Charset.forName("UTF-32BE");
    } else if (startsWith(bytes, 0xFE, 0xFF) || startsWith(bytes, 0)) {
      return UTF_16BE;
    } else if (startsWith(bytes, 0xFF, 0xFE) || (bytes.length > 1 && bytes[1] == 0)) {
      return UTF_16LE;
    }
    return UTF_8;
  }

  private static boolean startsWith(byte[] bytes, int... prefix) {
    for (int i = 0; i < prefix.length; i++) {
      if (i == bytes.length || bytes[i] != (byte) prefix[i]) {
        return false;
      }
    }
    return true;
  }

  /** A last backslash joins the next line, unless it is escaped or ends a Windows path. */
  private static boolean continues(String line) {
    int start = line.length();
    while (start > 0 && line.charAt(start - 1) == '\\') {
      start--;
    }
    return (line.length() - start) % 2 == 1 && !WINDOWS_PATH.matcher(line).find();
  }

  /** Splits at '=', or else at ':', or else at a space, so a cache's name may hold the last two. */
  private static Setting split(String line, String origin) {
    for (String separators : List.of("=", ":", " \t")) {
      boolean escaped = false;
      for (int i = 0; i < line.length(); i++) {
        char c = line.charAt(i);
        if (!escaped && separators.indexOf(c) >= 0) {
          return new Setting(
              unescape(line.substring(0, i)), unescape(line.substring(i + 1)), origin);
        }
        escaped = !escaped && c == '\\';
      }
    }
    return new Setting(unescape(line), "", origin);
  }

  private static String unescape(String text) {
    Matcher escapes = ESCAPE.matcher(text);
    if (escapes.replaceAll("").indexOf('\\') >= 0) {
      return text;
    }
    return escapes.replaceAll(
        escape ->
            Matcher.quoteReplacement(
                escape.group(1) == null
                    ? escape.group(2)
                    : Character.toString(Integer.parseInt(escape.group(1), 16))));
  }

  /** Recognizes a file that was left over from another cache, by its first line. */
  private static @Nullable String foreignFormatOf(List<String> lines) {
    String first =
        lines.stream()
            .map(UserText::trim)
            .filter(line -> !line.isEmpty() && !isComment(line) && !line.startsWith("//"))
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
