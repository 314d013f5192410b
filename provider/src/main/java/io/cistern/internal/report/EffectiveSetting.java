package io.cistern.internal.report;

import java.util.regex.Pattern;

/**
 * A setting as it is in force.
 *
 * @param origin where it came from: a key and its source, {@link #CODE}, {@link #CHANGED} or {@link
 *     #DEFAULT}
 */
public record EffectiveSetting(String name, String value, String origin) {
  public static final String DEFAULT = "default";
  public static final String CODE = "code";
  public static final String CHANGED = "changed while running";

  private static final Pattern SECRET_PARAMETER =
      Pattern.compile("(?i)[?&;][\\w.-]*(password|pwd|secret|token)[\\w.-]*=[^\\s\\]]*");
  private static final Pattern USER = Pattern.compile("(?<=://)\\S*@");
  private static final Pattern QUERY = Pattern.compile("(://[^\\s?#]*)[?#][^\\s\\]]*");

  /** A source's name may be a URL with a password, as that of a configuration server is. */
  public EffectiveSetting {
    value = withoutCredentials(value);
    origin = withoutCredentials(origin);
  }

  /** Returns a setting that only code can give. */
  public static EffectiveSetting inCode(String name, String value, String byDefault) {
    return new EffectiveSetting(name, value, value.equals(byDefault) ? DEFAULT : CODE);
  }

  public static String withoutCredentials(String text) {
    String bare = USER.matcher(SECRET_PARAMETER.matcher(text).replaceAll("")).replaceAll("");
    return QUERY.matcher(bare).replaceAll("$1");
  }
}
