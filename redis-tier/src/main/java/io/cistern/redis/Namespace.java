package io.cistern.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The names of one application's keys in Redis.
 *
 * <pre>
 *   entry = "cistern:" namespace ":" [unit "/"] cache ":" key
 *   lock  = "claim:" entry
 * </pre>
 *
 * <p>The names are escaped, so they hold no colon, no slash and no character that is special to a
 * pattern or a cluster. No cache's prefix is therefore the start of another's. The key is any
 * bytes.
 */
final class Namespace {
  private static final byte[] LOCK_PREFIX = "claim:".getBytes(ISO_8859_1);

  private final String prefix;

  Namespace(String name, @Nullable String unit) {
    prefix = "cistern:" + escape(name) + ":" + (unit == null ? "" : escape(unit) + "/");
  }

  /** Returns what every entry's name starts with. */
  String prefix() {
    return prefix;
  }

  String prefixOf(String cache) {
    return prefix + escape(cache) + ":";
  }

  static byte[] nameOf(String prefix, byte[] key) {
    return join(prefix.getBytes(ISO_8859_1), key);
  }

  static byte[] lockNameOf(byte[] entry) {
    return join(LOCK_PREFIX, entry);
  }

  /** Returns where the colon after the cache's name is in an entry's name, or -1. */
  int endOfCache(byte[] entry) {
    for (int i = prefix.length(); i < entry.length; i++) {
      if (entry[i] == ':') {
        return i;
      }
    }
    return -1;
  }

  /** Returns the cache's name, still escaped. */
  String cacheOf(byte[] entry, int end) {
    return new String(entry, prefix.length(), end - prefix.length(), ISO_8859_1);
  }

  /** Escapes each char, not each byte, since no charset keeps unpaired surrogates apart. */
  static String escape(String name) {
    var escaped = new StringBuilder();
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      if (c < 0x80 && (Character.isLetterOrDigit(c) || "._-".indexOf(c) >= 0)) {
        escaped.append(c);
      } else {
        escaped.append('%').append(HexFormat.of().toHexDigits(c));
      }
    }
    return escaped.toString();
  }

  private static byte[] join(byte[] first, byte[] second) {
    byte[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }
}
