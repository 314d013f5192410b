package io.cistern.internal.support;

import java.util.Locale;

/** Makes users' text safe to put in a message or a log. */
public final class Names {
  private static final int LONGEST_SHOWN = 200;

  private Names() {}

  /** Returns the text in quotes and on one line, so that it cannot pass for part of a log. */
  public static String quote(String text) {
    var quoted = new StringBuilder("'");
    for (int c : text.codePoints().limit(LONGEST_SHOWN).toArray()) {
      switch (Character.getType(c)) {
        case Character.CONTROL,
            Character.FORMAT,
            Character.SURROGATE,
            Character.LINE_SEPARATOR,
            Character.PARAGRAPH_SEPARATOR ->
            quoted.append(String.format(Locale.ROOT, "\\u%04x", c));
        default -> quoted.appendCodePoint(c);
      }
    }
    boolean cut = text.codePointCount(0, text.length()) > LONGEST_SHOWN;
    return quoted.append(cut ? "...'" : "'").toString();
  }
}
