package io.cistern.internal.codec.jdk;

import static io.cistern.internal.codec.graph.FunctionFormat.container;
import static io.cistern.internal.codec.graph.FunctionFormat.singleton;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.IntFunction;

/** The JDK's lists, sets and queues, each by its exact class. */
public final class CollectionFormats {
  private CollectionFormats() {}

  @SuppressWarnings("JdkObsolete")
  public static List<Format<?>> all() {
    return List.of(
        growing(ArrayList.class, ArrayList::new),
        growing(LinkedList.class, size -> new LinkedList<>()),
        growing(ArrayDeque.class, ArrayDeque::new),
        growing(HashSet.class, size -> new HashSet<>(MapFormats.capacityFor(size))),
        growing(LinkedHashSet.class, size -> new LinkedHashSet<>(MapFormats.capacityFor(size))),
        container(
            CopyOnWriteArrayList.class,
            CollectionFormats::write,
            CollectionFormats::readCopyOnWrite),
        container(TreeSet.class, CollectionFormats::writeTreeSet, CollectionFormats::readTreeSet),
        enumSet(EnumSet.noneOf(TimeUnit.class).getClass()),
        enumSet(EnumSet.noneOf(Character.UnicodeScript.class).getClass()),
        immutableList(List.of().getClass()),
        immutableList(List.of(0).getClass()),
        immutable(Set.of().getClass(), Set::of),
        immutable(Set.of(0).getClass(), Set::of),
        immutable(
            Collections.singletonList(0).getClass(), parts -> Collections.singletonList(parts[0])),
        immutable(Collections.singleton(0).getClass(), parts -> Collections.singleton(parts[0])),
        singleton(Collections.emptyList()),
        singleton(Collections.emptySet()));
  }

  private static Format<?> growing(Class<?> type, IntFunction<Collection<Object>> factory) {
    return container(
        type,
        CollectionFormats::write,
        decoder -> {
          int size = decoder.readElementCount();
          Collection<Object> collection = decoder.created(factory.apply(size));
          for (int i = 0; i < size; i++) {
            collection.add(decoder.readObject());
          }
          return collection;
        });
  }

  private static void write(Collection<?> collection, Encoder encoder) throws IOException {
    encoder.created();
    encoder.writeElements(collection.toArray());
  }

  private static Collection<?> readCopyOnWrite(Decoder decoder) throws IOException {
    List<Object> list = decoder.created(new CopyOnWriteArrayList<>());
    list.addAll(Arrays.asList(decoder.readElements()));
    return list;
  }

  private static void writeTreeSet(SortedSet<?> set, Encoder encoder) throws IOException {
    encoder.writeComparator(set.comparator(), set);
    write(set, encoder);
  }

  /**
   * Builds the tree without comparing, as Java serialization does: on a cycle the elements are not
   * complete yet. A tree does that when it is filled from a sorted set with its own comparator.
   */
  private static SortedSet<?> readTreeSet(Decoder decoder) throws IOException {
    Comparator<Object> order = MapFormats.readComparator(decoder);
    TreeSet<Object> set = decoder.created(new TreeSet<>(order));
    List<Object> elements = Arrays.asList(decoder.readElements());
    @SuppressWarnings("serial")
    Set<Object> presorted =
        new TreeSet<>(order) {
          @Override
          public int size() {
            return elements.size();
          }

          @Override
          public Iterator<Object> iterator() {
            return elements.iterator();
          }
        };
    set.addAll(presorted);
    return set;
  }

  private static <E extends Enum<E>> Format<EnumSet<E>> enumSet(Class<?> type) {
    return container(
        type,
        (set, encoder) -> {
          EnumSet<E> sample = set.isEmpty() ? EnumSet.complementOf(set) : set;
          if (sample.isEmpty()) {
            encoder.leaveToJava(set);
            return;
          }
          encoder.writeObject(sample.iterator().next().getDeclaringClass());
          encoder.writeElements(set.toArray());
        },
        decoder -> {
          Class<E> elementType = MapFormats.readEnumClass(decoder);
          EnumSet<E> set = EnumSet.noneOf(elementType);
          for (Object element : decoder.readElements()) {
            set.add(elementType.cast(element));
          }
          return set;
        });
  }

  private static Format<?> immutable(Class<?> type, Function<Object[], Collection<?>> factory) {
    return FunctionFormat.<Collection<?>>container(
        type,
        (collection, encoder) -> encoder.writeElements(collection.toArray()),
        decoder -> factory.apply(decoder.readElements()));
  }

  /** {@code List.of} and {@code Stream.toList} share a class, but only the latter admits null. */
  private static Format<?> immutableList(Class<?> type) {
    return FunctionFormat.<List<?>>container(
        type,
        (list, encoder) -> {
          Object[] elements = list.toArray();
          encoder.out().write(admitsNull(list, elements) ? 1 : 0);
          encoder.writeElements(elements);
        },
        decoder ->
            decoder.in().readUnsignedByte() == 0
                ? List.of(decoder.readElements())
                : Arrays.stream(decoder.readElements()).toList());
  }

  @SuppressWarnings("ReferenceEquality") // copyOf returns its argument if that rejects null.
  private static boolean admitsNull(List<?> list, Object[] elements) {
    return Arrays.asList(elements).contains(null) || List.copyOf(list) != list;
  }
}
