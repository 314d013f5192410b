package io.cistern.internal.settings;

import java.util.Arrays;
import java.util.Locale;

/** Cleans up and compares text that people have typed or pasted. */
final class UserText {
  private static final String OPENING_QUOTES = "\"'“‘„";
  private static final String CLOSING_QUOTES = "\"'”’“";

  private UserText() {}

  /** Drops the spaces around the text, among them the invisible kinds that pasting brings. */
  static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isBlank(text.charAt(start))) {
      start++;
    }
    while (start < end && isBlank(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  /** Trims the text and takes off one pair of quotes. */
  static String unquote(String text) {
    String bare = trim(text);
    int kind = bare.length() < 2 ? -1 : OPENING_QUOTES.indexOf(bare.charAt(0));
    return kind >= 0 && bare.charAt(bare.length() - 1) == CLOSING_QUOTES.charAt(kind)
        ? trim(bare.substring(1, bare.length() - 1))
        : bare;
  }

  private static boolean isBlank(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0xFEFF || c == 0x200B;
  }

  static String lowerCase(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  /** Returns the number of characters to insert, delete or change to turn one into the other. */
  static int editDistance(String from, String to) {
    int[] row = new int[to.length() + 1];
    Arrays.setAll(row, j -> j);
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j < row.length; j++) {
        int changed = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(changed, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
