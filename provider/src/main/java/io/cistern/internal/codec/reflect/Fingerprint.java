package io.cistern.internal.codec.reflect;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectStreamClass;
import java.io.ObjectStreamField;
import java.io.Serializable;
import java.lang.reflect.RecordComponent;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;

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

  /** Describes the fields of one of the JDK's classes, for bytes that hold no descriptor of it. */
  public static String describeJdkFields(Class<?> type) {
    ObjectStreamClass descriptor =
        SerialReflection.isJdk(type) ? ObjectStreamClass.lookup(type) : null;
    return descriptor == null
        ? ""
        : " " + descriptor.getSerialVersionUID() + Arrays.toString(descriptor.getFields());
  }

  /**
   * Describes a class by its class file, for code whose every change may change what bytes mean.
   */
  public static String describeCode(Class<?> type) {
    if (SerialReflection.isJdk(type) || type.isArray()) {
      return type.getName();
    }
    try (InputStream code =
        type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
      return type.getName() + (code == null ? "" : " " + of(code.readAllBytes()));
    } catch (IOException e) {
      return type.getName();
    }
  }

  public static long of(String description) {
    return of(description.getBytes(UTF_8));
  }

  private static long of(byte[] bytes) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(bytes);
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
