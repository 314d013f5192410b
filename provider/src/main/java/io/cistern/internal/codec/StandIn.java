package io.cistern.internal.codec;

import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.NestingRules;
import io.cistern.internal.codec.graph.OmittedFields;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.graph.SerializerFormat;
import io.cistern.internal.codec.object.RecordFormat;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Takes an object through a Java stream that would refuse it or bypass its serializer. It is a
 * record so that a cycle through it behaves as through any serializable record.
 */
@SuppressWarnings({"ArrayRecordComponent", "serial"}) // Never compared; the stream vets the parts.
public record StandIn(Class<?> type, @Nullable Object[] parts) implements Serializable {

  /** Returns what a Java stream should write for {@code value}, usually the value itself. */
  public static Object replace(Object value, ClassTable classes, OmittedFields omissions)
      throws IOException {
    Format<?> format = classes.planOf(value.getClass()).format();
    if (format instanceof RefusingFormat<?> refusal) {
      throw new RefusingFormat.RefusedException(refusal, value);
    } else if (value instanceof Serializable && !(format instanceof SerializerFormat)) {
      return value;
    } else if (format instanceof RecordFormat<?> record) {
      return new StandIn(value.getClass(), record.takeApart(value));
    } else if (value instanceof Optional<?> optional && !(format instanceof SerializerFormat)) {
      return new StandIn(Optional.class, new Object[] {optional.orElse(null)});
    }
    // What is left holds no objects that a stream could see, so it is encoded by itself.
    Output out = new Output(64);
    Encoder.encode(value, classes, out, omissions, new NestingRules(classes));
    return new StandIn(byte[].class, new Object[] {Arrays.copyOf(out.array(), out.size())});
  }

  public Object resolve(ClassTable classes) throws IOException {
    if (type == Optional.class) {
      return Optional.ofNullable(parts[0]);
    } else if (type == byte[].class && parts[0] instanceof byte[] bytes) {
      return Decoder.decode(new Input(bytes, 0, bytes.length), classes);
    } else if (classes.planOf(type).format() instanceof RecordFormat<?> record) {
      return record.assemble(parts);
    }
    if (classes.planOf(type).format() instanceof RefusingFormat<?> refusal) {
      throw refusal.unreadable();
    }
    throw new InvalidClassException(type.getName(), "is not a record in this class loader");
  }
}
