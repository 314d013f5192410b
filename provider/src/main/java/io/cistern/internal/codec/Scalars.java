package io.cistern.internal.codec;

import java.lang.invoke.MethodType;
import java.util.Arrays;

/**
 * Strings, boxed primitives and byte arrays. Each value has exactly one encoding, and writing it
 * allocates nothing.
 */
public final class Scalars {
  private Scalars() {}

  public static boolean isScalar(Class<?> type) {
    return type == String.class
        || type == Long.class
        || type == Integer.class
        || type == byte[].class
        || type == Boolean.class
        || type == Double.class
        || type == Float.class
        || type == Short.class
        || type == Byte.class
        || type == Character.class;
  }

  /** Returns the box of a primitive type, and any other type as it is. */
  @SuppressWarnings("unchecked") // long.class and Long.class are both a Class<Long>.
  public static <T> Class<T> boxed(Class<T> type) {
    return (Class<T>) MethodType.methodType(type).wrap().returnType();
  }

  public static boolean isScalarTag(int tag) {
    return tag < Tag.NULL;
  }

  /** Returns whether {@code value} is a box that boxing always takes from the JDK's own cache. */
  public static boolean isCachedBox(Object value) {
    if (value instanceof Integer || value instanceof Long || value instanceof Short) {
      long number = ((Number) value).longValue();
      return number == (byte) number;
    }
    return value instanceof Boolean || value instanceof Byte;
  }

  /** Writes {@code value} if it is a scalar, and returns whether it was. */
  public static boolean write(Object value, Output out) {
    if (value instanceof String string) {
      writeString(string, out);
    } else if (value instanceof Long number) {
      writeInteger(Tag.LONG, number, out);
    } else if (value instanceof Integer number) {
      writeInteger(Tag.INT, number, out);
    } else if (value instanceof byte[] bytes) {
      out.write(Tag.BYTES);
      writeBytes(bytes, out);
    } else {
      return writeUncommon(value, out);
    }
    return true;
  }

  private static boolean writeUncommon(Object value, Output out) {
    if (value instanceof Boolean flag) {
      out.write(flag ? Tag.TRUE : Tag.FALSE);
    } else if (value instanceof Double number) {
      // All NaNs are equal and must share an encoding, so the raw bits are not used.
      out.write(Tag.DOUBLE);
      out.writeFixedLong(Double.doubleToLongBits(number));
    } else if (value instanceof Float number) {
      out.write(Tag.FLOAT);
      out.writeFixedInt(Float.floatToIntBits(number));
    } else if (value instanceof Short number) {
      out.write(Tag.SHORT);
      out.writeSigned(number);
    } else if (value instanceof Byte number) {
      out.write(Tag.BYTE);
      out.write(number);
    } else if (value instanceof Character character) {
      out.write(Tag.CHAR);
      out.writeVarLong(character);
    } else {
      return false;
    }
    return true;
  }

  private static int bytesFor(long value) {
    return (Long.SIZE + 7 - Long.numberOfLeadingZeros((value << 1) ^ (value >> 63))) >>> 3;
  }

  private static void writeInteger(int baseTag, long value, Output out) {
    int count = bytesFor(value);
    if (count < Long.BYTES) {
      // Writing tag and value in one store lets the CPU forward it to the load that hashes a key.
      out.writeLowBytes(value << Byte.SIZE | (baseTag + count), 1 + count);
    } else {
      out.write(baseTag + count);
      out.writeLowBytes(value, count);
    }
  }

  public static void writeBytes(byte[] bytes, Output out) {
    out.writeVarLong(bytes.length);
    out.write(bytes, 0, bytes.length);
  }

  @SuppressWarnings("deprecation") // Dropping each char's high byte is what Latin-1 needs.
  public static void writeString(String string, Output out) {
    int length = string.length();
    if (!isLatin1(string)) {
      writeUtf16(string, out);
      return;
    }
    if (length < Tag.SHORT_LATIN1_LENGTHS) {
      out.write(Tag.SHORT_LATIN1 + length);
    } else {
      out.write(Tag.LATIN1);
      out.writeVarLong(length);
    }
    int at = out.advance(length);
    string.getBytes(0, length, out.array(), at);
  }

  private static boolean isLatin1(String string) {
    for (int i = 0; i < string.length(); i++) {
      if (string.charAt(i) > 0xFF) {
        return false;
      }
    }
    return true;
  }

  /** Copies chars one by one, since every charset would replace an unpaired surrogate. */
  private static void writeUtf16(String string, Output out) {
    out.write(Tag.UTF16);
    out.writeVarLong(string.length());
    int at = out.advance(2L * string.length());
    byte[] array = out.array();
    for (int i = 0; i < string.length(); i++) {
      char next = string.charAt(i);
      array[at + 2 * i] = (byte) next;
      array[at + 2 * i + 1] = (byte) (next >>> 8);
    }
  }

  /** Reads what follows a {@linkplain #isScalarTag scalar's tag}. */
  public static Object read(int tag, Input in) {
    if (tag >= Tag.SHORT_LATIN1) {
      return readLatin1(tag - Tag.SHORT_LATIN1, in);
    } else if (tag >= Tag.LONG && tag <= Tag.LONG + Long.BYTES) {
      return in.readLowBytes(tag - Tag.LONG);
    } else if (tag >= Tag.INT && tag <= Tag.INT + Integer.BYTES) {
      return (int) in.readLowBytes(tag - Tag.INT);
    }
    return switch (tag) {
      case Tag.FALSE -> false;
      case Tag.TRUE -> true;
      case Tag.BYTE -> (byte) in.readUnsignedByte();
      case Tag.SHORT -> (short) in.readSigned();
      case Tag.CHAR -> (char) in.readVarLong();
      case Tag.FLOAT -> Float.intBitsToFloat(in.readFixedInt());
      case Tag.DOUBLE -> Double.longBitsToDouble(in.readFixedLong());
      case Tag.BYTES -> readBytes(in);
      case Tag.LATIN1 -> readLatin1(in.readCount(), in);
      case Tag.UTF16 -> readUtf16(in);
      default -> throw new AssertionError(tag);
    };
  }

  /** Reads what {@link #writeString} wrote, tag and all. */
  public static String readString(Input in) {
    int tag = in.readUnsignedByte();
    if (isScalarTag(tag) && read(tag, in) instanceof String string) {
      return string;
    }
    throw CodecException.damaged("a string is missing");
  }

  static byte[] readBytes(Input in) {
    int length = in.readCount();
    int at = in.advance(length);
    return Arrays.copyOfRange(in.array(), at, at + length);
  }

  @SuppressWarnings("deprecation") // Exact for Latin-1, and small enough to be inlined.
  private static String readLatin1(int length, Input in) {
    return new String(in.array(), 0, in.advance(length), length);
  }

  private static String readUtf16(Input in) {
    int length = in.readCount();
    int at = in.advance(2L * length);
    byte[] array = in.array();
    char[] chars = new char[length];
    for (int i = 0; i < length; i++) {
      chars[i] = (char) ((array[at + 2 * i] & 0xFF) | (array[at + 2 * i + 1] << 8));
    }
    return new String(chars);
  }
}
