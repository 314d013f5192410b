package io.cistern.benchmarks.workload;

import java.util.SplittableRandom;

/**
 * Draws numbers below a bound so that the k-th most popular comes up in proportion to 1/k^0.99.
 * Popularity is shuffled, so hot keys lie side by side neither in a table nor in order of
 * insertion.
 */
public final class Zipf {
  private static final double EXPONENT = 0.99;

  private final double[] cumulative;
  private final int[] byRank;
  private final SplittableRandom random;
  private final double total;

  /** The first rank in each equal slice of the total, where the search for a draw begins. */
  private final int[] firstInSlice;

  public Zipf(int bound, long seed) {
    random = new SplittableRandom(seed);
    cumulative = new double[bound];
    byRank = new int[bound];
    double sum = 0;
    for (int rank = 0; rank < bound; rank++) {
      sum += Math.pow(rank + 1, -EXPONENT);
      cumulative[rank] = sum;
      int other = random.nextInt(rank + 1);
      byRank[rank] = byRank[other];
      byRank[other] = rank;
    }
    total = sum;
    firstInSlice = new int[bound + 1];
    int slice = 0;
    for (int rank = 0; rank < bound; rank++) {
      while (slice <= sliceOf(cumulative[rank])) {
        firstInSlice[slice++] = rank;
      }
    }
  }

  public int next() {
    double point = random.nextDouble(total);
    int rank = firstInSlice[sliceOf(point)];
    while (cumulative[rank] < point) {
      rank++;
    }
    return byRank[rank];
  }

  private int sliceOf(double point) {
    return (int) (point / total * cumulative.length);
  }
}
