package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Heat.heat;
import static io.cistern.internal.jcache.Heat.isHot;
import static io.cistern.internal.jcache.Heat.readOften;
import static io.cistern.internal.jcache.Rig.config;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import java.io.Serializable;
import java.math.BigDecimal;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Which values callers may share, and which keys find them. */
class HotSharingTest {
  @RegisterExtension final Rig rig = new Rig();

  record Box(Object content) implements Serializable {}

  /** It is given an immutable list, and holds one that is not. */
  record Thawing(List<String> names) {
    Thawing {
      names = new ArrayList<>(names);
    }
  }

  record Freezing(List<String> names) {
    Freezing {
      names = List.copyOf(names);
    }
  }

  static final class Bean {
    int id;

    Bean(int id) {
      this.id = id;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Bean bean && bean.id == id;
    }

    @Override
    public int hashCode() {
      return id;
    }
  }

  @SuppressWarnings("serial")
  static final class Price extends BigDecimal {
    String note = "";

    Price() {
      super(1);
    }
  }

  static Stream<Object> immutableValues() {
    return Stream.of(
        "text",
        1000L,
        1.5,
        DayOfWeek.MONDAY,
        new BigDecimal("123456789012345678901234.5"),
        new UUID(1, 2),
        URI.create("urn:a"),
        ZonedDateTime.of(2020, 1, 1, 0, 0, 0, 0, ZoneId.of("Europe/Paris")),
        Optional.of(Instant.EPOCH),
        new Box(null),
        new Box(new Box("deep")),
        new Freezing(new ArrayList<>(List.of("a"))),
        List.of(new Box(1), new Box(2), new Box(3)),
        Stream.of("a", null).toList(),
        Set.of("a", "b", "c"),
        Map.of("a", List.of(1), "b", List.of()),
        Collections.singletonList("a"),
        Collections.emptyMap());
  }

  @SuppressWarnings({"JavaUtilDate", "UnnecessaryStringBuilder"})
  static Stream<Named<Object>> mutableValues() {
    return Stream.<Object>of(
            new byte[] {1},
            new int[] {1},
            new Date(1),
            new java.sql.Timestamp(1),
            new Bean(1),
            new Price(),
            new StringBuilder("a"),
            new ArrayList<>(List.of("a")),
            Arrays.asList("a"),
            Collections.unmodifiableList(new ArrayList<>(List.of("a"))),
            new Thawing(List.of("a")))
        .flatMap(
            part ->
                Stream.of(
                        part,
                        new Box(part),
                        List.of("a", "b", Optional.of(part)),
                        Map.of("a", part),
                        Collections.singleton(part))
                    .map(
                        value ->
                            named(
                                part.getClass().getSimpleName()
                                    + " in "
                                    + value.getClass().getSimpleName(),
                                value)));
  }

  @ParameterizedTest
  @MethodSource("immutableValues")
  void aValueThatNobodyCanChangeIsShared(Object value) {
    var cache = rig.cache(config());
    cache.put("k", value);

    Object hot = heat(cache, "k");

    assertThat(hot)
        .isEqualTo(value)
        .isSameAs(cache.get("k"))
        .isSameAs(cache.getAll(Set.of("k")).get("k"));
  }

  @ParameterizedTest
  @MethodSource("mutableValues")
  void aValueWithAnyMutablePartIsACopyForEachCaller(Object value) {
    var cache = rig.cache(config());
    cache.put("k", value);

    readOften(cache, "k");

    assertThat(cache.get("k")).isNotNull().isNotSameAs(cache.get("k"));
    assertThat(cache.stats().hotHits()).isZero();
    assertThat(cache.stats().hotBytes()).isZero();
  }

  @ParameterizedTest
  @MethodSource("mutableValues")
  void aCacheThatSharesValuesSharesThoseTooButNeverTheOneThatWasPut(Object value) {
    rig.open("pool.size=1m", "caches.cache.share-values=true");
    var cache = rig.cache(config());
    cache.put("k", value);

    assertThat(heat(cache, "k")).isSameAs(cache.get("k")).isNotSameAs(value);
  }

  @Test
  void aProcessorAndAnIteratorGetTheirOwnCopyOfASharedValue() {
    var cache = rig.cache(Rig.<String, Bean>config().setShareValues(true));
    cache.put("k", new Bean(1));
    Bean hot = heat(cache, "k");

    cache.invoke("k", (entry, arguments) -> entry.getValue().id = 2);
    cache.iterator().next().getValue().id = 3;

    assertThat(cache.get("k")).isSameAs(hot).isEqualTo(new Bean(1));
  }

  @Test
  void changingAKeyAfterReadingWithItFindsNothing() {
    var cache = rig.cache(config());
    var key = new Bean(1);
    var bytes = new byte[] {1};
    cache.put(key, "bean");
    cache.put(bytes, "bytes");
    heat(cache, key);
    heat(cache, bytes);

    key.id = 2;
    bytes[0] = 2;

    assertThat(cache.get(key)).isNull();
    assertThat(cache.get(bytes)).isNull();
    assertThat(isHot(cache, new Bean(1))).isTrue();
    assertThat(isHot(cache, new byte[] {1})).isTrue();
  }

  @Test
  void aPutWithAnEqualKeyOfAnotherClassEndsTheCopy() {
    var cache = rig.cache(config());
    cache.put(List.of(1, 2), "old");
    heat(cache, List.of(1, 2));

    cache.put(new ArrayList<>(List.of(1, 2)), "new");

    assertThat(cache.get(List.of(1, 2))).isEqualTo("new");
  }

  @Test
  void keysWithOneHashCodeKeepTheirOwnValuesAndOnlyAFewAreHot() {
    var cache = rig.cache(config());
    // The two halves of each number are equal, so all hash to zero.
    List<Long> keys = IntStream.range(0, 40).mapToObj(i -> i * 0x1_0000_0001L).toList();
    keys.forEach(key -> cache.put(key, "value " + key));

    keys.forEach(key -> readOften(cache, key));

    keys.forEach(key -> assertThat(cache.get(key)).isEqualTo("value " + key));
    assertThat(keys.stream().filter(key -> isHot(cache, key))).hasSize(8);
  }

  @Test
  void cachesDoNotSeeEachOthersCopies() {
    var one = rig.cache("one", config());
    var other = rig.cache("other", config());
    one.put("k", "one");
    heat(one, "k");

    assertThat(other.get("k")).isNull();
  }

  @Test
  void aPromiseThatCannotTakeEffectIsReported() {
    rig.open(
        "pool.size=1m",
        "pool.hot-size=none",
        "caches.off.share-values=true",
        "caches.heap.share-values=true");
    var off = rig.cache("off", config());
    rig.cache("heap", config().setStoreByValue(false));
    off.put("k", "v");

    readOften(off, "k");

    assertThat(off.stats().hotHits()).isZero();
    assertThat(rig.messages())
        .satisfiesExactly(
            message -> assertThat(message).contains("caches.off.share-values", "hot-size is none"),
            message -> assertThat(message).contains("caches.heap.share-values", "by reference"));
  }
}
