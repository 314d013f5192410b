package io.cistern.internal.codec.standard;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.DirectFormat;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import java.io.IOException;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Stands a number in for each of Hibernate's column types, which it puts into the cached results of
 * a native query. They call themselves serializable, but some hold a comparator or an attribute
 * converter that is not. They are immutable parts of the mapping, so sharing them is exact.
 *
 * <p>The numbers mean something to this table alone. They go with its random tableId, so that any
 * other table refuses them, and a table for bytes that travel gives out none.
 */
public final class ColumnTypeTable {
  private static final String BASIC_TYPE = "org.hibernate.type.BasicType";

  /** A query may make a type of its own on every run; past this many, they are serialized. */
  private static final int MAX_TYPES = 4096;

  private final long tableId = ThreadLocalRandom.current().nextLong(Long.MAX_VALUE);
  private final List<Object> byNumber = new CopyOnWriteArrayList<>();

  @GuardedBy("this")
  private final IdentityHashMap<Object, Integer> numbers = new IdentityHashMap<>(0);

  private final boolean portable;

  ColumnTypeTable(boolean portable) {
    this.portable = portable;
  }

  /** Returns null unless the class is one of Hibernate's own column types. */
  @Nullable Format<?> formatFor(Class<?> type) {
    return isColumnType(type) ? DirectFormat.container(type, this::write, this::read) : null;
  }

  public static boolean isColumnType(Class<?> type) {
    if (!type.getName().startsWith("org.hibernate.type.")) {
      return false;
    }
    Class<?> basicType = ClassPlanner.find(BASIC_TYPE, type.getClassLoader());
    return basicType != null && basicType.isAssignableFrom(type);
  }

  private void write(Object type, Encoder encoder) throws IOException {
    if (portable) {
      throw CodecException.localOnly(
          "The result of a native query refers to this node's own column types, so it cannot be"
              + " shared. Give such queries a region that is not shared.",
          type.getClass());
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
      throw CodecException.damaged("they name a Hibernate type that another cache manager wrote");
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
