package io.cistern.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.DayOfWeek;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The JDK's views come back with the same interface, contents and order. */
@SuppressWarnings("JdkObsolete")
class SnapshotsTest {
  private static final List<Class<?>> INTERFACES =
      List.of(
          Collection.class,
          List.class,
          Set.class,
          NavigableSet.class,
          Deque.class,
          Map.class,
          SortedMap.class,
          Map.Entry.class);

  private static void assertCopied(Route route, Object view) {
    Object result = route.copy(view);

    assertThat(result).as("%s", view.getClass()).hasToString(view.toString());
    INTERFACES.stream()
        .filter(type -> type.isInstance(view))
        .forEach(type -> assertThat(result).isInstanceOf(type));
    if (view instanceof SortedSet<?> sorted) {
      assertThat(((SortedSet<?>) result).comparator()).isEqualTo(sorted.comparator());
    }
  }

  private static <M extends Map<Integer, String>> M filled(M map) {
    List.of(3, 1, 2).forEach(key -> map.put(key, "v" + key));
    return map;
  }

  @ParameterizedTest
  @EnumSource
  void subListsAreCopied(Route route) {
    List<Integer> list = List.of(4, 3, 2, 1);
    for (List<Integer> whole :
        List.of(
            list,
            new ArrayList<>(list),
            new LinkedList<>(list),
            new CopyOnWriteArrayList<>(list),
            Arrays.asList(4, null, 2, 1),
            Collections.unmodifiableList(new ArrayList<>(list)),
            Collections.synchronizedList(new ArrayList<>(list)))) {
      assertCopied(route, whole.subList(1, 3));
    }
  }

  @ParameterizedTest
  @EnumSource
  void theViewsAndEntriesOfMapsAreCopied(Route route) {
    for (Map<?, ?> map :
        List.of(
            Map.of(1, "a"),
            filled(new HashMap<>()),
            filled(new LinkedHashMap<>()),
            filled(new TreeMap<>(Comparator.reverseOrder())),
            filled(new TreeMap<>()).headMap(3),
            filled(new ConcurrentSkipListMap<>()),
            Collections.unmodifiableMap(filled(new LinkedHashMap<>())),
            new EnumMap<>(Map.of(DayOfWeek.MONDAY, 1, DayOfWeek.FRIDAY, 5)))) {
      assertCopied(route, map.keySet());
      assertCopied(route, map.values());
      assertCopied(route, map.entrySet());
      assertCopied(route, map.entrySet().iterator().next());
    }
    assertCopied(route, Map.entry("a", 1));
  }

  @ParameterizedTest
  @EnumSource
  @EnabledForJreRange(minVersion = 21)
  void reversedViewsAreCopied(Route route) throws Exception {
    List<Integer> list = List.of(1, 2, 3);
    var reverseCollection = Class.forName("java.util.SequencedCollection").getMethod("reversed");
    for (Object whole :
        List.of(
            list,
            new ArrayList<>(list),
            new LinkedList<>(list),
            new ArrayDeque<>(list),
            new CopyOnWriteArrayList<>(list),
            new LinkedHashSet<>(list))) {
      assertCopied(route, reverseCollection.invoke(whole));
    }
    var reverseMap = Class.forName("java.util.SequencedMap").getMethod("reversed");
    assertCopied(route, reverseMap.invoke(filled(new LinkedHashMap<>())));
  }

  @ParameterizedTest
  @EnumSource
  void aViewThatAppearsTwiceIsOneObjectAndLeavesWhatBacksItBehind(Route route) {
    List<Object> view = new ArrayList<Object>(List.of("a", new Thread())).subList(0, 1);

    List<List<Object>> result = route.copy(List.of(view, view));

    assertThat(result.get(0)).containsExactly("a").isSameAs(result.get(1));
  }

  @Test
  void aRefusalShowsThePathThroughAView() {
    assertThatThrownBy(() -> Route.DIRECT.copy(Map.of("a", new Thread()).values()))
        .hasMessageContaining("root[0][0]");
  }

  @Test
  void aSetThatWouldLoseElementsIsRefused() {
    var map = new IdentityHashMap<Object, Integer>();
    map.put(new ArrayList<>(), 1);
    map.put(new ArrayList<>(), 2);

    assertThatThrownBy(() -> Route.DIRECT.copy(map.keySet()))
        .isInstanceOf(CodecException.class)
        .hasMessageContaining("equal elements");
  }
}
