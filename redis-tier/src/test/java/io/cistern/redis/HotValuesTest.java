package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCache;
import java.time.DayOfWeek;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The local copies of a shared cache become hot, and end with their invalidation. */
class HotValuesTest {
  @RegisterExtension final Site site = new Site();

  record Product(String name, List<DayOfWeek> days) {}

  private static final Product TEA = new Product("tea", List.of(DayOfWeek.MONDAY));
  private static final Product COFFEE = new Product("coffee", List.of());

  private static void heat(
      CisternCache<String, Product> cache, Supplier<Product> read, Product expected) {
    eventually(
        () -> {
          assertThat(Stream.generate(read).limit(200)).containsOnly(expected);
          long before = cache.stats().hotHits();
          assertThat(read.get()).isEqualTo(expected).isSameAs(read.get());
          assertThat(cache.stats().hotHits()).isEqualTo(before + 2);
        });
  }

  private static void heat(CisternCache<String, Product> cache, Product expected) {
    heat(cache, () -> cache.get("k"), expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"cistern.defaults.ttl=none", "cistern.defaults.ttl=1h", "cistern.defaults.tti=1h"})
  void aChangeOnAnyNodeEndsTheCopy(String lifetime) {
    CisternCache<String, Product> one = site.cache(lifetime);
    CisternCache<String, Product> other = site.cache(lifetime);
    one.put("k", TEA);
    heat(one, TEA);
    heat(other, TEA);

    one.put("k", COFFEE);
    assertThat(one.get("k")).isEqualTo(COFFEE);
    heat(other, COFFEE);

    one.clear();
    eventually(() -> assertThat(other.get("k")).isNull());
    assertThat(other.stats().hotBytes()).isZero();
  }

  @Test
  void getAllMakesAndHitsCopiesToo() {
    CisternCache<String, Product> cache = site.cache();
    cache.put("k", TEA);
    heat(cache, () -> cache.getAll(Set.of("k")).get("k"), TEA);

    cache.put("k", COFFEE);

    assertThat(cache.getAll(Set.of("k"))).containsEntry("k", COFFEE);
  }

  @Test
  void noCopyIsServedWhileInvalidationsCannotArrive() {
    CisternCache<String, Product> cache = site.cache();
    cache.put("k", TEA);
    heat(cache, TEA);

    site.redis().close();

    eventually(() -> assertThat(cache.get("k")).isNull());
    assertThat(cache.getAll(Set.of("k"))).isEmpty();
  }
}
