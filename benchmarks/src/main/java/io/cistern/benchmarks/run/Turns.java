package io.cistern.benchmarks.run;

import java.util.Arrays;
import java.util.function.DoubleSupplier;

/**
 * Compares two pieces of work that take turns in one JVM. Two JVMs can differ by far more than the
 * few percent that are sought.
 *
 * @param first the median nanoseconds for an operation of the first
 */
record Turns(double first, double second) {
  private static final int WARM_UP = 10;
  private static final int MEASURED = 20;

  /** Runs both many times. Each returns the nanoseconds that an operation took in that turn. */
  static Turns take(DoubleSupplier first, DoubleSupplier second) {
    double[] firsts = new double[WARM_UP + MEASURED];
    double[] seconds = new double[WARM_UP + MEASURED];
    for (int turn = 0; turn < firsts.length; turn++) {
      // Whoever goes second finds the requests in the processor's cache, so they alternate.
      if (turn % 2 == 0) {
        firsts[turn] = first.getAsDouble();
        seconds[turn] = second.getAsDouble();
      } else {
        seconds[turn] = second.getAsDouble();
        firsts[turn] = first.getAsDouble();
      }
    }
    return new Turns(median(firsts), median(seconds));
  }

  private static double median(double[] times) {
    Arrays.sort(times, WARM_UP, times.length);
    return times[WARM_UP + MEASURED / 2];
  }

  /** Returns the speed of the first over that of the second. */
  double ratio() {
    return second / first;
  }
}
