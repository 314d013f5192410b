package io.cistern.internal.codec.object;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.SerialField;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The field values for a {@code readObject}. None is absent, as the writer had the same class. */
final class FieldsToGet extends ObjectInputStream.GetField {
  private final ClassLayer layer;
  private final @Nullable Object[] values;

  /** The place of the field that comes next if they are asked for in order, as is usual. */
  private int next;

  FieldsToGet(ClassLayer layer, @Nullable Object[] values) {
    this.layer = layer;
    this.values = values;
  }

  static FieldsToGet read(ClassLayer layer, Decoder decoder) throws IOException {
    @Nullable Object[] values = new Object[layer.fields().length];
    for (int i = 0; i < values.length; i++) {
      values[i] = layer.fields()[i].read(decoder);
    }
    return new FieldsToGet(layer, values);
  }

  private @Nullable Object value(String name, char kind) {
    SerialField[] fields = layer.fields();
    boolean inOrder =
        next < fields.length && fields[next].kind() == kind && fields[next].name().equals(name);
    int index = inOrder ? next : layer.indexOf(name, kind);
    next = index + 1;
    return values[index];
  }

  private Object primitive(String name, char kind) {
    return Objects.requireNonNull(value(name, kind));
  }

  @Override
  public ObjectStreamClass getObjectStreamClass() {
    return layer.descriptor();
  }

  @Override
  public boolean defaulted(String name) {
    layer.indexOf(name, null);
    return false;
  }

  @Override
  public boolean get(String name, boolean absent) {
    return (boolean) primitive(name, 'Z');
  }

  @Override
  public byte get(String name, byte absent) {
    return (byte) primitive(name, 'B');
  }

  @Override
  public char get(String name, char absent) {
    return (char) primitive(name, 'C');
  }

  @Override
  public short get(String name, short absent) {
    return (short) primitive(name, 'S');
  }

  @Override
  public int get(String name, int absent) {
    return (int) primitive(name, 'I');
  }

  @Override
  public long get(String name, long absent) {
    return (long) primitive(name, 'J');
  }

  @Override
  public float get(String name, float absent) {
    return (float) primitive(name, 'F');
  }

  @Override
  public double get(String name, double absent) {
    return (double) primitive(name, 'D');
  }

  @Override
  public @Nullable Object get(String name, @Nullable Object absent) {
    return value(name, SerialField.REFERENCE);
  }
}
