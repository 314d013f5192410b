package io.cistern.parity;

import static io.cistern.parity.Result.equal;
import static io.cistern.parity.Result.looks;
import static io.cistern.parity.Result.looksIn;
import static io.cistern.parity.Result.same;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Memo;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import kotlin.Pair;
import kotlin.Unit;
import kotlin.collections.CollectionsKt;
import kotlin.collections.IndexedValue;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.springframework.context.ApplicationContext;

/** Whatever a cached method returns is cached. */
class ResultsTest {
  static class Bean {
    private String name;
    private Bean parent;
    private final List<Bean> children = new ArrayList<>();

    Bean named(String name) {
      this.name = name;
      return this;
    }

    Bean with(Bean child) {
      child.parent = this;
      children.add(child);
      return this;
    }
  }

  /** An enumeration written by hand, whose users compare it with {@code ==}. */
  static final class Status {
    static final Status OPEN = new Status("open");

    final String name;

    private Status(String name) {
      this.name = name;
    }
  }

  static final class Unwritable implements Serializable {
    private static final long serialVersionUID = 1;

    final String name = "kept";

    private void writeObject(ObjectOutputStream out) throws IOException {
      throw new NotSerializableException("not to " + out);
    }
  }

  record Holder<T>(T held) {}

  private static Map<String, Integer> prices() {
    return new TreeMap<>(Map.of("a", 1, "b", 2, "c", 3));
  }

  @TestFactory
  Stream<DynamicTest> dataClasses() {
    return Stream.of(
        equal("a record", () -> new Holder<>(new BigDecimal("1.50"))),
        equal("a Lombok value", () -> new Customer("Ada", "1", "2")),
        equal("a list of them", () -> List.of(new Customer("Ada"), new Customer("Bo"))),
        equal("a map keyed by them", () -> new HashMap<>(Map.of(new Customer("Ada"), 1))),
        equal("a Kotlin data class", () -> new IndexedValue<>(1, new Customer("Ada"))),
        equal("a Kotlin pair", () -> new Pair<>("a", CollectionsKt.emptyList())),
        equal("a date and time", () -> ZonedDateTime.parse("2020-01-01T00:00+01:00[Europe/Rome]")),
        looks("a bean", () -> new Bean().named("a"), bean -> bean.name, "a"),
        looks(
            "beans that refer to each other",
            () -> new Bean().named("a").with(new Bean()),
            bean -> bean.children.get(0).parent == bean,
            true),
        looks(
            "an array", () -> new Customer[] {new Customer("Ada")}, all -> all[0].getName(), "Ada"),
        looks(
            "a map keyed by beans with no equals",
            () -> new HashMap<>(Map.of(new Bean(), 1)),
            map -> map.get(map.keySet().iterator().next()),
            1),
        looks("a chain of 5,000 beans", ResultsTest::chain, ResultsTest::depth, 5_000));
  }

  private static Bean chain() {
    return Stream.iterate(new Bean(), bean -> new Bean().with(bean)).skip(5_000).findFirst().get();
  }

  private static int depth(Bean top) {
    return Stream.iterate(top, b -> !b.children.isEmpty(), b -> b.children.get(0)).toList().size();
  }

  @TestFactory
  Stream<DynamicTest> constants() {
    return Stream.of(
        same("an enum", Thread.State.NEW),
        same("a constant of a plain class", Status.OPEN),
        same("a Kotlin object", Unit.INSTANCE),
        same("a bare Object", new Object()),
        same("an empty list", Collections.emptyList()),
        same("a character set", StandardCharsets.UTF_8),
        looks(
            "a constant in a record",
            () -> new Holder<>(Status.OPEN),
            h -> h.held == Status.OPEN,
            true));
  }

