package io.cistern.internal.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;

/** Figures as people read them, in the units that settings take. */
public final class Units {
  private static final List<String> SIZES = List.of("B", "KiB", "MiB", "GiB", "TiB");

  private Units() {}

  public static String size(long bytes) {
    int unit =
        Math.min(
            SIZES.size() - 1, (Long.SIZE - 1 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
    return brief((double) bytes / (1L << (10 * unit))) + " " + SIZES.get(unit);
  }

  public static String time(double millis) {
    if (millis > 0 && millis < 1) {
      return brief(millis * 1000) + " µs";
    } else if (millis < 1000) {
      return brief(millis) + " ms";
    } else if (millis < 60_000) {
      return brief(millis / 1000) + " s";
    } else if (millis < 3_600_000) {
      return brief(millis / 60_000) + " min";
    }
    return millis < 86_400_000
        ? brief(millis / 3_600_000) + " h"
        : brief(millis / 86_400_000) + " d";
  }

  /** Returns a limit in bytes, for which zero and the largest number both stand for none. */
  public static String limit(long bytes) {
    return bytes == 0 || bytes == Long.MAX_VALUE ? "none" : size(bytes);
  }

  static String count(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  static String percent(double ratio) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * ratio);
  }

  /** Rounds to three digits, but keeps every digit before the point. */
  private static String brief(double number) {
    return number >= 100
        ? Long.toString(Math.round(number))
        : new BigDecimal(number).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
