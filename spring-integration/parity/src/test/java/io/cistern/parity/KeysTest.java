package io.cistern.parity;

import static io.cistern.parity.Shared.APP;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Memo;
import java.io.Serializable;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;
import kotlin.collections.IndexedValue;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.springframework.core.io.ClassPathResource;
import org.springframework.data.domain.Example;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Range;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Sort;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.util.LinkedMultiValueMap;

/** Whatever a cached method takes is a key, and keys match by {@code equals}. */
class KeysTest {
  /** A search form whose author did not write {@code equals}. */
  static class Filter {
    String text = "tea";
  }

  static final class SerializableFilter extends Filter implements Serializable {
    private static final long serialVersionUID = 1;
  }

  record Query(Object part) {}

  /** Its {@code equals} reads a field that a copy does not have. */
  static final class Session implements Serializable {
    private static final long serialVersionUID = 1;

    private final transient String user;

    Session(String user) {
      this.user = user;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Session that && user.equals(that.user);
    }

    @Override
    public int hashCode() {
      return user.hashCode();
    }
  }

  /** The equal key hits and evicts, and the other misses, alone and as one of two arguments. */
  private static DynamicTest key(String name, Object key, Object equal, Object other) {
    return DynamicTest.dynamicTest(
        name,
        () ->
            APP.agree(
                List.of(name, "run#1", "run#1", "run#2", "run#3", "run#3", "run#4", "run#5"),
                app -> {
                  Memo memo = app.memo();
                  List<String> seen = new ArrayList<>(List.of(name));
                  Stream.of(key, equal, other).forEach(each -> seen.add(memo.byKey(each)));
                  Stream.of(key, equal, other).forEach(each -> seen.add(memo.byKeys(1, each)));
                  memo.evict(equal);
                  seen.add(memo.byKey(key));
                  return seen;
                }));
  }

  private static DynamicTest key(String name, Supplier<?> key, Object other) {
    return key(name, key.get(), key.get(), other);
  }

  private static DynamicTest identity(String name, Supplier<?> instances) {
    Object key = instances.get();
    return key(name, key, key, instances.get());
  }

  @TestFactory
  Stream<DynamicTest> data() {
    return Stream.of(
        key("an int is not a long", 1, 1, 1L),
        key("a decimal's scale", () -> new BigDecimal("1.0"), new BigDecimal("1.00")),
        key("a record", () -> new Query("a"), new Query("b")),
        key("a Lombok value", () -> new Customer("Ada", "1"), new Customer("Ada", "2")),
        key("a Kotlin data class", () -> new IndexedValue<>(1, "a"), new IndexedValue<>(2, "a")),
        key("an array", () -> new long[] {1, 2}, new long[] {2, 1}),
        key("bytes", () -> new byte[] {1, 2}, new byte[] {2, 1}),
        key("an optional", () -> Optional.of("a"), Optional.empty()),
        key("a class", String.class, String.class, Long.class),
        key("a path", () -> Path.of("a"), Path.of("b")),
        key("equals on a transient field", () -> new Session("a"), new Session("b")));
  }

  @TestFactory
  Stream<DynamicTest> collections() {
    Set<String> sortedByLambda = new TreeSet<>((a, b) -> b.compareTo(a));
    sortedByLambda.add("a");
    return Stream.of(
        key("lists of two classes", List.of(1, 2), new ArrayList<>(List.of(1, 2)), List.of(2, 1)),
        key("a subList, then a list", List.of(1, 2, 3).subList(0, 2), List.of(1, 2), List.of(1)),
        key("a list, then a subList", List.of(1, 2), List.of(1, 2, 3).subList(0, 2), List.of(1)),
        key("a keySet", new HashMap<>(Map.of("a", 1)).keySet(), Set.of("a"), Set.of("b")),
        key("a set with a lambda, then one without", sortedByLambda, Set.of("a"), Set.of("b")),
        key("a set without a lambda, then one with", Set.of("a"), sortedByLambda, Set.of("b")));
  }