  @TestFactory
  Stream<DynamicTest> viewsOfCollections() {
    return Stream.of(
        equal("subList", () -> new ArrayList<>(List.of(1, 2, 3)).subList(1, 3)),
        equal("subList of List.of", () -> List.of(1, 2, 3).subList(0, 2)),
        equal(
            "unmodifiable subList",
            () -> Collections.unmodifiableList(List.of(1, 2).subList(0, 1))),
        equal("keySet", () -> new HashMap<>(prices()).keySet()),
        equal("keySet of Map.of", () -> Map.of("a", 1).keySet()),
        equal("concurrent keySet", () -> new ConcurrentHashMap<>(prices()).keySet()),
        equal("entrySet", () -> new HashMap<>(prices()).entrySet()),
        equal("Map.entry", () -> Map.entry("a", 1)),
        equal("a map's own entry", () -> prices().entrySet().iterator().next()),
        equal("headMap", () -> new TreeMap<>(prices()).headMap("c")),
        looks("values", () -> prices().values(), List::copyOf, List.of(1, 2, 3)),
        looks(
            "keySet in insertion order",
            () -> new LinkedHashMap<>(new TreeMap<>(prices()).descendingMap()).keySet(),
            List::copyOf,
            List.of("c", "b", "a")),
        looks(
            "a navigable keySet",
            () -> new TreeMap<>(prices()).descendingKeySet(),
            keys -> keys.higher("b"),
            "a"),
        looks(
            "the keySet of a map that ignores case",
            () -> {
              var map = new TreeMap<String, Integer>(String.CASE_INSENSITIVE_ORDER);
              map.put("a", 1);
              return map.keySet();
            },
            keys -> keys.contains("A"),
            true),
        looks(
            "a set sorted by a lambda",
            () -> {
              Set<String> set = new TreeSet<>(Comparator.comparing(String::length));
              set.addAll(List.of("aaa", "b"));
              return set;
            },
            List::copyOf,
            List.of("b", "aaa")));
  }

  @TestFactory
  Stream<DynamicTest> whatIsNotData() {
    Supplier<String> lambda = () -> "lambda";
    return Stream.of(
        same("a lambda", lambda),
        same("a thread", Thread.currentThread()),
        looks("a record with a lambda", () -> new Holder<>(lambda), h -> h.held.get(), "lambda"),
        looks("a proxy", ResultsTest::proxy, CharSequence::length, 5),
        looks("a class that refuses to be written", Unwritable::new, kept -> kept.name, "kept"),
        looksIn("a Spring bean", App::memo, memo -> memo.getClass().getSuperclass(), Memo.class),
        looksIn(
            "a record with the context",
            app -> new Holder<ApplicationContext>(app.context()),
            holder -> holder.held.containsBean("cacheManager"),
            true));
  }

  private static CharSequence proxy() {
    return (CharSequence)
        Proxy.newProxyInstance(
            ResultsTest.class.getClassLoader(),
            new Class<?>[] {CharSequence.class},
            (proxy, method, arguments) -> method.invoke("proxy", arguments));
  }

  @TestFactory
  Stream<DynamicTest> theJdksOwn() {
    return Stream.of(
        equal("a locale", () -> Locale.forLanguageTag("sr-Latn-RS-u-nu-latn")),
        looks("a weak map", () -> new WeakHashMap<>(prices()), map -> map.get("a"), 1),
        looks(
            "a future in a record",
            () -> new Holder<>(CompletableFuture.completedFuture(1)),
            h -> h.held.get(),
            1),
        looks("an exception", () -> new IOException("a"), Throwable::getMessage, "a"),
        equal("a path", () -> Path.of("a", "b")),
        equal("a buffer", () -> ByteBuffer.wrap(new byte[] {1, 2})),
        equal("an optional in a list", () -> List.of(Optional.of(1), Optional.empty())),
        looks("a pattern", () -> Pattern.compile("a+"), p -> p.matcher("aa").matches(), true),
        looks(
            "a formatter",
            () -> DateTimeFormatter.ofPattern("yyyy", Locale.ROOT),
            format -> format.format(LocalDate.EPOCH),
            "1970"));
  }
}
