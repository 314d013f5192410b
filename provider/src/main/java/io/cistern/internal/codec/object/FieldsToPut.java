package io.cistern.internal.codec.object;

import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.SerialField;
import java.io.IOException;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import org.jspecify.annotations.Nullable;

/** The field values that a {@code writeObject} chooses itself. */
final class FieldsToPut extends ObjectOutputStream.PutField {
  private final ClassLayer layer;
  private final Encoder encoder;
  private final @Nullable Object[] values;

  FieldsToPut(ClassLayer layer, Encoder encoder) {
    this.layer = layer;
    this.encoder = encoder;
    this.values = new Object[layer.fields().length];
  }

  void writeAll() throws IOException {
    for (int i = 0; i < values.length; i++) {
      layer.fields()[i].write(values[i], encoder);
    }
  }

  @Override
  public void put(String name, boolean value) {
    values[layer.indexOf(name, 'Z')] = value;
  }

  @Override
  public void put(String name, byte value) {
    values[layer.indexOf(name, 'B')] = value;
  }

  @Override
  public void put(String name, char value) {
    values[layer.indexOf(name, 'C')] = value;
  }

  @Override
  public void put(String name, short value) {
    values[layer.indexOf(name, 'S')] = value;
  }

  @Override
  public void put(String name, int value) {
    values[layer.indexOf(name, 'I')] = value;
  }

  @Override
  public void put(String name, long value) {
    values[layer.indexOf(name, 'J')] = value;
  }

  @Override
  public void put(String name, float value) {
    values[layer.indexOf(name, 'F')] = value;
  }

  @Override
  public void put(String name, double value) {
    values[layer.indexOf(name, 'D')] = value;
  }

  @Override
  public void put(String name, @Nullable Object value) {
    values[layer.indexOf(name, SerialField.REFERENCE)] = value;
  }

  @Override
  @Deprecated
  @SuppressWarnings("removal")
  public void write(ObjectOutput out) {
    encoder.markInexact();
  }
}
