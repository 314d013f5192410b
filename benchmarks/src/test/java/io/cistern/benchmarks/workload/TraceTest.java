package io.cistern.benchmarks.workload;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TraceTest {
  private static final Trace LOOP = new Trace(1, 2, 3, 1, 2, 3, 1, 2, 3, 1);

  @Test
  void lruMissesEveryTimeOnALoopThatDoesNotFit() {
    assertThat(LOOP.lruHitRatio(2)).isZero();
    assertThat(LOOP.lruHitRatio(3)).isEqualTo(70);
  }

  @Test
  void lruByWeightEvictsUntilTheNewEntryFits() {
    Trace trace = new Trace(1, 2, 4, 2, 1);

    assertThat(trace.lruHitRatio(7, key -> (int) key)).isEqualTo(40);
    assertThat(trace.lruHitRatio(6, key -> (int) key)).isEqualTo(20);
    assertThat(trace.lruHitRatio(5, key -> (int) key)).isZero();
  }

  @Test
  void theOptimumKeepsPartOfALoop() {
    assertThat(LOOP.optimalHitRatio(2)).isEqualTo(50);
  }
}
