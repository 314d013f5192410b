package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.object.ClassLayer;
import io.cistern.internal.codec.object.RecordFormat;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What decides whether two keys of one class are equal. */
public sealed interface KeyEquality
    permits KeyEquality.OfValue, KeyEquality.OfRecord, KeyEquality.OfFields, DataKeyClass {
  /** The value as a whole, which has one encoding. */
  record OfValue() implements KeyEquality {}

  /** The components of a record. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record OfRecord(RecordFormat<?> format, RecordComponent[] components) implements KeyEquality {
    @Nullable Object[] takeApart(Object key) throws IOException {
      @Nullable Object[] parts = format.takeApart(key);
      for (int i = 0; i < parts.length; i++) {
        KeyEqualities.checkRebuildable(parts[i], components[i].getType());
      }
      return parts;
    }

    Object assemble(List<@Nullable Object> parts) throws IOException, ReflectiveOperationException {
      @Nullable Object[] fitted = new Object[parts.size()];
      for (int i = 0; i < fitted.length; i++) {
        fitted[i] = KeyEqualities.fit(parts.get(i), components[i].getType());
      }
      return format.assemble(fitted);
    }
  }

  /**
   * The fields of a framework's key, without the hash code that it stores. A key whose framework
   * derives that from its mapping is decoded without a hash code, but still finds its entry.
   *
   * @param layer sets the fields, which are final. Null for a key that its constructor makes.
   */
  record OfFields(Class<?> type, List<Field> fields, @Nullable ClassLayer layer)
      implements KeyEquality {
    @Nullable Object[] takeApart(Object key) throws IOException {
      @Nullable Object[] parts = new Object[fields.size()];
      try {
        for (int i = 0; i < parts.length; i++) {
          parts[i] = fields.get(i).get(key);
        }
      } catch (IllegalAccessException e) {
        throw new IOException(e);
      }
      return parts;
    }

    public Object assemble(List<@Nullable Object> parts)
        throws IOException, ReflectiveOperationException {
      if (parts.size() != fields.size()) {
        throw CodecException.damaged("a key has another version's fields");
      } else if (layer == null) {
        return type.getConstructor(Object[].class).newInstance(parts.toArray());
      }
      Object key =
          SerialReflection.instantiate(
              Objects.requireNonNull(SerialReflection.serializationConstructor(type)));
      @Nullable Object[] values = new Object[layer.fields().length];
      for (int i = 0; i < values.length; i++) {
        values[i] = layer.fields()[i].get(key);
      }
      for (int i = 0; i < parts.size(); i++) {
        Field field = fields.get(i);
        values[layer.indexOf(field.getName(), null)] =
            KeyEqualities.fit(parts.get(i), field.getType());
      }
      layer.assign(key, values);
      return key;
    }
  }
}
