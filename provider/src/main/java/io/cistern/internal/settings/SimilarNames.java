package io.cistern.internal.settings;

import java.util.Arrays;

/** Judges whether a name or pattern in the settings was probably meant for some cache. */
final class SimilarNames {
  /** A pattern's start or end that is shorter than this is one typo away from too many names. */
  private static final int SHORTEST_FIXED_PART = 6;

  private SimilarNames() {}

  /** Drops what people vary without meaning to: letter case, hyphens, underscores and spaces. */
  static String simplify(String name) {
    return UserText.lowerCase(name).replace("-", "").replace("_", "").replace(" ", "");
  }

  /** Takes two names that have been {@linkplain #simplify simplified}. */
  static boolean resembles(String pattern, String name) {
    int star = pattern.indexOf('*');
    if (star < 0) {
      // An entity's region has the full name of its class, perhaps after a region prefix.
      return pattern.equals(name)
          || endsWithPart(name, pattern)
          || endsWithPart(pattern, name)
          || isTypo(pattern, name);
    } else if (SettingKey.matches(pattern, name) || SettingKey.matches("*." + pattern, name)) {
      return true;
    }
    int tailAt = pattern.lastIndexOf('*') + 1;
    String head = pattern.substring(0, star);
    String tail = pattern.substring(tailAt);
    for (int slack = -1; slack <= 1; slack++) {
      String start = name.substring(0, clamp(head.length() + slack, name));
      String end = name.substring(name.length() - clamp(tail.length() + slack, name));
      if ((isTypoInPattern(head, start)
              && SettingKey.matches(start + pattern.substring(star), name))
          || (isTypoInPattern(tail, end)
              && SettingKey.matches(pattern.substring(0, tailAt) + end, name))) {
        return true;
      }
    }
    return false;
  }

  private static int clamp(int length, String name) {
    return Math.max(0, Math.min(length, name.length()));
  }

  private static boolean endsWithPart(String whole, String part) {
    return whole.endsWith(part) && whole.startsWith(".", whole.length() - part.length() - 1);
  }

  private static boolean isTypoInPattern(String fixed, String actual) {
    return fixed.length() >= SHORTEST_FIXED_PART && isTypo(fixed, actual);
  }

  /** Allows one typo, or two in a long word. Only the part between two dots counts as the word. */
  private static boolean isTypo(String one, String other) {
    int shorter = Math.min(one.length(), other.length());
    if (Math.max(one.length(), other.length()) - shorter > 2) {
      return false;
    }
    int head = 0;
    while (head < shorter && one.charAt(head) == other.charAt(head)) {
      head++;
    }
    int tail = 0;
    while (tail < shorter - head
        && one.charAt(one.length() - 1 - tail) == other.charAt(other.length() - 1 - tail)) {
      tail++;
    }
    String was = one.substring(head, one.length() - tail);
    String is = other.substring(head, other.length() - tail);
    int wordEnd = one.indexOf('.', one.length() - tail);
    int word = (wordEnd < 0 ? one.length() : wordEnd) - one.lastIndexOf('.', head - 1) - 1;
    if (word < 4 || (was + is).chars().allMatch(Character::isDigit)) {
      return false; // Names such as orders1 and orders2 differ on purpose.
    }
    return (was.length() == 2 && Arrays.equals(sorted(was), sorted(is)))
        || UserText.editDistance(was, is) <= (word < 8 ? 1 : 2);
  }

  private static int[] sorted(String text) {
    return text.chars().sorted().toArray();
  }
}
