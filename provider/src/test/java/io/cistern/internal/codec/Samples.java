package io.cistern.internal.codec;

import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamField;
import java.io.OptionalDataException;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Objects;
import java.util.Random;

/** One class for each feature of Java serialization. Those that extend Node can hold anything. */
@SuppressWarnings({"serial", "UnusedVariable"})
final class Samples {
  private Samples() {}

  enum Color {
    RED,
    GREEN {
      @Override
      public String toString() {
        return "green";
      }
    }
  }

  /** Its field that is kept never changes, so Java serialization gives the same result. */
  static class NotSerializableBase {
    int inherited = 3;
    transient int setByConstructor = 7;
  }

  static class Node extends NotSerializableBase implements Serializable {
    final int id;
    Object left;
    Object right;
    transient String scratch = "initialized";

    Node(int id) {
      this.id = id;
      this.setByConstructor = -1;
    }

    @Override
    public String toString() {
      return "node " + id;
    }
  }

  static final class Primitives extends Node {
    private final boolean flag;
    private final byte tiny;
    private final char letter;
    private final short small;
    private final long large;
    private final float single;
    private final double wide;

    Primitives(int id, Random random) {
      super(id);
      flag = random.nextBoolean();
      tiny = (byte) random.nextInt();
      letter = (char) random.nextInt();
      small = (short) random.nextInt();
      large = random.nextLong() >> random.nextInt(Long.SIZE);
      single = random.nextFloat();
      wide = random.nextGaussian();
    }
  }

  /** Writes blocks and objects around its fields, and reads some of them back in other widths. */
  static class Hooked extends Node {
    long before = 5;
    transient Object extra;
    transient String log;

    Hooked(int id) {
      super(id);
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.writeInt(id);
      out.defaultWriteObject();
      out.writeUTF("é\0日".repeat(id % 60));
      out.writeLong(-31L * id);
      out.writeObject(extra);
      out.writeDouble(id / 3.0);
      out.writeBytes("one\r\ntwo");
    }

    @SuppressWarnings("deprecation")
    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      log = in.readShort() + " " + in.readUnsignedShort();
      in.defaultReadObject();
      log += in.readUTF() + in.readInt() + in.readByte() + in.skipBytes(3);
      extra = in.readObject();
      log += in.readDouble() + in.readLine() + in.readLine() + in.readLine();
      in.registerValidation(() -> log += " second", 1);
      in.registerValidation(() -> log += " first", 2);
    }
  }

  /** Reads less than was written, then more. */
  static final class Mismatched extends Hooked {
    Mismatched(int id) {
      super(id);
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.writeShort(id);
      if (id % 2 == 0) {
        out.writeObject(extra);
        out.writeChars("unread");
        out.writeObject(new int[] {id});
      }
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      for (int attempt = 0; attempt < 3; attempt++) {
        try {
          in.readObject();
          log += " object " + in.read();
          return;
        } catch (OptionalDataException e) {
          log += " " + e.eof + e.length + " " + in.read();
        }
      }
    }
  }

  static final class OnlyWrites extends Node {
    OnlyWrites(int id) {
      super(id);
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.writeFloat(id);
      out.writeObject(left);
    }
  }

  static final class PersistentFields extends Node {
    private static final ObjectStreamField[] serialPersistentFields = {
      new ObjectStreamField("renamed", Object.class),
      new ObjectStreamField("count", int.class),
      new ObjectStreamField("neverPut", double.class)
    };

    Object actual;
    String summary;

    PersistentFields(int id) {
      super(id);
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.putFields().put("renamed", actual);
      out.putFields().put("count", 2 * id);
      out.writeFields();
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      ObjectInputStream.GetField fields = in.readFields();
      actual = fields.get("renamed", null);
      summary =
          fields.get("count", -1) + " " + fields.get("neverPut", 9.0) + fields.defaulted("count");
    }
  }

  public static final class External extends Node implements Externalizable {
    public External() {
      super(-1);
    }

    External(int id) {
      super(id);
    }

    @Override
    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeObject(right);
      out.writeInt(id);
      out.writeObject("unread");
    }

    @Override
    public void readExternal(ObjectInput in) throws IOException, ClassNotFoundException {
      right = in.readObject();
      scratch = "external " + in.readInt();
    }

    @Override
    public String toString() {
      return scratch;
    }
  }

  /** Travels as a serialization proxy. */
  static final class Replaced {
    private Replaced() {}

    static final class Original implements Serializable {
      final Object content;

      Original(Object content) {
        this.content = content;
      }

      private Object writeReplace() {
        return new Form(content);
      }
    }

    static final class Form implements Serializable {
      final Object content;

      Form(Object content) {
        this.content = content;
      }

      private Object readResolve() {
        return new Original(content);
      }
    }
  }

  static final class Unshared extends Node {
    Unshared(int id) {
      super(id);
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.writeUnshared("twice");
      out.writeUnshared("twice");
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      scratch = (String) in.readUnshared();
      right = in.readUnshared();
    }
  }

  /** Its superclass has fields that only Java serialization reaches. */
  static final class CustomList extends ArrayList<Object> {
    Object label;
  }

  record Pair(Object second, int number, Object first) implements Serializable {}

  record Handler(Object answer) implements InvocationHandler, Serializable {
    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) {
      return answer;
    }
  }

  /** Shaped like Spring's NullValue. */
  static final class NullValue implements Serializable {
    static final NullValue INSTANCE = new NullValue();

    private NullValue() {}

    private Object readResolve() {
      return INSTANCE;
    }
  }

  /** Shaped like Spring's SimpleKey. */
  static final class SimpleKey implements Serializable {
    private final Object[] params;
    private transient int hashCode;

    SimpleKey(Object... params) {
      this.params = params.clone();
      this.hashCode = Arrays.deepHashCode(params);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      hashCode = Arrays.deepHashCode(params);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof SimpleKey key && Arrays.deepEquals(params, key.params);
    }

    @Override
    public int hashCode() {
      return hashCode;
    }
  }

  /** Shaped like Hibernate's QueryKey: final fields, and a hash that leaves out the page. */
  static final class QueryKey implements Serializable {
    private final String sql;
    private final Serializable bindings;
    private final Integer firstRow;
    private final String[] filters;
    private transient int hashCode;

    QueryKey(String sql, Serializable bindings, Integer firstRow, String... filters) {
      this.sql = sql;
      this.bindings = bindings;
      this.firstRow = firstRow;
      this.filters = filters;
      this.hashCode = Objects.hash(sql, bindings);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      hashCode = Objects.hash(sql, bindings);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof QueryKey key
          && hashCode == key.hashCode
          && sql.equals(key.sql)
          && bindings.equals(key.bindings)
          && Objects.equals(firstRow, key.firstRow)
          && Arrays.equals(filters, key.filters);
    }

    @Override
    public int hashCode() {
      return hashCode;
    }
  }
}
