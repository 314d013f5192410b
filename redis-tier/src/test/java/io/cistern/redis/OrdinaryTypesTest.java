package io.cistern.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCache;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.data.jpa.domain.JpaSort;

/** The keys and values that applications have, between two nodes. */
class OrdinaryTypesTest {
  private static final String KEYS =
      "cistern.redis.key-classes=io.cistern.redis.OrdinaryTypesTest.";

  @RegisterExtension final Site site = new Site();

  static class Tenant {
    final String tenant = "north";
  }

  /** As Lombok or Kotlin would make it. */
  static final class PriceKey extends Tenant {
    final long[] products;
    final Set<String> tags;
    transient int hash;

    PriceKey(long product, String... tags) {
      this.products = new long[] {product};
      this.tags = new LinkedHashSet<>(List.of(tags));
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof PriceKey key
          && tenant.equals(key.tenant)
          && Arrays.equals(products, key.products)
          && tags.equals(key.tags);
    }

    @Override
    public int hashCode() {
      hash = Objects.hash(tenant, Arrays.hashCode(products), tags);
      return hash;
    }
  }

  static final class Hidden {
    final transient int id;

    Hidden(int id) {
      this.id = id;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Hidden hidden && id == hidden.id;
    }

    @Override
    public int hashCode() {
      return id;
    }
  }

  record Product(String name) {}

  private static List<Object> keys(boolean otherSpelling) {
    Sort byName = otherSpelling ? JpaSort.unsafe("name") : Sort.by("name");
    double nan = otherSpelling ? Double.longBitsToDouble(0x7ff8000000000001L) : Double.NaN;
    return List.of(
        byName,
        byName.descending(),
        Sort.by(Sort.Order.asc("name").ignoreCase()),
        Sort.unsorted(),
        PageRequest.of(0, 5),
        PageRequest.of(1, 5),
        PageRequest.of(1, 5, byName),
        Pageable.unpaged(),
        Pageable.unpaged(byName),
        Limit.of(3),
        Limit.unlimited(),
        ScrollPosition.offset(),
        ScrollPosition.offset(7),
        ScrollPosition.forward(Map.of("id", 7L)),
        new SimpleKey("tea", PageRequest.of(1, 5, byName)),
        new SimpleKey(new double[] {1, nan}, new float[] {(float) nan}),
        new SimpleKey(new double[] {0.0}, new byte[] {1}, new char[] {'a'}),
        new SimpleKey(new double[] {-0.0}, new byte[] {1}, new char[] {'a'}),
        otherSpelling ? new PriceKey(1, "b", "a") : new PriceKey(1, "a", "b"),
        new PriceKey(2));
  }

  @Test
  void equalKeysMeetAcrossNodesAndOthersDoNot() {
    String[] settings = {KEYS + "PriceKey", "cistern.redis.allowed-packages=none.at.all"};
    CisternCache<Object, Integer> one = site.cache(settings);
    CisternCache<Object, Integer> other = site.cache(settings);
    List<Object> keys = keys(false);

    keys.forEach(key -> one.put(key, keys.indexOf(key)));

    assertThat(keys(true))
        .isEqualTo(keys)
        .map(other::get)
        .isEqualTo(IntStream.range(0, keys.size()).boxed().toList());
    assertThat(other).map(Cache.Entry::getKey).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void aClassThatIsNotListedOrCannotBeIsRefusedWithTheCure() {
    assertThatThrownBy(() -> site.cache().put(new PriceKey(1), 1))
        .hasMessageContainingAll("PriceKey", "cistern.redis.key-classes");
    assertThatThrownBy(() -> site.cache(KEYS + "Hidden").put(new Hidden(1), 1))
        .hasMessageContaining("depends on a transient field");
    assertThatThrownBy(() -> site.cache(KEYS + "Tenant"))
        .hasMessageContainingAll("key-classes", "has no equals method");
    assertThatThrownBy(() -> site.cache(KEYS + "Misspelt"))
        .hasMessageContainingAll("key-classes", "there is no class");
    assertThatThrownBy(() -> site.cache(KEYS + "*"))
        .hasMessageContainingAll("key-classes", "name each one");
  }

  @Test
  void pagesAndSlicesAreValues() {
    CisternCache<String, Object> one = site.cache();
    List<Product> content = List.of(new Product("tea"), new Product("milk"));
    Pageable request = PageRequest.of(1, 2, Sort.by("name").descending());

    for (Object value :
        List.of(
            Page.empty(),
            new PageImpl<>(content),
            new PageImpl<>(content.subList(0, 1), request, 9),
            new SliceImpl<>(content, request, true),
            ScrollPosition.backward(Map.of("id", 7L)))) {
      one.put("k", value);
      assertThat(one.get("k")).isEqualTo(value).isNotSameAs(value);
    }
    assertThatThrownBy(() -> one.put("k", JpaSort.unsafe("length(name)")))
        .as("it would bring SQL out of Redis")
        .hasMessageContainingAll("not allowed", "can carry SQL");
  }
}
