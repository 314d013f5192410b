package io.cistern.parity;

import static io.cistern.parity.Shared.APP;
import static io.cistern.parity.harness.App.outcome;
import static java.util.Arrays.asList;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** Spring's {@link Cache} and {@link CacheManager}, used directly. */
class CacheApiTest {
  private static final Supplier<String> LAMBDA = String::new;

  private interface Steps {
    List<?> observe(Cache cache) throws Exception;
  }

  private static void agree(List<?> expected, Steps steps) {
    APP.agree(expected, app -> steps.observe(app.cache("direct")));
  }

  @Test
  void aCacheIsCreatedOnFirstUseAndThenListed() {
    APP.agree(
        List.of(false, "new: a, b", true, true),
        app -> {
          CacheManager manager = app.bean(CacheManager.class);
          boolean listed = manager.getCacheNames().contains("new: a, b");
          Cache cache = manager.getCache("new: a, b");
          return List.of(
              listed,
              cache.getName(),
              manager.getCacheNames().contains("new: a, b"),
              cache == manager.getCache("new: a, b"));
        });
  }

  @Test
  void aCachedNullIsNotAMiss() {
    agree(
        asList(null, null, null, null),
        cache -> {
          cache.put("null", null);
          return asList(
              cache.get("absent"),
              cache.get("null").get(),
              cache.get("null", () -> "loaded"),
              cache.putIfAbsent("null", "other").get());
        });
  }

  @Test
  void aTypedGetChecksTheType() {
    agree(
        List.of("a", "IllegalStateException"),
        cache -> {
          cache.put("k", "a");
          return List.of(cache.get("k", String.class), outcome(() -> cache.get("k", Long.class)));
        });
  }

  @Test
  void aLoadersExceptionIsWrapped() {
    agree(
        List.of("ValueRetrievalException", "a", "a"),
        cache ->
            List.of(
                outcome(
                    () ->
                        cache.get(
                            "k",
                            () -> {
                              throw new IOException();
                            })),
                cache.get("k", () -> "a"),
                cache.get("k", () -> "b")));
  }

  @Test
  void putIfAbsentKeepsTheFirstValue() {
    agree(
        asList(null, "a", "a"),
        cache ->
            asList(
                cache.putIfAbsent("k", "a"),
                cache.putIfAbsent("k", "b").get(),
                cache.get("k").get()));
  }

  @Test
  void putIfAbsentKeepsTheFirstValueWhicheverCanBeCopied() {
    agree(
        asList(null, "a", null, LAMBDA),
        cache ->
            asList(
                cache.putIfAbsent("copied", "a"),
                cache.putIfAbsent("copied", LAMBDA).get(),
                cache.putIfAbsent("kept", LAMBDA),
                cache.putIfAbsent("kept", "b").get()));
  }

  @Test
  void removalsTellWhetherAnythingWasThere() {
    removalsTellOf("a");
  }

  @Test
  void removalsTellOfWhatCannotBeCopied() {
    removalsTellOf(LAMBDA);
  }

  private static void removalsTellOf(Object value) {
    agree(
        asList(true, false, true, false, null),
        cache -> {
          cache.put(1, value);
          cache.put(2, value);
          return asList(
              cache.evictIfPresent(1),
              cache.evictIfPresent(1),
              cache.invalidate(),
              cache.invalidate(),
              cache.get(2));
        });
  }

  @Test
  void aKeyHasOneValueWhenItsValuesChangeKind() {
    List<Object> values = asList("text", LAMBDA, 5, LAMBDA, null, LAMBDA, List.of(1));
    agree(
        values,
        cache -> {
          List<Object> seen = new ArrayList<>();
          for (Object value : values) {
            cache.put("k", value);
            seen.add(cache.get("k").get());
          }
          return seen;
        });
  }

  @Test
  void anEvictionUncoversNoValueOfAnotherKind() {
    agree(
        asList(null, null),
        cache -> {
          cache.put(1, "old");
          cache.put(1, LAMBDA);
          cache.put(2, LAMBDA);
          cache.put(2, "new");
          cache.evict(1);
          cache.evict(2);
          return asList(cache.get(1), cache.get(2));
        });
  }
}
