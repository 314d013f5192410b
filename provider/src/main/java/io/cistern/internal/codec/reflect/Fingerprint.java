package io.cistern.internal.codec.reflect;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Externalizable;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectStreamClass;
import java.io.ObjectStreamField;
import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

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
   * Describes a class by its class files, for code whose every change may change what bytes mean.
   */
  public static String describeCode(Class<?> type) {
    var text = new StringBuilder(type.getName());
    for (Class<?> level = type;
        level != null && !level.isArray() && !SerialReflection.isJdk(level);
        level = level.getSuperclass()) {
      text.append(' ').append(digestOfCode(level));
    }
    return text.toString();
  }

  /**
   * Returns whether a class's own code decides what its bytes are, so that its fields do not show
   * it.
   */
  public static boolean writesItself(Class<?> type) {
    for (Class<?> level = type;
        level != null && isDescribed(level);
        level = level.getSuperclass()) {
      if (Externalizable.class.isAssignableFrom(level)
          || SerialReflection.writeObject(level) != null) {
        return true;
      }
    }
    return false;
  }

  /** Describes the fields that a class and its superclasses declare. */
  public static String describeFields(Class<?> type) {
    List<String> fields = new ArrayList<>();
    for (Class<?> level = type;
        level != null && !SerialReflection.isJdk(level);
        level = level.getSuperclass()) {
      Stream.of(level.getDeclaredFields())
          .filter(field -> !Modifier.isStatic(field.getModifiers()))
          .forEach(field -> fields.add(field.toGenericString()));
    }
    Collections.sort(fields);
    return fields.toString();
  }

  private static long digestOfCode(Class<?> type) {
    try (InputStream code =
        type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
      return code == null ? 0 : of(code.readAllBytes());
    } catch (IOException e) {
      return 0;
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