  @TestFactory
  Stream<DynamicTest> comparedByIdentity() {
    var filter = new SerializableFilter();
    return Stream.of(
        identity("a bare Object", Object::new),
        identity("a class with no equals", Filter::new),
        identity("a Serializable class with no equals", SerializableFilter::new),
        identity("a StringBuilder", StringBuilder::new),
        identity("a lambda", () -> lambdaOf(new Object())),
        identity("a record with an array", () -> new Query(new int[] {1})),
        key("a record with no-equals part", () -> new Query(filter), new Query(new Filter())),
        key(
            "a list with no-equals part",
            () -> List.of(filter),
            List.of(new SerializableFilter())));
  }

  private static Supplier<Object> lambdaOf(Object captured) {
    return () -> captured;
  }

  @TestFactory
  Stream<DynamicTest> springData() {
    return Stream.of(
        key("unpaged", Pageable::unpaged, PageRequest.of(0, 1)),
        key("unpaged and sorted", () -> Pageable.unpaged(Sort.by("a")), Pageable.unpaged()),
        key("a page request", () -> PageRequest.of(1, 2, Sort.by("a")), PageRequest.of(1, 2)),
        key("a sort", () -> Sort.by("a"), Sort.by("a").descending()),
        key("unsorted", Sort::unsorted, Sort.by("a")),
        key("a limit", () -> Limit.of(1), Limit.unlimited()),
        key("no limit", Limit::unlimited, Limit.of(1)),
        key("an offset", () -> ScrollPosition.offset(1), ScrollPosition.offset()),
        key("a keyset", () -> ScrollPosition.forward(Map.of("id", 1)), ScrollPosition.keyset()),
        key("a range", () -> Range.closed(1, 2), Range.unbounded()),
        key("an example", () -> Example.of(new Customer("Ada")), Example.of(new Customer("Bo"))));
  }

  @TestFactory
  Stream<DynamicTest> springMvc() {
    return Stream.of(
        key("a locale", () -> Locale.forLanguageTag("de-CH"), Locale.GERMAN),
        key("a URI", () -> URI.create("/a?b"), URI.create("/a?c")),
        key("a method", () -> HttpMethod.valueOf("GET"), HttpMethod.POST),
        key(
            "a media type",
            () -> MediaType.valueOf("text/html;charset=UTF-8"),
            MediaType.TEXT_HTML),
        key("headers", () -> headers("a"), headers("b")),
        key(
            "parameters",
            () -> new LinkedMultiValueMap<>(Map.of("q", List.of("a"))),
            new LinkedMultiValueMap<>()),
        key("a resource", () -> new ClassPathResource("a"), new ClassPathResource("b")),
        key("a JSON node", () -> Boot.JSON.objectNode().put("a", 1), Boot.JSON.objectNode()),
        key(
            "a JSON node with a long",
            () -> Boot.JSON.objectNode().put("a", 1L),
            Boot.JSON.objectNode()));
  }

  private static HttpHeaders headers(String tenant) {
    var headers = new HttpHeaders();
    headers.add("X-Tenant", tenant);
    return headers;
  }

  @Test
  void aKeyWithNoEqualsIsStillItselfAfterAChange() {
    APP.agree(List.of("run#1", "run#1", "run#2"), app -> acrossAChange(app, new Filter()));
  }

  @Test
  void aSerializableKeyWithNoEqualsIsStillItselfAfterAChange() {
    APP.agree(
        List.of("run#1", "run#1", "run#2"), app -> acrossAChange(app, new SerializableFilter()));
  }

  /** Reads before and after a change to the key, evicts, and reads with the change undone. */
  private static List<String> acrossAChange(App app, Filter key) {
    String before = app.memo().byKey(key);
    key.text = "jam";
    String after = app.memo().byKey(key);
    app.memo().evict(key);
    key.text = "tea";
    return List.of(before, after, app.memo().byKey(key));
  }
}
