package io.cistern.released;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cistern.serial.Serializer;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamField;
import java.io.OutputStream;
import java.io.Serializable;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The classes of an application whose entries the released version stored. The stored bytes hold
 * their names, fields and serial versions, so none of those may change. A class without {@code
 * equals} shows its whole state in {@code toString}, by which the tests compare it.
 */
public final class Shop {
  private Shop() {}

  enum Size {
    SMALL,
    LARGE {
      @Override
      public String toString() {
        return "a constant with a body";
      }
    }
  }

  record Sku(String shop, long number) {}

  record Line(Sku sku, int count, BigDecimal price, Size size, List<String> notes)
      implements Serializable {
    private static final long serialVersionUID = 1;
  }

  record Primitives(boolean z, byte b, char c, short s, int i, long j, float f, double d) {}

  record Tag(String text) implements Serializable {
    private static final long serialVersionUID = 2;
  }

  /** Has no serialization methods, and a field of each kind. */
  static class Product implements Serializable {
    private static final long serialVersionUID = 3;

    final String name;
    boolean active = true;
    byte shelf = -2;
    char grade = 'é';
    short stock = -300;
    int views = 70_000;
    long id = 1L << 40;
    float weight = 1.5f;
    double rating = -4.25;
    Object absent;
    transient int notStored;

    Product(String name) {
      this.name = name;
    }

    @Override
    public String toString() {
      return Arrays.asList(
              name, active, shelf, grade, stock, views, id, weight, rating, absent, notStored)
          .toString();
    }
  }

  static final class Book extends Product {
    private static final long serialVersionUID = 4;

    final List<String> authors;

    Book(String name, List<String> authors) {
      super(name);
      this.authors = authors;
    }

    @Override
    public String toString() {
      return super.toString() + authors;
    }
  }

  /** Is not serializable, and has no instance fields to lose. */
  static class Stateless {
    static final String KIND = "stateless";
  }

  static final class UnderStateless extends Stateless implements Serializable {
    private static final long serialVersionUID = 5;

    final String name;

    UnderStateless(String name) {
      this.name = name;
    }

    @Override
    public String toString() {
      return KIND + " " + name;
    }
  }

  static class Identified {
    long id;
  }

  /** Saves the field of its plain superclass itself, as Java serialization asks. */
  static final class SavesItsParent extends Identified implements Serializable {
    private static final long serialVersionUID = 6;

    final String name;
    transient Object extra;

    SavesItsParent(long id, String name, Object extra) {
      this.id = id;
      this.name = name;
      this.extra = extra;
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.writeLong(id);
      out.writeObject(extra);
      out.writeUTF("end");
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      id = in.readLong();
      extra = in.readObject();
      if (!in.readUTF().equals("end")) {
        throw new IOException("The end is missing");
      }
    }

    @Override
    public String toString() {
      return id + " " + name + " " + extra;
    }
  }

  static final class ReadHookOnly implements Serializable {
    private static final long serialVersionUID = 7;

    final String text;
    transient int length;

    ReadHookOnly(String text) {
      this.text = text;
      length = text.length();
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      length = text.length();
    }

    @Override
    public String toString() {
      return text + " " + length;
    }
  }

  static final class NamedFields implements Serializable {
    private static final long serialVersionUID = 8;

    @SuppressWarnings("UnusedVariable") // Serialization reads it.
    private static final ObjectStreamField[] serialPersistentFields = {
      new ObjectStreamField("cents", long.class), new ObjectStreamField("label", String.class)
    };

    long amount = 250;
    String text = "tea";

    private void writeObject(ObjectOutputStream out) throws IOException {
      ObjectOutputStream.PutField fields = out.putFields();
      fields.put("cents", amount);
      fields.put("label", text);
      out.writeFields();
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      ObjectInputStream.GetField fields = in.readFields();
      amount = fields.get("cents", 0L);
      text = (String) fields.get("label", null);
    }

    @Override
    public String toString() {
      return amount + " " + text;
    }
  }

  /** Its {@code writeUnshared} sends the whole value to Java serialization. */
  static final class Unshared implements Serializable {
    private static final long serialVersionUID = 9;

    transient Object part = new Product("unshared");

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.writeUnshared(part);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      part = in.readUnshared();
    }

    @Override
    public String toString() {
      return String.valueOf(part);
    }
  }

  static final class Replaced implements Serializable {
    private static final long serialVersionUID = 10;

    final int number;

    Replaced(int number) {
      this.number = number;
    }

    private Object writeReplace() {
      return new Replacement(Integer.toString(number));
    }

    @Override
    public String toString() {
      return "replaced " + number;
    }
  }

  static final class Replacement implements Serializable {
    private static final long serialVersionUID = 11;

    final String digits;

    Replacement(String digits) {
      this.digits = digits;
    }

    private Object readResolve() {
      return new Replaced(Integer.parseInt(digits));
    }
  }

  public static final class External implements Externalizable {
    private static final long serialVersionUID = 12;

    int number;
    Object part;

    public External() {}

    External(int number, Object part) {
      this.number = number;
      this.part = part;
    }

    @Override
    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeInt(number);
      out.writeObject(part);
    }

    @Override
    public void readExternal(ObjectInput in) throws IOException, ClassNotFoundException {
      number = in.readInt();
      part = in.readObject();
    }

    @Override
    public String toString() {
      return number + " " + part;
    }
  }

  /** Refers to itself, and twice to one part. */
  static final class Knot implements Serializable {
    private static final long serialVersionUID = 13;

    final Knot self = this;
    final Object first;
    final Object second;

    Knot(Object part) {
      first = part;
      second = part;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public String toString() {
      return first + " cyclic: " + (self == this) + " shared: " + (first == second);
    }
  }

  /** A subclass of a JDK collection goes to Java serialization, with what it holds. */
  static final class Basket extends ArrayList<Object> {
    private static final long serialVersionUID = 14;

    Basket(Object... items) {
      super(Arrays.asList(items));
    }
  }

  /** Has {@link CouponSerializer} as a registered serializer. */
  record Coupon(String code) {}

  public static final class CouponSerializer implements Serializer<Coupon> {
    @Override
    public Class<Coupon> type() {
      return Coupon.class;
    }

    @Override
    public boolean isCanonical() {
      return true;
    }

    @Override
    public void write(Coupon coupon, OutputStream out) throws IOException {
      out.write(coupon.code().getBytes(UTF_8));
    }

    @Override
    public Coupon read(ByteBuffer in, ClassLoader loader) {
      return new Coupon(UTF_8.decode(in).toString());
    }
  }

  /** Is chosen for the keys and values of one cache. */
  public static final class Utf8 implements Serializer<String> {
    @Override
    public Class<String> type() {
      return String.class;
    }

    @Override
    public boolean isCanonical() {
      return true;
    }

    @Override
    public void write(String text, OutputStream out) throws IOException {
      out.write(text.getBytes(UTF_8));
    }

    @Override
    public String read(ByteBuffer in, ClassLoader loader) {
      return UTF_8.decode(in).toString();
    }
  }
}
