package io.cistern.internal.settings;

import io.cistern.internal.support.Names;
import javax.cache.CacheException;

/**
 * One key with its value, as it was written.
 *
 * @param origin where it was written, for error messages
 * @param looseName whether a cache's name in the key has lost its letter case and punctuation, as
 *     it has in an environment variable
 */
public record Setting(String key, String value, String origin, boolean looseName) {
  public Setting(String key, String value, String origin) {
    this(key, value, origin, false);
  }

  /** Returns this setting of a list, with the value of another as a further element. */
  public Setting plus(Setting element) {
    return new Setting(key, value + "," + element.value, origin, looseName);
  }

  /** Returns the exception for a value that cannot be used; the reason includes the cure. */
  public CacheException invalid(String reason) {
    return new SettingException("Bad setting " + this + ": " + reason, null);
  }

  /** Returns the exception for a key that cannot be used, whatever its value. */
  public CacheException unusable(String predicate) {
    return new SettingException(
        "The setting " + Names.quote(shownKey()) + " (" + origin + ") " + predicate, null);
  }

  /** Hides an address in the key. A badly split line can put one there, with its password. */
  String shownKey() {
    return key.replaceFirst("(?s)(?<=://).*", "...");
  }

  /** Leaves out the address of Redis, which may hold a password. */
  @Override
  public String toString() {
    boolean secret = UserText.lowerCase(key).endsWith("redis.uri");
    return Names.quote(key) + (secret ? "" : " = " + Names.quote(value)) + " (" + origin + ")";
  }
}
