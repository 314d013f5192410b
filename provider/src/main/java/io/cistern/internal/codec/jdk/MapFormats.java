package io.cistern.internal.codec.jdk;

import static io.cistern.internal.codec.graph.FunctionFormat.container;
import static io.cistern.internal.codec.graph.FunctionFormat.singleton;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import java.io.IOException;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** The JDK's maps, each by its exact class. The body is keys and values in turn. */
public final class MapFormats {
  private MapFormats() {}

  public static List<Format<?>> all() {
    return List.of(
        container(
            HashMap.class,
            MapFormats::write,
            decoder -> read(decoder, size -> new HashMap<>(capacityFor(size)))),
        container(LinkedHashMap.class, MapFormats::writeLinked, MapFormats::readLinked),
        container(ConcurrentHashMap.class, MapFormats::write, MapFormats::readConcurrent),
        container(TreeMap.class, MapFormats::writeTree, MapFormats::readTree),
        enumMap(),
        container(Map.of().getClass(), MapFormats::writeEntries, MapFormats::readImmutable),
        container(Map.of(0, 0).getClass(), MapFormats::writeEntries, MapFormats::readImmutable),
        container(
            Collections.singletonMap(0, 0).getClass(),
            MapFormats::writeEntries,
            decoder -> {
              Object[] parts = decoder.readElements();
              return Collections.singletonMap(parts[0], parts[1]);
            }),
        singleton(Collections.emptyMap()));
  }

  /** A snapshot can hold many entries, so local bytes avoid Java serialization for them. */
  public static Format<?> simpleEntry() {
    return FunctionFormat.<Map.Entry<?, ?>>container(
        AbstractMap.SimpleEntry.class,
        (entry, encoder) -> {
          encoder.writeObject(entry.getKey());
          encoder.writeObject(entry.getValue());
        },
        decoder -> new AbstractMap.SimpleEntry<>(decoder.readObject(), decoder.readObject()));
  }

  /** Returns the capacity at which a hash table holds {@code size} entries without growing. */
  static int capacityFor(int size) {
    return (int) (size / 0.75 + 1);
  }

  @SuppressWarnings("unchecked") // It is the comparator that these same elements had.
  static @Nullable Comparator<Object> readComparator(Decoder decoder) throws IOException {
    return (Comparator<Object>) decoder.readObject();
  }

  @SuppressWarnings("unchecked") // EnumSet and EnumMap check it.
  static <E extends Enum<E>> Class<E> readEnumClass(Decoder decoder) throws IOException {
    return (Class<E>) decoder.readNonNull();
  }

  private static void write(Map<?, ?> map, Encoder encoder) throws IOException {
    encoder.created();
    writeEntries(map, encoder);
  }

  /** Takes a snapshot first, so that the count is true even of a map that others are changing. */
  private static void writeEntries(Map<?, ?> map, Encoder encoder) throws IOException {
    List<Object> parts = new ArrayList<>(2 * map.size());
    map.forEach(
        (key, value) -> {
          parts.add(key);
          parts.add(value);
        });
    encoder.writeElements(parts.toArray());
  }

  private static Map<?, ?> read(Decoder decoder, IntFunction<Map<Object, Object>> factory)
      throws IOException {
    int size = decoder.readElementCount() / 2;
    Map<Object, Object> map = decoder.created(factory.apply(size));
    for (int i = 0; i < size; i++) {
      map.put(decoder.readObject(), decoder.readObject());
    }
    return map;
  }

  private static List<Map.Entry<Object, Object>> readEntries(Decoder decoder) throws IOException {
    int size = decoder.readElementCount() / 2;
    List<Map.Entry<Object, Object>> entries = new ArrayList<>(size);
    for (int i = 0; i < size; i++) {
      entries.add(new AbstractMap.SimpleEntry<>(decoder.readObject(), decoder.readObject()));
    }
    return entries;
  }

  private static void writeLinked(Map<?, ?> map, Encoder encoder) throws IOException {
    encoder.out().write(isInAccessOrder(map) ? 1 : 0);
    write(map, encoder);
  }

  /** No method reveals the access order, so this tests it on a clone. */
  private static boolean isInAccessOrder(Map<?, ?> map) {
    @SuppressWarnings("unchecked")
    Map<Object, Object> trial = (Map<Object, Object>) ((LinkedHashMap<?, ?>) map).clone();
    trial.clear();
    trial.put(false, false);
    trial.put(true, true);
    trial.putIfAbsent(false, false);
    return (boolean) trial.keySet().iterator().next();
  }

  private static Map<?, ?> readLinked(Decoder decoder) throws IOException {
    boolean accessOrder = decoder.in().readUnsignedByte() != 0;
    return read(decoder, size -> new LinkedHashMap<>(capacityFor(size), 0.75f, accessOrder));
  }

  /** Hashes no key until all are read, as Java serialization does for this class. */
  private static Map<?, ?> readConcurrent(Decoder decoder) throws IOException {
    Map<Object, Object> map = decoder.created(new ConcurrentHashMap<>());
    readEntries(decoder).forEach(entry -> map.put(entry.getKey(), entry.getValue()));
    return map;
  }

  private static void writeTree(SortedMap<?, ?> map, Encoder encoder) throws IOException {
    encoder.writeComparator(map.comparator(), map.keySet());
    write(map, encoder);
  }

  /** Builds the tree without comparing keys, for the reason given for a {@code TreeSet}. */
  private static SortedMap<?, ?> readTree(Decoder decoder) throws IOException {
    Comparator<Object> order = readComparator(decoder);
    TreeMap<Object, Object> map = decoder.created(new TreeMap<>(order));
    List<Map.Entry<Object, Object>> entries = readEntries(decoder);
    @SuppressWarnings("serial")
    Map<Object, Object> presorted =
        new TreeMap<>(order) {
          @Override
          public int size() {
            return entries.size();
          }

          @Override
          public Set<Map.Entry<Object, Object>> entrySet() {
            return new AbstractSet<>() {
              @Override
              public int size() {
                return entries.size();
              }

              @Override
              public Iterator<Map.Entry<Object, Object>> iterator() {
                return entries.iterator();
              }
            };
          }
        };
    map.putAll(presorted);
    return map;
  }

  private static <E extends Enum<E>> Format<EnumMap<E, Object>> enumMap() {
    return container(
        EnumMap.class,
        (map, encoder) -> {
          if (map.isEmpty()) {
            // An empty map does not reveal the type of its keys.
            encoder.leaveToJava(map);
            return;
          }
          encoder.writeObject(map.keySet().iterator().next().getDeclaringClass());
          write(map, encoder);
        },
        decoder -> {
          Class<E> keyType = readEnumClass(decoder);
          EnumMap<E, Object> map = decoder.created(new EnumMap<>(keyType));
          readEntries(decoder)
              .forEach(entry -> map.put(keyType.cast(entry.getKey()), entry.getValue()));
          return map;
        });
  }

  private static Map<?, ?> readImmutable(Decoder decoder) throws IOException {
    return Map.ofEntries(readEntries(decoder).toArray(new Map.Entry<?, ?>[0]));
  }
}
