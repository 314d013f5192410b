package io.cistern.benchmarks.workload.everyday;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.cistern.benchmarks.subject.Store;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class TrafficTest {
  private static final int KEYS = 1024;

  /** Enough for each thread to repeat its sequence many times. */
  private static final int REQUESTS = 40 * KEYS;

  @Test
  void aKeyKeepsItsSizeInCacheAside() {
    CountingStore store = new CountingStore(false);

    Traffic<?, ?> traffic = run(Scenario.ASIDE, List.of(store));

    assertThat(store.puts).isEqualTo(2 * REQUESTS).isEqualTo(traffic.misses());
    assertThat(store.putsOfTheSameSize).isEqualTo(store.puts - store.entries());
  }

  @Test
  void oneUpdateRequestInFourIsAPutOfAnotherSize() {
    CountingStore store = new CountingStore(true);

    run(Scenario.UPDATE, List.of(store));

    assertThat(store.puts - KEYS).isCloseTo(2 * REQUESTS / 4, withinPercentage(1));
    assertThat(store.putsOfTheSameSize).isLessThan(store.puts / 100);
  }

  @Test
  void eachKeyGoesToOnlyOneOfSeveralCaches() {
    CountingStore first = new CountingStore(true);
    CountingStore second = new CountingStore(true);

    run(Scenario.ASIDE_CACHES, List.of(first, second));

    assertThat(first.held.keySet()).isNotEmpty().doesNotContainAnyElementsOf(second.held.keySet());
  }

  @Test
  void aMissFailsTheRunUnlessTheBudgetIsTight() {
    assertThatIllegalStateException()
        .isThrownBy(() -> run(Scenario.UPDATE, List.of(new CountingStore(false))));
    assertThat(run(Scenario.TIGHT, List.of(new CountingStore(false))).misses()).isPositive();
  }

  private static Traffic<?, ?> run(Scenario scenario, List<Store<String, byte[]>> stores) {
    Traffic<?, ?> traffic = new Traffic<>(scenario, Shape.STRINGS, KEYS, stores);
    for (IntFunction<?> client : traffic.clients()) {
      for (int number = 0; number < REQUESTS; number++) {
        var unused = client.apply(number);
      }
    }
    return traffic;
  }

  private static final class CountingStore implements Store<String, byte[]> {
    final Map<String, byte[]> held = new HashMap<>();
    final boolean hits;
    long puts;
    long putsOfTheSameSize;

    CountingStore(boolean hits) {
      this.hits = hits;
    }

    @Override
    public byte @Nullable [] get(String key) {
      return hits ? held.get(key) : null;
    }

    @Override
    public void put(String key, byte[] value) {
      byte[] old = held.put(key, value);
      puts++;
      if (old != null && old.length == value.length) {
        putsOfTheSameSize++;
      }
    }

    @Override
    public long entries() {
      return held.size();
    }

    @Override
    public void close() {}
  }
}
