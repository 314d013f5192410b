package io.cistern.internal.codec.standard;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import io.cistern.internal.hibernate.HibernateClasses;
import java.io.IOException;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Writes each {@linkplain HibernateClasses#isColumnType column type} as a number, and reads it back
 * as the same instance.
 *
 * <p>The numbers mean something only to this table. Each is written with the table's random id, so
 * that any other table refuses it. A table for portable bytes gives out no numbers.
 */
final class ColumnTypeIds {
  /** A query may make a type of its own on every run; past this many, they are serialized. */
  private static final int MAX_TYPES = 4096;

  private final long tableId = ThreadLocalRandom.current().nextLong(Long.MAX_VALUE);
  private final List<Object> byNumber = new CopyOnWriteArrayList<>();

  @GuardedBy("this")
  private final IdentityHashMap<Object, Integer> numbers = new IdentityHashMap<>(0);

  private final boolean portable;

  ColumnTypeIds(boolean portable) {
    this.portable = portable;
  }

  /** Returns null unless the class is a column type. */
  @Nullable Format<?> formatFor(Class<?> type) {
    return HibernateClasses.isColumnType(type)
        ? FunctionFormat.container(type, this::write, this::read)
        : null;
  }

  private void write(Object type, Encoder encoder) throws IOException {
    if (portable) {
      throw CodecException.localOnly(HibernateClasses.UNSHAREABLE_COLUMN_TYPE, type.getClass());
    }
    int number = numberOf(type);
    if (number < 0) {
      encoder.leaveToJava(type);
    } else {
      encoder.out().writeVarLong(tableId);
      encoder.out().writeVarLong(number);
    }
  }

  private Object read(Decoder decoder) {
    long writer = decoder.in().readVarLong();
    int number = decoder.in().readVarInt();
    if (writer != tableId || number >= byNumber.size()) {
      throw CodecException.damaged(HibernateClasses.FOREIGN_COLUMN_TYPE);
    }
    return byNumber.get(number);
  }

  private synchronized int numberOf(Object type) {
    if (!numbers.containsKey(type) && numbers.size() < MAX_TYPES) {
      numbers.put(type, byNumber.size());
      byNumber.add(type);
    }
    return numbers.getOrDefault(type, -1);
  }
}
