package io.cistern.benchmarks.run;

import io.cistern.Pool;
import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.subject.JCaches;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.LogNormalValues;
import io.cistern.benchmarks.workload.everyday.Scenario;
import io.cistern.benchmarks.workload.everyday.Traffic;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleSupplier;
import java.util.function.IntFunction;

/** The forecast beside real pools of the sizes that it speaks of, and what it costs. */
public final class ForecastRun {
  /** Two of these lie between the sizes that are simulated. */
  public static final List<Double> MULTIPLES = List.of(0.25, 0.4, 0.5, 2.0, 3.0, 4.0);

  public static final String REAL = "real";
  public static final String ERROR = "error";
  public static final String RATIO = "ratio";

  private static final int REQUESTS_PER_TURN = 100_000;

  private ForecastRun() {}

  /** Requests that can be made of a pool of any size. */
  public interface Replay {
    /** Returns the hit ratio in percent. */
    double hitRatio(Store<Long, byte[]> store);
  }

  public static String metric(String kind, double multiple) {
    return kind + "-" + multiple;
  }

  /** Replays the requests at each size, and records by how many points the forecast was off. */
  public static void compare(long budget, Replay replay, int forecasts, Recorder recorder) {
    Map<Double, Double> real = new HashMap<>();
    for (double multiple : MULTIPLES) {
      try (Store<Long, byte[]> store = open((long) (multiple * budget))) {
        real.put(multiple, replay.hitRatio(store));
      }
    }
    // Each pool has another seed, and so samples other keys.
    for (int i = 0; i < forecasts; i++) {
      try (Store<Long, byte[]> store = open(budget)) {
        recorder.record(metric(REAL, 1), replay.hitRatio(store));
        Pool pool = JCaches.cisternPool(store);
        real.forEach(
            (multiple, percent) ->
                pool.hitRatioAt((long) (multiple * pool.size()))
                    .ifPresent(
                        ratio ->
                            recorder.record(
                                metric(ERROR, multiple), Math.abs(100 * ratio - percent))));
      }
    }
    real.forEach((multiple, percent) -> recorder.record(metric(REAL, multiple), percent));
  }

  private static Store<Long, byte[]> open(long budget) {
    return Subject.CISTERN.open(Spec.ofBytes(budget, LogNormalValues.MEAN_BYTES, Long.MAX_VALUE));
  }

  /**
   * A pool with a forecast and one without take {@link Turns} at an everyday workload, on one
   * thread.
   */
  public static void timeCost(Scenario scenario, int scale, Options options, Recorder recorder) {
    try (Traffic<?, ?> with = scenario.start(Subject.CISTERN, scale);
        Traffic<?, ?> without = scenario.start(JCaches::cisternsWithoutForecast, scale)) {
      DoubleSupplier first = turnsOf(with, options.scale());
      DoubleSupplier second = turnsOf(without, options.scale());
      // The first round fills the pools.
      for (int round = 0; round <= options.samples(); round++) {
        double ratio = Turns.take(first, second).ratio();
        if (round > 0) {
          recorder.record(RATIO, ratio);
        }
      }
    }
  }

  private static DoubleSupplier turnsOf(Traffic<?, ?> traffic, int scale) {
    IntFunction<?> client = traffic.clients().get(0);
    int requests = REQUESTS_PER_TURN / scale;
    var next = new AtomicInteger();
    return () -> {
      int from = next.getAndAdd(requests);
      long start = System.nanoTime();
      for (int i = from; i < from + requests; i++) {
        var unused = client.apply(i);
      }
      return (double) (System.nanoTime() - start) / requests;
    };
  }
}
