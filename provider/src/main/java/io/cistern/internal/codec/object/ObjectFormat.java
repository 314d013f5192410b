package io.cistern.internal.codec.object;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.PlainFields;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.graph.SerialField;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Constructor;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An ordinary class: its {@link PlainFields}, then each {@link ClassLayer} from the top down. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record ObjectFormat<T>(
    Class<T> type, Constructor<?> constructor, @Nullable PlainFields plain, ClassLayer[] layers)
    implements Format<T> {

  /** Returns null if some layer needs Java serialization. */
  public static <T> @Nullable Format<T> of(
      Class<T> type, @Nullable PlainFields plain, FieldSetters setters) {
    Deque<ClassLayer> layers = new ArrayDeque<>();
    Class<?> level = type;
    for (; Serializable.class.isAssignableFrom(level); level = level.getSuperclass()) {
      ClassLayer layer = ClassLayer.of(level, setters);
      if (layer == null) {
        return null;
      }
      layers.addFirst(layer);
    }
    Constructor<?> constructor = SerialReflection.serializationConstructor(type);
    if (constructor == null) {
      return new RefusingFormat<>(
          type,
          "could not be read back, since its superclass %s is not Serializable and has no accessible constructor without parameters"
              .formatted(level.getTypeName()),
          "Give that class either");
    }
    return new ObjectFormat<>(type, constructor, plain, layers.toArray(ClassLayer[]::new));
  }

  public static <T> Format<T> ofPlain(Class<T> type, PlainFields fields) {
    return new ObjectFormat<>(
        type, SerialReflection.bareConstructor(type), fields, new ClassLayer[0]);
  }

  @Override
  public void write(T value, Encoder encoder) throws IOException {
    encoder.created();
    if (plain != null) {
      plain.write(value, encoder);
    }
    for (ClassLayer layer : layers) {
      layer.write(value, encoder);
    }
  }

  @Override
  public T read(Decoder decoder) throws IOException {
    T value = decoder.created(instantiate());
    if (plain != null) {
      plain.read(value, decoder);
    }
    for (ClassLayer layer : layers) {
      layer.read(value, decoder);
    }
    return value;
  }

  T instantiate() throws IOException {
    return type.cast(SerialReflection.instantiate(constructor));
  }

  boolean hasHooks() {
    return Arrays.stream(layers).anyMatch(ClassLayer::hasHooks);
  }

  /** Returns the names and kinds of the serializable fields. */
  String describeLayers() {
    return Arrays.stream(layers)
        .flatMap(layer -> Arrays.stream(layer.fields()))
        .map(field -> " " + field.name() + ":" + field.kind())
        .collect(Collectors.joining());
  }

  /** Adds the value of each field to {@code values}, the plain ones first. */
  void takeApart(Object owner, List<@Nullable Object> values) throws IOException {
    if (plain != null) {
      plain.takeApart(owner, values);
    }
    for (ClassLayer layer : layers) {
      for (SerialField field : layer.fields()) {
        values.add(field.get(owner));
      }
    }
  }

  /** Sets each field to its value in the order of {@link #takeApart}, unless that is absent. */
  void assign(Object owner, List<@Nullable Object> values, Object absent) throws IOException {
    int next = 0;
    if (plain != null) {
      plain.assign(owner, values, absent);
      next = plain.size();
    }
    for (ClassLayer layer : layers) {
      @Nullable Object[] merged = new Object[layer.fields().length];
      for (int i = 0; i < merged.length; i++) {
        Object value = values.get(next++);
        merged[i] = value == absent ? layer.fields()[i].get(owner) : value;
      }
      layer.assign(owner, merged);
    }
  }
}
