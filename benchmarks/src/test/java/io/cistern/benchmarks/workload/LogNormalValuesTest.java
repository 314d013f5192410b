package io.cistern.benchmarks.workload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LogNormalValuesTest {
  @Test
  void sizesOfConsecutiveIdsFollowTheStatedDistribution() {
    int[] sizes = IntStream.range(0, 500_000).map(LogNormalValues::sizeOf).sorted().toArray();

    assertThat(sizes[0]).isEqualTo(24);
    assertThat(sizes[sizes.length / 2]).isCloseTo(300, withinPercentage(1));
    assertThat(sizes[sizes.length - 1]).isEqualTo(16 << 10);
    assertThat(IntStream.of(sizes).average().orElseThrow())
        .isCloseTo(LogNormalValues.MEAN_BYTES, withinPercentage(1));
  }
}
