package io.cistern.internal.report;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Locale;

/** Builds HTML from templates whose arguments are escaped, so that nobody's text becomes markup. */
final class Html {
  private final StringBuilder page = new StringBuilder();

  /** Appends a template, in which each {@code %s} stands for the next argument as text. */
  @CanIgnoreReturnValue
  Html add(String template, Object... arguments) {
    int from = 0;
    for (Object argument : arguments) {
      int at = template.indexOf("%s", from);
      page.append(template, from, at);
      argument.toString().codePoints().forEach(this::appendEscaped);
      from = at + 2;
    }
    page.append(template, from, template.length());
    return this;
  }

  /** Writes ASCII alone, so the page means the same whatever charset a server claims for it. */
  private void appendEscaped(int c) {
    if (c >= ' ' && c <= '~' && "<>&\"'".indexOf(c) < 0) {
      page.append((char) c);
      return;
    }
    int type = Character.getType(c);
    boolean invisible =
        type == Character.CONTROL || type == Character.FORMAT || type == Character.SURROGATE;
    page.append(invisible ? String.format(Locale.ROOT, "\\u%04x", c) : "&#" + c + ";");
  }

  @Override
  public String toString() {
    return page.toString();
  }
}
