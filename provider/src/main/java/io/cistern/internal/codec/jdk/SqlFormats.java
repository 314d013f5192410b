package io.cistern.internal.codec.jdk;

import static io.cistern.internal.codec.graph.FunctionFormat.leaf;

import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.graph.Format;
import java.sql.Date;
import java.sql.Time;
import java.sql.Timestamp;
import org.jspecify.annotations.Nullable;

/** The dates of {@code java.sql}, kept apart because a runtime may lack that module. */
@SuppressWarnings("JavaUtilDate")
public final class SqlFormats {
  private SqlFormats() {}

  public static @Nullable Format<?> of(Class<?> type) {
    if (type == Timestamp.class) {
      return leaf(Timestamp.class, SqlFormats::writeTimestamp, SqlFormats::readTimestamp);
    } else if (type == Date.class) {
      return TimeFormats.millis(Date.class, Date::new);
    }
    return type == Time.class ? TimeFormats.millis(Time.class, Time::new) : null;
  }

  private static void writeTimestamp(Timestamp timestamp, Output out) {
    out.writeSigned(timestamp.getTime());
    out.writeVarLong(timestamp.getNanos());
  }

  private static Timestamp readTimestamp(Input in) {
    Timestamp timestamp = new Timestamp(in.readSigned());
    timestamp.setNanos(in.readVarInt());
    return timestamp;
  }
}
