package io.cistern.internal.codec.reflect;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ObjectStreamClass;
import java.io.ObjectStreamField;
import java.io.Serializable;
import java.lang.reflect.RecordComponent;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/**
 * Eight bytes that change whenever a class changes in a way that gives its bytes another meaning.
 * They are the start of the SHA-256 of a description that is the same in every JVM.
 */
public final class Fingerprint {
  private Fingerprint() {}

  /** Describes what gives the bytes of a class their meaning, apart from its plain fields. */
  public static String describe(Class<?> type) {
    var text = new StringBuilder(type.getName());
    if (type.isEnum()) {
      for (Object constant : type.getEnumConstants()) {
        text.append(' ').append(((Enum<?>) constant).name());
      }
    } else if (type.isRecord()) {
      describeRecord(type, text);
    } else if (!type.isArray() && !type.isInterface()) {
      describeLayers(type, text);
    }
    return text.toString();
  }

  public static long of(String description) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(description.getBytes(UTF_8));
      return ByteBuffer.wrap(digest).getLong();
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("Every Java has SHA-256", e);
    }
  }

  private static void describeRecord(Class<?> type, StringBuilder text) {
    ObjectStreamClass descriptor = ObjectStreamClass.lookup(type);
    text.append(" record ").append(descriptor == null ? 0 : descriptor.getSerialVersionUID());
    for (RecordComponent component : type.getRecordComponents()) {
      text.append(' ').append(component.getName());
      text.append(':').append(component.getGenericType().getTypeName());
    }
  }

  /** The JDK's layers are left out: it keeps them compatible from release to release. */
  private static void describeLayers(Class<?> type, StringBuilder text) {
    for (Class<?> level = type; isDescribed(level); level = level.getSuperclass()) {
      ObjectStreamClass descriptor = ObjectStreamClass.lookup(level);
      text.append(" class ").append(level.getName());
      text.append(' ').append(descriptor.getSerialVersionUID());
      text.append(SerialReflection.writeObject(level) == null ? "" : " custom");
      for (ObjectStreamField field : descriptor.getFields()) {
        text.append(' ').append(field.getName()).append(':').append(typeOf(level, field));
      }
    }
  }

  private static boolean isDescribed(Class<?> level) {
    return !SerialReflection.isJdk(level) && Serializable.class.isAssignableFrom(level);
  }

  /** Includes type arguments, since a list of another element type would decode silently. */
  private static String typeOf(Class<?> level, ObjectStreamField field) {
    try {
      return level.getDeclaredField(field.getName()).getGenericType().getTypeName();
    } catch (NoSuchFieldException e) {
      return field.getType().getTypeName();
    }
  }
}
