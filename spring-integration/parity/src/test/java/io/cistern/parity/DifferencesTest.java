package io.cistern.parity;

import static io.cistern.parity.Shared.APP;
import static io.cistern.parity.harness.App.outcome;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Comparison;
import io.cistern.parity.harness.Difference;
import io.cistern.parity.harness.Side;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import kotlin.collections.IndexedValue;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** Where the starter differs from Boot's own caches, and the cures that the manual gives. */
class DifferencesTest {
  private static final Comparison BY_REFERENCE =
      Comparison.with(Side.CAFFEINE)
          .settings(
              "spring.cache.cache-names=memo",
              "cistern.caches.memo.store-by-value=false",
              "cistern.caches.memo.max-entries=100");

  static final class Report implements Serializable {
    private static final long serialVersionUID = 1;

    transient String rendered = "text";
  }

  @AfterAll
  static void stop() {
    BY_REFERENCE.close();
  }

  @Test
  void theManualListsExactlyTheDifferencesThatScenariosMayClaim() throws IOException {
    assertThat(Difference.inTheManual())
        .containsExactlyElementsOf(
            Arrays.stream(Difference.values()).map(Difference::title).toList());
  }

  /** The scenario differs because values are copies, so storing by reference cures it. */
  private static void differsByValue(
      Difference difference, Object onStock, Object onStarter, Comparison.Scenario scenario) {
    APP.differ(difference, onStock, onStarter, scenario);
    BY_REFERENCE.agree(onStock, scenario);
  }

  private static <T> T hit(App app, Supplier<T> method) {
    app.memo().get("k", method);
    return app.memo().get("k", method);
  }

  @Test
  void aHitIsAnotherInstance() {
    for (Object result : List.of(new Customer("Ada"), new IndexedValue<>(1, new ArrayList<>()))) {
      differsByValue(Difference.IDENTITY, true, false, app -> hit(app, () -> result) == result);
    }
  }

  @Test
  void aChangeToAResultDoesNotReachTheCache() {
    differsByValue(
        Difference.LATER_CHANGES,
        List.of("a", "after the miss", "after a hit"),
        List.of("a"),
        app -> {
          Supplier<List<String>> method = () -> new ArrayList<>(List.of("a"));
          app.memo().get("k", method).add("after the miss");
          app.memo().get("k", method).add("after a hit");
          return app.memo().get("k", method);
        });
  }

  @Test
  void aCachedCounterDoesNotCount() {
    differsByValue(
        Difference.LATER_CHANGES,
        2,
        1,
        app -> {
          app.memo().sync("k", AtomicInteger::new).incrementAndGet();
          return app.memo().sync("k", AtomicInteger::new).incrementAndGet();
        });
  }

  @Test
  void aViewDoesNotFollowItsSource() {
    differsByValue(
        Difference.LATER_CHANGES,
        List.of("changed"),
        List.of("a"),
        app -> {
          List<String> source = new ArrayList<>(List.of("a", "b"));
          app.memo().get("k", () -> source.subList(0, 1));
          source.set(0, "changed");
          return app.memo().get("k", List::of);
        });
  }

  @Test
  void aChangeToAKeyDoesNotLoseItsEntry() {
    APP.differ(
        Difference.LATER_CHANGES,
        "run#2",
        "run#1",
        app -> {
          List<String> key = new ArrayList<>(List.of("a"));
          app.memo().byKey(key);
          key.add("b");
          String found = app.memo().byKey(List.of("a"));
          // Caffeine cannot clear an entry whose key has changed.
          key.remove("b");
          return found;
        });
  }

  @Test
  void aTransientFieldIsEmptyInAHit() {
    differsByValue(
        Difference.TRANSIENT_FIELDS, "text", null, app -> hit(app, Report::new).rendered);
  }

  record Cents(long amount) {
    Cents {
      amount *= 100;
    }
  }

  @Test
  void aRecordsConstructorRunsAgainForAHit() {
    differsByValue(
        Difference.RECORD_CONSTRUCTORS,
        300L,
        30_000L,
        app -> hit(app, () -> new Cents(3)).amount());
  }

  @Test
  void aHashTableMayIterateInAnotherOrder() {
    differsByValue(
        Difference.HASH_ORDER,
        List.of(1, 64),
        List.of(64, 1),
        app -> List.copyOf(hit(app, () -> filled(new HashSet<>(1024)))));
    APP.agree(
        List.of(1, 64), app -> List.copyOf(hit(app, () -> filled(new LinkedHashSet<>(1024)))));
  }

  private static Set<Integer> filled(Set<Integer> set) {
    set.addAll(List.of(1, 64));
    return set;
  }

  @Test
  void aResultLargerThanThePoolIsReturnedButNotCached() {
    APP.differ(
        Difference.CAPACITY,
        List.of(9 << 20, 1),
        List.of(9 << 20, 2),
        app -> List.of(hit(app, () -> new byte[9 << 20]).length, app.runs()));
  }

  @Test
  void onlyTenThousandResultsAreKeptByReference() {
    Supplier<String> lambda = String::new;
    APP.differ(
        Difference.CAPACITY,
        10_500L,
        10_000L,
        app -> {
          Cache cache = app.cache("lambdas");
          IntStream.range(0, 10_500).forEach(key -> cache.put(key, lambda));
          return IntStream.range(0, 10_500).filter(key -> cache.get(key) != null).count();
        });
  }

  @Test
  void aNameThatIsNotAmongTheCacheNamesIsCreatedOnFirstUse() {
    BY_REFERENCE.differ(
        Difference.UNLISTED_NAMES,
        List.of(List.of("memo"), false),
        List.of(List.of("memo"), true),
        app ->
            List.of(
                List.copyOf(app.bean(CacheManager.class).getCacheNames()),
                app.cache("unlisted") != null));
  }

  @Test
  void theNativeCacheIsNotCaffeines() {
    APP.differ(
        Difference.NATIVE_TYPES,
        0L,
        "ClassCastException",
        app ->
            outcome(
                () ->
                    ((com.github.benmanes.caffeine.cache.Cache<?, ?>)
                            app.cache("native").getNativeCache())
                        .estimatedSize()));
  }
}
