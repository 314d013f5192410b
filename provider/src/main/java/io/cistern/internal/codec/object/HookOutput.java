package io.cistern.internal.codec.object;

import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Tag;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.SerialField;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.DataOutputStream;
import java.io.Externalizable;
import java.io.IOException;
import java.io.NotActiveException;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The stream that {@code writeObject} and {@code writeExternal} methods write to.
 *
 * <p>It has a real stream's grammar, since the matching read methods depend on it: primitives
 * gather big-endian in blocks, objects and fields stand between the blocks, and an end tag follows
 * the last. A reader can therefore take less than was written, or learn that there is no more.
 */
final class HookOutput extends ObjectOutputStream {
  private static final int NO_BLOCK = -1;

  private final Encoder encoder;
  private final Output out;
  private int blockMark = NO_BLOCK;
  private @Nullable Object owner;
  private @Nullable ClassLayer layer;
  private @Nullable FieldsToPut fieldsToPut;

  HookOutput(Encoder encoder) throws IOException {
    this.encoder = encoder;
    this.out = encoder.out();
  }

  /** Runs the layer's {@code writeObject}, or {@code writeExternal} if there is no layer. */
  void run(Object value, @Nullable ClassLayer valueLayer) throws IOException {
    Object outerOwner = owner;
    ClassLayer outerLayer = layer;
    FieldsToPut outerFields = fieldsToPut;
    owner = value;
    layer = valueLayer;
    fieldsToPut = null;
    try {
      if (valueLayer == null) {
        ((Externalizable) value).writeExternal(this);
      } else {
        Objects.requireNonNull(valueLayer.writeObject())
            .invokeExact(value, (ObjectOutputStream) this);
      }
    } catch (Throwable e) {
      throw SerialReflection.rethrow(e);
    } finally {
      endBlock();
      owner = outerOwner;
      layer = outerLayer;
      fieldsToPut = outerFields;
    }
    out.write(Tag.END);
  }

  @Override
  protected void writeObjectOverride(@Nullable Object value) throws IOException {
    endBlock();
    try {
      encoder.writeObject(value);
    } catch (IOException | RuntimeException e) {
      throw abandonAttempt(e);
    }
  }

  @Override
  public void writeUnshared(@Nullable Object value) {
    encoder.markInexact();
  }

  @Override
  public void defaultWriteObject() throws IOException {
    endBlock();
    try {
      activeLayer().writeFields(Objects.requireNonNull(owner), encoder);
    } catch (IOException | RuntimeException e) {
      throw abandonAttempt(e);
    }
  }

  @Override
  public PutField putFields() throws IOException {
    if (fieldsToPut == null) {
      fieldsToPut = new FieldsToPut(activeLayer(), encoder);
    }
    return fieldsToPut;
  }

  @Override
  public void writeFields() throws IOException {
    if (fieldsToPut == null) {
      throw new NotActiveException("putFields was not called");
    }
    endBlock();
    try {
      fieldsToPut.writeAll();
    } catch (IOException | RuntimeException e) {
      throw abandonAttempt(e);
    }
  }

  /** Falls back on Java serialization, as the hook may catch a failure in mid-object and go on. */
  private IOException abandonAttempt(Exception failure) {
    encoder.markInexact();
    return SerialReflection.rethrow(failure);
  }

  private ClassLayer activeLayer() throws NotActiveException {
    if (layer == null) {
      throw new NotActiveException("not in a call to writeObject");
    }
    return layer;
  }

  private Output block() {
    if (blockMark == NO_BLOCK) {
      out.write(Tag.BLOCK);
      blockMark = out.beginSection();
    }
    return out;
  }

  private void endBlock() {
    if (blockMark != NO_BLOCK) {
      out.endSection(blockMark);
      blockMark = NO_BLOCK;
    }
  }

  private void writeBigEndian(long value, int count) {
    block().writeLowBytes(Long.reverseBytes(value << (Long.SIZE - Byte.SIZE * count)), count);
  }

  @Override
  public void write(int value) {
    block().write(value);
  }

  @Override
  public void write(byte[] bytes) {
    write(bytes, 0, bytes.length);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) {
    if (length != 0) {
      block().write(bytes, offset, length);
    }
  }

  @Override
  public void writeBoolean(boolean value) {
    write(value ? 1 : 0);
  }

  @Override
  public void writeByte(int value) {
    write(value);
  }

  @Override
  public void writeShort(int value) {
    writeBigEndian(value, Short.BYTES);
  }

  @Override
  public void writeChar(int value) {
    writeBigEndian(value, Character.BYTES);
  }

  @Override
  public void writeInt(int value) {
    writeBigEndian(value, Integer.BYTES);
  }

  @Override
  public void writeLong(long value) {
    writeBigEndian(value, Long.BYTES);
  }

  @Override
  public void writeFloat(float value) {
    writeInt(Float.floatToIntBits(value));
  }

  @Override
  public void writeDouble(double value) {
    writeLong(Double.doubleToLongBits(value));
  }

  @Override
  public void writeBytes(String string) throws IOException {
    new DataOutputStream(this).writeBytes(string);
  }

  @Override
  public void writeChars(String string) throws IOException {
    new DataOutputStream(this).writeChars(string);
  }

  @Override
  public void writeUTF(String string) throws IOException {
    new DataOutputStream(this).writeUTF(string);
  }

  @Override
  public void reset() throws IOException {
    throw new IOException("A stream cannot be reset while it writes an object");
  }

  @Override
  public void useProtocolVersion(int version) {
    throw new IllegalStateException("A stream cannot change protocol while it writes an object");
  }

  @Override
  public void flush() {}

  @Override
  public void close() {}

  /** The field values that a {@code writeObject} chooses itself. */
  private static final class FieldsToPut extends PutField {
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
}
