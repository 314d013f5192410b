package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.Tag;
import io.cistern.internal.codec.standard.StandardCodec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * Keys whose bytes are equal exactly when they are, in every JVM. It writes what {@code equals}
 * looks at and nothing else: no hash code, identity, iteration order or class of a collection. A
 * type whose {@code equals} it does not know is refused.
 *
 * <pre>
 *   key = scalar | NULL
 *       | VALUE length value         {@link PortableCodec}, for a type with one encoding
 *       | ENUM class name | CLASS class | OPTIONAL key
 *       | LIST count key... | ARRAY count key...
 *       | SET count key...           in the order of their bytes
 *       | MAP count (key key)...     likewise
 *       | RECORD listing key...      {@link ClassCatalog.Listing}
 *       | FIELDS class count key...  {@link KeyEquality}
 *       | DATA class fingerprint count key...  {@link DataKeyClass}
 * </pre>
 */
final class KeyCodec implements Codec {
  private static final int VALUE = 0x80;
  private static final int ENUM = 0x81;
  private static final int CLASS = 0x82;
  private static final int OPTIONAL = 0x83;
  private static final int LIST = 0x84;
  private static final int ARRAY = 0x85;
  private static final int SET = 0x86;
  private static final int MAP = 0x87;
  private static final int RECORD = 0x88;
  private static final int FIELDS = 0x89;
  private static final int DATA = 0x8A;

  private static final int MAX_DEPTH = 32;

  private final Class<?> declared;
  private final ClassCatalog catalog;
  private final PortableCodec values;
  private final KeyEqualities shapes;

  KeyCodec(Class<?> declared, ClassCatalog catalog, PortableCodec values) {
    this.declared = declared;
    this.catalog = catalog;
    this.values = values;
    this.shapes = new KeyEqualities(catalog);
  }

  @Override
  public void encode(Object key, Output out) {
    if (Scalars.write(key, out)) {
      return;
    }
    try {
      KeyEqualities.checkRebuildable(key, declared);
      write(key, out, 0, /* byContent= */ false);
    } catch (CodecException e) {
      throw e;
    } catch (IOException | ReflectiveOperationException | RuntimeException | LinkageError e) {
      throw new CodecException(
          "Cannot serialize a %s: %s".formatted(key.getClass().getTypeName(), e),
          e,
          key.getClass());
    }
  }

  /** Writes a part. {@code byContent} says that its owner compares arrays by their elements. */
  private void write(@Nullable Object key, Output out, int depth, boolean byContent)
      throws IOException, ReflectiveOperationException {
    if (key == null) {
      out.write(Tag.NULL);
    } else if (depth > MAX_DEPTH) {
      throw KeyEqualities.refusalOf(key, "lies more than " + MAX_DEPTH + " levels deep");
    } else if (key.getClass().isArray() && !byContent) {
      throw KeyEqualities.refusalOf(key, "is equal only to itself, unlike a List");
    } else if (!Scalars.write(key, out)) {
      writeObject(key, out, depth + 1);
    }
  }

  private void writeObject(Object key, Output out, int depth)
      throws IOException, ReflectiveOperationException {
    if (key instanceof Enum<?> constant) {
      writeClass(ENUM, constant.getDeclaringClass(), out);
      Scalars.writeString(constant.name(), out);
    } else if (key instanceof Class<?> type) {
      writeClass(CLASS, type, out);
    } else if (key instanceof Optional<?> optional) {
      out.write(OPTIONAL);
      write(optional.orElse(null), out, depth, false);
    } else if (key instanceof List<?> list) {
      out.write(LIST);
      writeAll(list.toArray(), out, depth, false);
    } else if (key instanceof Object[] array) {
      out.write(ARRAY);
      writeAll(array, out, depth, true);
    } else if (key instanceof Set || key instanceof Map) {
      writeUnordered(key, out, depth);
    } else {
      writeByShape(key, out, depth);
    }
  }

  private void writeByShape(Object key, Output out, int depth)
      throws IOException, ReflectiveOperationException {
    KeyEquality shape = shapes.of(key);
    if (shape instanceof KeyEquality.OfRecord record) {
      out.write(RECORD);
      catalog.listingOf(key.getClass()).write(out);
      for (Object part : record.takeApart(key)) {
        write(part, out, depth, false);
      }
    } else if (shape instanceof KeyEquality.OfFields fields) {
      writeClass(FIELDS, key.getClass(), out);
      writeAll(fields.takeApart(key), out, depth, true);
    } else if (shape instanceof DataKeyClass data) {
      writeClass(DATA, data.type(), out);
      out.writeFixedLong(data.fingerprint());
      writeAll(data.takeApart(key), out, depth, true);
    } else {
      out.write(VALUE);
      int mark = out.beginSection();
      values.encode(KeyEqualities.normalize(key), out);
      out.endSection(mark);
    }
  }

