package io.cistern.internal.codec.jdk;

import static io.cistern.internal.codec.graph.FunctionFormat.leaf;

import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.graph.Format;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.List;
import java.util.function.LongFunction;

/** The values of {@code java.time}, and {@link Date}. */
public final class TimeFormats {
  private TimeFormats() {}

  @SuppressWarnings("JavaUtilDate")
  public static List<Format<?>> all() {
    return List.of(
        leaf(
            Instant.class,
            (instant, out) -> writePair(instant.getEpochSecond(), instant.getNano(), out),
            in -> Instant.ofEpochSecond(in.readSigned(), in.readSigned())),
        leaf(
            Duration.class,
            (duration, out) -> writePair(duration.getSeconds(), duration.getNano(), out),
            in -> Duration.ofSeconds(in.readSigned(), in.readSigned())),
        leaf(LocalDate.class, TimeFormats::writeDate, TimeFormats::readDate),
        leaf(LocalTime.class, TimeFormats::writeTime, TimeFormats::readTime),
        leaf(LocalDateTime.class, TimeFormats::writeDateTime, TimeFormats::readDateTime),
        leaf(ZoneOffset.class, TimeFormats::writeOffset, TimeFormats::readOffset),
        ValueFormats.<ZoneId>text(ZoneId.of("UTC").getClass(), ZoneId::of),
        leaf(
            OffsetTime.class,
            (time, out) -> {
              writeTime(time.toLocalTime(), out);
              writeOffset(time.getOffset(), out);
            },
            in -> OffsetTime.of(readTime(in), readOffset(in))),
        leaf(
            OffsetDateTime.class,
            (time, out) -> {
              writeDateTime(time.toLocalDateTime(), out);
              writeOffset(time.getOffset(), out);
            },
            in -> OffsetDateTime.of(readDateTime(in), readOffset(in))),
        leaf(ZonedDateTime.class, TimeFormats::writeZoned, TimeFormats::readZoned),
        leaf(
            Period.class,
            (period, out) -> {
              writePair(period.getYears(), period.getMonths(), out);
              out.writeSigned(period.getDays());
            },
            in -> Period.of(in.readSignedInt(), in.readSignedInt(), in.readSignedInt())),
        leaf(
            Year.class,
            (year, out) -> out.writeSigned(year.getValue()),
            in -> Year.of(in.readSignedInt())),
        leaf(
            YearMonth.class,
            (month, out) -> writePair(month.getYear(), month.getMonthValue(), out),
            in -> YearMonth.of(in.readSignedInt(), in.readSignedInt())),
        leaf(
            MonthDay.class,
            (day, out) -> writePair(day.getMonthValue(), day.getDayOfMonth(), out),
            in -> MonthDay.of(in.readSignedInt(), in.readSignedInt())),
        millis(Date.class, Date::new));
  }

  @SuppressWarnings("JavaUtilDate")
  static <T extends Date> Format<T> millis(Class<T> type, LongFunction<T> factory) {
    return leaf(
        type, (date, out) -> out.writeSigned(date.getTime()), in -> factory.apply(in.readSigned()));
  }

  private static void writePair(long first, long second, Output out) {
    out.writeSigned(first);
    out.writeSigned(second);
  }

  private static void writeDate(LocalDate date, Output out) {
    out.writeSigned(date.getYear());
    out.write(date.getMonthValue());
    out.write(date.getDayOfMonth());
  }

  private static LocalDate readDate(Input in) {
    return LocalDate.of(in.readSignedInt(), in.readUnsignedByte(), in.readUnsignedByte());
  }

  @SuppressWarnings("JavaLocalTimeGetNano")
  private static void writeTime(LocalTime time, Output out) {
    writePair(time.toSecondOfDay(), time.getNano(), out);
  }

  private static LocalTime readTime(Input in) {
    return LocalTime.ofSecondOfDay(in.readSigned()).withNano(in.readSignedInt());
  }

  private static void writeDateTime(LocalDateTime time, Output out) {
    writeDate(time.toLocalDate(), out);
    writeTime(time.toLocalTime(), out);
  }

  private static LocalDateTime readDateTime(Input in) {
    return LocalDateTime.of(readDate(in), readTime(in));
  }

  private static void writeOffset(ZoneOffset offset, Output out) {
    out.writeSigned(offset.getTotalSeconds());
  }

  private static ZoneOffset readOffset(Input in) {
    return ZoneOffset.ofTotalSeconds(in.readSignedInt());
  }

  /** The offset tells apart the two times that share a clock reading when summer time ends. */
  private static void writeZoned(ZonedDateTime time, Output out) {
    writeDateTime(time.toLocalDateTime(), out);
    Scalars.writeString(time.getZone().getId(), out);
    writeOffset(time.getOffset(), out);
  }

  private static ZonedDateTime readZoned(Input in) {
    return ZonedDateTime.ofLocal(
        readDateTime(in), ZoneId.of(Scalars.readString(in)), readOffset(in));
  }
}
