package io.cistern.internal.settings;

import io.cistern.internal.support.Names;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses the values of settings. What could be read in two ways is refused, never guessed. */
final class ValueParsers {
  private static final String SIZES = "write a size such as 512MiB, 1.5GB or 1073741824";
  private static final String DURATIONS = "write a duration such as 90s, 10m or PT10M, or none";
  private static final String COUNTS = "write a whole number such as 10000";

  private static final Pattern QUANTITY = Pattern.compile("\\+?([0-9.,]{1,40})\\h*+([a-z%]*)");
  private static final Pattern DECIMAL = Pattern.compile("[0-9]*\\.?[0-9]+");
  private static final Pattern GROUPED = Pattern.compile("[1-9][0-9]{0,2}\\.[0-9]{3}");
  private static final Pattern SIZE_UNIT = Pattern.compile("([kmgt])(?:i?b|i)?|b|bytes?|");
  private static final Pattern LIST_SEPARATOR = Pattern.compile("[,\\s]+");
  private static final Pattern QUALIFIED_NAME =
      Pattern.compile("\\p{javaJavaIdentifierStart}[\\p{javaJavaIdentifierPart}.]*+(?<!\\.)");

  private record Quantity(BigDecimal number, String unit) {}

  private ValueParsers() {}

  /** Returns a number of bytes. All units are binary. */
  static long size(Setting setting) {
    Quantity size = quantity(setting, SIZES);
    Matcher unit = SIZE_UNIT.matcher(size.unit());
    if (!unit.matches()) {
      throw setting.invalid(Names.quote(size.unit()) + " is not a unit of size; " + SIZES);
    }
    if (unit.group(1) == null) {
      return whole(setting, size.number(), SIZES);
    }
    return times(setting, size.number(), 1L << (10 * ("kmgt".indexOf(unit.group(1)) + 1)));
  }

  /** Returns a number of bytes, which may be written as a percentage of {@code total}. */
  static long sizeOrShare(Setting setting, LongSupplier total) {
    Quantity share = quantity(setting, SIZES + ", or a share such as 25%");
    if (!share.unit().equals("%")) {
      return size(setting);
    }
    if (share.number().signum() == 0 || share.number().doubleValue() > 100) {
      throw setting.invalid("a share must be above 0% and at most 100%");
    }
    return times(setting, share.number().movePointLeft(2), total.getAsLong());
  }

  static long count(Setting setting) {
    Quantity count = quantity(setting, COUNTS);
    if (!count.unit().isEmpty()) {
      throw setting.invalid("a count has no unit; " + COUNTS);
    }
    return whole(setting, count.number(), COUNTS);
  }

  /** Returns a duration in whole milliseconds, or nothing for {@code none}. */
  static Optional<Duration> duration(Setting setting) {
    if (isNone(setting)) {
      return Optional.empty();
    }
    long millis =
        UserText.lowerCase(setting.value()).startsWith("p") ? iso(setting) : millis(setting);
    if (millis <= 0) {
      throw setting.invalid("it must be at least 1ms; for no expiry write none");
    }
    return Optional.of(Duration.ofMillis(millis));
  }

  static Duration timeout(Setting setting) {
    if (DECIMAL.matcher(setting.value()).matches()) {
      throw setting.invalid("it has no unit; write a duration such as 500ms");
    }
    return duration(setting)
        .filter(time -> time.compareTo(Duration.ofHours(1)) <= 0)
        .orElseThrow(() -> setting.invalid("it must be at most an hour; write one such as 500ms"));
  }

  /** Returns the names in a list. A package covers those below it, with or without {@code .*}. */
  static List<String> packages(Setting setting) {
    List<String> names =
        LIST_SEPARATOR
            .splitAsStream(setting.value())
            .map(name -> name.replaceFirst("\\.\\*{1,2}$", ""))
            .toList();
    for (String name : names) {
      if (!QUALIFIED_NAME.matcher(name).matches()) {
        throw setting.invalid(
            Names.quote(name) + " is not a package; write a list such as com.shop, com.billing");
      }
    }
    return names;
  }