  private void writeClass(int tag, Class<?> type, Output out) {
    out.write(tag);
    Scalars.writeString(catalog.listingOf(type).plan().type().getName(), out);
  }

  private void writeAll(@Nullable Object[] parts, Output out, int depth, boolean byContent)
      throws IOException, ReflectiveOperationException {
    out.writeVarLong(parts.length);
    for (Object part : parts) {
      write(part, out, depth, byContent);
    }
  }

  private void writeUnordered(Object key, Output out, int depth)
      throws IOException, ReflectiveOperationException {
    if (key instanceof IdentityHashMap
        || (key instanceof SortedSet<?> set && set.comparator() != null)
        || (key instanceof SortedMap<?, ?> map && map.comparator() != null)) {
      throw KeyEqualities.refusalOf(key, "does not compare its elements by equals");
    }
    Collection<?> members = key instanceof Map<?, ?> map ? map.entrySet() : (Set<?>) key;
    List<byte[]> encoded = new ArrayList<>();
    for (Object member : members) {
      var bytes = new Output(32);
      if (key instanceof Map && member instanceof Map.Entry<?, ?> entry) {
        write(entry.getKey(), bytes, depth, false);
        write(entry.getValue(), bytes, depth, false);
      } else {
        write(member, bytes, depth, false);
      }
      encoded.add(Arrays.copyOf(bytes.array(), bytes.size()));
    }
    encoded.sort(Arrays::compareUnsigned);
    out.write(key instanceof Map ? MAP : SET);
    out.writeVarLong(encoded.size());
    encoded.forEach(bytes -> out.write(bytes, 0, bytes.length));
  }

  @Override
  public Object decode(byte[] bytes, int offset, int length) {
    try {
      Input in = new Input(bytes, offset, length);
      Object key = KeyEqualities.fit(read(in, 0), declared);
      in.expectEnd();
      return Objects.requireNonNull(key, "the key is missing");
    } catch (IOException | ReflectiveOperationException | RuntimeException | LinkageError e) {
      throw StandardCodec.undecodable(e);
    }
  }

  private @Nullable Object read(Input in, int depth)
      throws IOException, ReflectiveOperationException {
    int tag = in.readUnsignedByte();
    if (Scalars.isScalarTag(tag)) {
      return Scalars.read(tag, in);
    } else if (depth > MAX_DEPTH + 1) {
      throw CodecException.damaged("they are nested too deeply");
    }
    return switch (tag) {
      case Tag.NULL -> null;
      case VALUE -> readValue(in);
      case ENUM -> constantOf(readClass(in), Scalars.readString(in));
      case CLASS -> readClass(in);
      case OPTIONAL -> Optional.ofNullable(read(in, depth + 1));
      case LIST -> readAll(in, in.readCount(), depth);
      case ARRAY -> readAll(in, in.readCount(), depth).toArray();
      case SET -> new LinkedHashSet<>(readAll(in, in.readCount(), depth));
      case MAP -> readMap(in, depth);
      case RECORD -> {
        var shape = (KeyEquality.OfRecord) shapes.of(catalog.read(in).plan().type());
        yield shape.assemble(readAll(in, shape.components().length, depth));
      }
      case FIELDS -> {
        var shape = (KeyEquality.OfFields) shapes.of(readClass(in));
        yield shape.assemble(readAll(in, in.readCount(), depth));
      }
      case DATA -> {
        var shape = (DataKeyClass) shapes.of(readClass(in));
        if (in.readFixedLong() != shape.fingerprint()) {
          throw CodecException.anotherVersion(shape.type());
        }
        yield shape.assemble(readAll(in, in.readCount(), depth));
      }
      default -> throw CodecException.damaged("a key is missing");
    };
  }

  private Object readValue(Input in) {
    int length = in.readCount();
    return values.decode(in.array(), in.advance(length), length);
  }

  private Class<?> readClass(Input in) {
    return catalog.admit(Scalars.readString(in));
  }

  private static Object constantOf(Class<?> type, String name) {
    return Arrays.stream(type.getEnumConstants())
        .filter(constant -> ((Enum<?>) constant).name().equals(name))
        .findAny()
        .orElseThrow(() -> CodecException.damaged("they name a constant that is gone"));
  }

  private List<@Nullable Object> readAll(Input in, long count, int depth)
      throws IOException, ReflectiveOperationException {
    List<@Nullable Object> parts = new ArrayList<>();
    for (long i = 0; i < count; i++) {
      parts.add(read(in, depth + 1));
    }
    return parts;
  }

  private Map<?, ?> readMap(Input in, int depth) throws IOException, ReflectiveOperationException {
    List<@Nullable Object> parts = readAll(in, 2L * in.readCount(), depth);
    Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
    for (int i = 0; i < parts.size(); i += 2) {
      map.put(parts.get(i), parts.get(i + 1));
    }
    return map;
  }

  @Override
  public boolean isCanonical(Object key) {
    return true;
  }
}
