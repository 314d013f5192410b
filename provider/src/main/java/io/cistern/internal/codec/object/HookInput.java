package io.cistern.internal.codec.object;

import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Tag;
import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.reflect.DecodeBudget;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.Externalizable;
import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.NotActiveException;
import java.io.ObjectInputStream;
import java.io.ObjectInputValidation;
import java.io.OptionalDataException;
import java.io.StreamCorruptedException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The stream for {@code readObject} and {@code readExternal}; it mirrors {@link HookOutput}. */
final class HookInput extends ObjectInputStream {
  private record Validation(ObjectInputValidation callback, int priority) {}

  private final Decoder decoder;
  private final Input in;
  private final @Nullable DecodeBudget budget;
  private @Nullable List<Validation> validations;
  private @Nullable Object owner;
  private @Nullable ClassLayer layer;
  private boolean fieldsRead;
  private int leftInBlock;

  HookInput(Decoder decoder) throws IOException {
    this.decoder = decoder;
    this.in = decoder.in();
    this.budget = decoder.classes().budget();
  }

  /** Runs the layer's hook, or with no layer {@code readExternal}, and skips what is left. */
  void run(Object value, @Nullable ClassLayer valueLayer) throws IOException {
    Object outerOwner = owner;
    ClassLayer outerLayer = layer;
    boolean outerFieldsRead = fieldsRead;
    owner = value;
    layer = valueLayer;
    fieldsRead = false;
    try {
      checkAllocation();
      if (valueLayer == null) {
        ((Externalizable) value).readExternal(this);
      } else {
        Objects.requireNonNull(valueLayer.readObject())
            .invokeExact(value, (ObjectInputStream) this);
      }
      checkAllocation();
      skipUnread();
    } catch (Throwable e) {
      throw SerialReflection.rethrow(e);
    } finally {
      owner = outerOwner;
      layer = outerLayer;
      fieldsRead = outerFieldsRead;
    }
  }

  private void checkAllocation() {
    if (budget != null) {
      budget.checkAllocation();
    }
  }

  private void skipUnread() throws IOException {
    if (isCustom()) {
      in.advance(leftInBlock);
      leftInBlock = 0;
      skipToEnd(decoder);
    } else if (!fieldsRead) {
      readFields();
    }
  }

  /** Passes over blocks and objects. The objects are built, as later ones may refer to them. */
  static void skipToEnd(Decoder decoder) throws IOException {
    while (!decoder.skip(Tag.END)) {
      if (decoder.skip(Tag.BLOCK)) {
        decoder.in().advance(decoder.in().readCount());
      } else {
        decoder.readObject();
      }
    }
  }

  /** Runs the registered validations: the highest priority first, and among equals the latest. */
  void validate() throws InvalidObjectException {
    if (validations != null) {
      validations.sort(Comparator.comparingInt(Validation::priority));
      for (int i = validations.size() - 1; i >= 0; i--) {
        validations.get(i).callback().validateObject();
      }
    }
  }

  @Override
  public void registerValidation(ObjectInputValidation callback, int priority)
      throws InvalidObjectException {
    if (callback == null) {
      throw new InvalidObjectException("The validation is null");
    }
    if (validations == null) {
      validations = new ArrayList<>();
    }
    validations.add(new Validation(callback, priority));
  }

  @Override
  protected @Nullable Object readObjectOverride() throws IOException {
    expectObject();
    return decoder.readObject();
  }

  private void expectObject() throws OptionalDataException {
    if (available() > 0 || !isCustom() || in.peekUnsignedByte() == Tag.END) {
      throw SerialReflection.optionalData(leftInBlock);
    }
  }

  @Override
  public @Nullable Object readUnshared() throws IOException {
    return readObjectOverride();
  }

  @Override
  public void defaultReadObject() throws IOException {
    beginFields().readFields(Objects.requireNonNull(owner), decoder);
  }

  @Override
  public GetField readFields() throws IOException {
    return FieldsToGet.read(beginFields(), decoder);
  }

  private ClassLayer beginFields() throws IOException {
    if (layer == null || fieldsRead) {
      throw new NotActiveException("not in a call to readObject, or the fields were read already");
    } else if (leftInBlock > 0) {
      throw new StreamCorruptedException("unread data stands before the fields");
    }
    fieldsRead = true;
    return layer;
  }

  private boolean isCustom() {
    return layer == null || layer.isCustom();
  }

  @Override
  public int available() {
    if (leftInBlock == 0 && isCustom() && decoder.skip(Tag.BLOCK)) {
      leftInBlock = in.readCount();
    }
    return leftInBlock;
  }

  @Override
  public int read() {
    if (available() == 0) {
      return -1;
    }
    leftInBlock--;
    return in.readUnsignedByte();
  }

  @Override
  public int read(byte[] into, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, into.length);
    int count = Math.min(length, available());
    System.arraycopy(in.array(), in.advance(count), into, offset, count);
    leftInBlock -= count;
    return count == 0 && length > 0 ? -1 : count;
  }

  @Override
  public void readFully(byte[] into) throws IOException {
    readFully(into, 0, into.length);
  }

  @Override
  public void readFully(byte[] into, int offset, int length) throws IOException {
    if (readNBytes(into, offset, length) < length) {
      throw new EOFException();
    }
  }

  @Override
  public int skipBytes(int length) throws IOException {
    return (int) skip(length);
  }

  private long readBigEndian(int count) throws EOFException {
    long value = 0;
    for (int i = 0; i < count; i++) {
      int next = read();
      if (next < 0) {
        throw new EOFException();
      }
      value = (value << Byte.SIZE) | next;
    }
    return value;
  }

  @Override
  public boolean readBoolean() throws IOException {
    return readByte() != 0;
  }

  @Override
  public byte readByte() throws IOException {
    return (byte) readUnsignedByte();
  }

  @Override
  public int readUnsignedByte() throws IOException {
    return (int) readBigEndian(Byte.BYTES);
  }

  @Override
  public short readShort() throws IOException {
    return (short) readUnsignedShort();
  }

  @Override
  public int readUnsignedShort() throws IOException {
    return (int) readBigEndian(Short.BYTES);
  }

  @Override
  public char readChar() throws IOException {
    return (char) readUnsignedShort();
  }

  @Override
  public int readInt() throws IOException {
    return (int) readBigEndian(Integer.BYTES);
  }

  @Override
  public long readLong() throws IOException {
    return readBigEndian(Long.BYTES);
  }

  @Override
  public float readFloat() throws IOException {
    return Float.intBitsToFloat(readInt());
  }

  @Override
  public double readDouble() throws IOException {
    return Double.longBitsToDouble(readLong());
  }

  @Override
  public String readUTF() throws IOException {
    return DataInputStream.readUTF(this);
  }

  @Override
  @Deprecated
  public @Nullable String readLine() {
    if (available() == 0) {
      return null;
    }
    StringBuilder line = new StringBuilder();
    int next = read();
    for (; next >= 0 && next != '\n' && next != '\r'; next = read()) {
      line.append((char) next);
    }
    if (next == '\r' && available() > 0 && in.peekUnsignedByte() == '\n') {
      read();
    }
    return line.toString();
  }

  @Override
  public void close() {}
}
