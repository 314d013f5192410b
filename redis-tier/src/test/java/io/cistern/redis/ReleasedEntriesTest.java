package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.SoftAssertions.assertSoftly;

import io.cistern.released.ReleasedCaches;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Entries that the released version wrote to Redis can still be read, whole. */
class ReleasedEntriesTest {
  @RegisterExtension final Site site = new Site();

  private final Map<String, List<Map.Entry<Object, Object>>> contents = ReleasedCaches.contents();
  private CacheManager manager;

  @BeforeEach
  void restoreTheEntries() throws IOException {
    ReleasedEntries.restore(site.redis());
    manager = site.own(ReleasedCaches.open(site.redis().uri()));
    contents.keySet().forEach(name -> manager.createCache(name, new MutableConfiguration<>()));
  }

  @Test
  void anEqualKeyFindsEachValueInRedisAndThenInTheNodesCopy() {
    assertEachKeyFindsItsValue();
    assertEachKeyFindsItsValue();

    assertThat(site.redis().admin().dbsize())
        .isEqualTo(contents.values().stream().mapToLong(List::size).sum());
  }

  private void assertEachKeyFindsItsValue() {
    assertSoftly(
        softly ->
            contents.forEach(
                (name, entries) -> {
                  for (var entry : entries) {
                    Object found = manager.getCache(name).get(entry.getKey());
                    softly
                        .assertThat(isCopy(found, entry.getValue()))
                        .as("%s has %s, and gave %s", name, show(entry), show(found))
                        .isTrue();
                  }
                }));
  }

  @Test
  void iterationDecodesEachKeyAndValue() {
    contents.forEach(
        (name, entries) -> {
          List<Cache.Entry<Object, Object>> met = new ArrayList<>();
          manager.getCache(name).forEach(met::add);

          for (var entry : entries) {
            assertThat(met)
                .as("%s has %s", name, show(entry))
                .anyMatch(
                    each ->
                        Objects.deepEquals(entry.getKey(), each.getKey())
                            && isCopy(each.getValue(), entry.getValue()));
          }
          assertThat(met).as(name).hasSameSizeAs(entries);
        });
  }

  @Test
  void anEntryTakesPartInConditionalWrites() {
    Cache<Object, Object> cache = manager.getCache("own-serializers");

    assertThat(cache.putIfAbsent("größe", "other")).isFalse();
    assertThat(cache.replace("größe", "缓存", "new")).isTrue();
    assertThat(cache.get("größe")).isEqualTo("new");
  }

  @Test
  void anEntryKeepsItsDeadlineAndEndsWithIt() {
    Cache<Object, Object> cache = manager.getCache(ReleasedCaches.EXPIRING);
    String name = site.redis().keys("*:" + ReleasedCaches.EXPIRING + ":*").get(0);
    long millisLeft = site.redis().admin().pttl(name);

    assertThat(cache.get("tea")).isEqualTo("green");
    assertThat(site.redis().admin().pttl(name)).isBetween(1L, millisLeft);

    site.redis().admin().pexpire(name, 1);
    eventually(() -> assertThat(cache.get("tea")).isNull());
  }

  /** Compares by text where order counts, and where a class has no {@code equals}. */
  private static boolean isCopy(Object found, Object original) {
    if (found == null || original == null) {
      return found == null && original == null;
    } else if (found.getClass() != original.getClass()) {
      return false;
    } else if (found instanceof List<?> copy && original instanceof List<?> list) {
      return copy.size() == list.size()
          && IntStream.range(0, list.size()).allMatch(i -> isCopy(copy.get(i), list.get(i)));
    }
    boolean ordered =
        original instanceof LinkedHashSet
            || original instanceof LinkedHashMap
            || original instanceof SortedSet
            || original instanceof SortedMap;
    boolean sameText = show(found).equals(show(original));
    boolean equal = Objects.deepEquals(found, original);
    return ordered ? sameText && equal : equal || (sameText && !hasValueEquality(original));
  }

  private static boolean hasValueEquality(Object value) {
    try {
      return value.getClass().getMethod("equals", Object.class).getDeclaringClass() != Object.class;
    } catch (NoSuchMethodException e) {
      throw new LinkageError("Every class has equals", e);
    }
  }

  private static String show(Object value) {
    return Arrays.deepToString(new Object[] {value});
  }
}