  /** Returns the names in a list of classes. */
  static List<String> classes(Setting setting) {
    List<String> names = LIST_SEPARATOR.splitAsStream(setting.value()).toList();
    for (String name : names) {
      if (!QUALIFIED_NAME.matcher(name).matches()) {
        throw setting.invalid(
            Names.quote(name)
                + " is not a class; name each one, as in com.shop.PriceKey, com.shop.Period");
      }
    }
    return names;
  }

  static boolean isNone(Setting setting) {
    return setting.value().equalsIgnoreCase("none");
  }

  static boolean flag(Setting setting) {
    return switch (UserText.lowerCase(setting.value())) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw setting.invalid("write true or false");
    };
  }

  /** Returns the name of the enum constant for one of the lower-case {@code choices}. */
  static String choice(Setting setting, String... choices) {
    String chosen = UserText.lowerCase(setting.value());
    if (!List.of(choices).contains(chosen)) {
      throw setting.invalid("write one of " + String.join(", ", choices));
    }
    return chosen.toUpperCase(Locale.ROOT);
  }

  static Path path(Setting setting) {
    if (setting.value().chars().anyMatch(Character::isISOControl)) {
      throw setting.invalid(
          "the path holds a control character, perhaps from a backslash; write forward slashes");
    }
    try {
      return Path.of(setting.value());
    } catch (InvalidPathException e) {
      throw setting.invalid("it is not a path on this system (" + e.getReason() + ")");
    }
  }

  private static long iso(Setting setting) {
    try {
      return Duration.parse(setting.value()).toMillis();
    } catch (DateTimeParseException | ArithmeticException e) {
      throw setting.invalid("it is not an ISO-8601 duration in days or less; " + DURATIONS);
    }
  }

  private static long millis(Setting setting) {
    Quantity time = quantity(setting, DURATIONS);
    long unit =
        switch (time.unit()) {
          case "ms", "milli", "millis", "millisecond", "milliseconds" -> 1;
          case "s", "sec", "secs", "second", "seconds" -> 1000;
          case "m", "min", "mins", "minute", "minutes" -> 60_000;
          case "h", "hr", "hrs", "hour", "hours" -> 3_600_000;
          case "d", "day", "days" -> 86_400_000;
          case "" -> throw setting.invalid("it has no unit; " + DURATIONS);
          default ->
              throw setting.invalid(
                  Names.quote(time.unit()) + " is not a unit of time; " + DURATIONS);
        };
    return times(setting, time.number(), unit);
  }

  private static Quantity quantity(Setting setting, String cure) {
    Matcher parts = QUANTITY.matcher(UserText.lowerCase(setting.value()));
    if (!parts.matches()) {
      throw setting.invalid(setting.value().startsWith("-") ? "it is negative; " + cure : cure);
    }
    String number = parts.group(1);
    if (number.contains(",") || GROUPED.matcher(number).matches()) {
      throw setting.invalid(
          number
              + " is ambiguous, since its separator may mark decimals or thousands; write it like"
              + " 1500 or 1.5");
    }
    if (!DECIMAL.matcher(number).matches()) {
      throw setting.invalid(number + " is not a number; " + cure);
    }
    return new Quantity(new BigDecimal(number), parts.group(2));
  }

  private static long whole(Setting setting, BigDecimal number, String cure) {
    if (number.scale() > 0) {
      throw setting.invalid("it is not a whole number; " + cure);
    }
    return times(setting, number, 1);
  }

  private static long times(Setting setting, BigDecimal number, long unit) {
    BigDecimal product = number.multiply(BigDecimal.valueOf(unit)).setScale(0, RoundingMode.UP);
    if (product.compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) > 0) {
      throw setting.invalid("it is too large; write a smaller number");
    }
    return product.longValue();
  }
}
