package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.report.Report.Better.LOWER;
import static io.cistern.benchmarks.subject.Subject.CISTERN;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.run.ForecastRun;
import io.cistern.benchmarks.workload.LogNormalValues;
import io.cistern.benchmarks.workload.Trace;
import io.cistern.benchmarks.workload.Zipf;
import io.cistern.benchmarks.workload.everyday.Scenario;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The errors of the forecast, on the traces and on the aside workload, and its cost. */
record Forecast(Options options) implements Section {
  private static final int ENTRY_BYTES = 4096;
  private static final int ASIDE_KEYS = 4_000_000;
  private static final int ASIDE_REQUESTS = 8_000_000;
  private static final long ASIDE_BUDGET = 128L << 20;
  private static final String ASIDE = "aside";
  private static final String COST_IN_SMALL_POOL = "cost-small";

  /** Shrinks the aside workload to 8 MiB, where a much larger part of the keys is sampled. */
  private static final int SMALL_SCALE = 16;

  /** The smallest pool has 1 MiB, so a pool of 4 MiB is the least whose quarter can be run. */
  private static final List<Case> CASES =
      List.of(
          new Case("orm-busy", 4, ENTRY_BYTES),
          new Case("orm-busy", 20, ENTRY_BYTES),
          new Case("orm-busy", 4, 0),
          new Case("web07", 4, ENTRY_BYTES),
          new Case("web07", 12, ENTRY_BYTES),
          new Case("web07", 4, 0),
          new Case("loop", 4, 7000),
          new Case("multi2", 6, ENTRY_BYTES),
          new Case("gli", 4, ENTRY_BYTES));

  private static final List<Scenario> TIMED =
      List.of(
          Scenario.HIT,
          Scenario.UPDATE,
          Scenario.TIGHT,
          Scenario.ASIDE,
          Scenario.INSERT,
          Scenario.ASIDE_TTI);

  /** {@code valueBytes} is zero for values of log-normal size. */
  private record Case(String trace, int mebibytes, int valueBytes) {
    String id() {
      return trace + "-" + mebibytes + "-" + valueBytes;
    }

    String title() {
      return "%s, %d MiB, %s"
          .formatted(
              trace,
              mebibytes,
              valueBytes == 0 ? "varied values" : "values of " + valueBytes + " B");
    }
  }

  @Override
  public String name() {
    return "forecast";
  }

  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (Case each : CASES) {
      options
          .path("--traces")
          .map(directory -> directory.resolve(each.trace + ".keys.gz"))
          .filter(Files::exists)
          .ifPresent(
              file ->
                  trials.add(
                      Trial.of(
                          each.id(),
                          CISTERN,
                          recorder ->
                              replay(
                                  Trace.read(file),
                                  (long) each.mebibytes << 20,
                                  each.valueBytes,
                                  recorder))));
    }
    trials.add(Trial.of(ASIDE, CISTERN, this::replayAside));
    for (Scenario scenario : TIMED) {
      trials.add(
          Trial.of(
              "cost-" + scenario.id(),
              CISTERN,
              recorder -> ForecastRun.timeCost(scenario, options.scale(), options, recorder)));
    }
    int small = Math.max(SMALL_SCALE, options.scale());
    trials.add(
        Trial.of(
            COST_IN_SMALL_POOL,
            CISTERN,
            recorder -> ForecastRun.timeCost(Scenario.ASIDE, small, options, recorder)));
    return trials;
  }

  private void replayAside(Recorder recorder) {
    Zipf zipf = new Zipf(ASIDE_KEYS / options.scale(), 0);
    var trace =
        new Trace(
            LongStream.generate(zipf::next).limit(ASIDE_REQUESTS / options.scale()).toArray());
    replay(trace, Math.max(4 << 20, ASIDE_BUDGET / options.scale()), 0, recorder);
  }

  private void replay(Trace trace, long budget, int valueBytes, Recorder recorder) {
    LogNormalValues<byte[]> varied = new LogNormalValues<>(bytes -> bytes);
    byte[] fixed = new byte[valueBytes];
    ForecastRun.compare(
        budget,
        store -> trace.hitRatio(store, key -> valueBytes == 0 ? varied.of(key) : fixed),
        options.samples(),
        recorder);
  }

  @Override
  public void report(Results results, Report report) {
    Map<String, String> rows = new LinkedHashMap<>();
    CASES.forEach(each -> rows.put(each.id(), each.title()));
    rows.put(ASIDE, "aside, 128 MiB");
    Table real = new Table("Hit ratio in percent of real pools, by the multiple of the row's size");
    Table errors =
        new Table("Points by which the forecast from the row's size was off, either way");
    List<Figure> all = new ArrayList<>();
    rows.forEach(
        (id, title) -> {
          Stream.concat(ForecastRun.MULTIPLES.stream(), Stream.of(1.0))
              .sorted()
              .forEach(
                  multiple ->
                      real.put(
                          title,
                          headingOf(multiple),
                          results.get(
                              id, CISTERN, ForecastRun.metric(ForecastRun.REAL, multiple))));
          for (double multiple : ForecastRun.MULTIPLES) {
            Figure error =
                results.get(id, CISTERN, ForecastRun.metric(ForecastRun.ERROR, multiple));
            errors.put(title, headingOf(multiple), error);
            all.add(error);
          }
        });
    all.removeIf(figure -> !figure.isPresent());
    report.table(real);
    report.table(errors);
    report.target(
        "Error in points, the mean of " + all.size(),
        all.stream().reduce(Figure::plus).orElse(Figure.NONE).times(1.0 / all.size()),
        LOWER,
        2);
    report.target(
        "Error in points, the worst",
        all.stream().max(Comparator.comparingDouble(Figure::value)).orElse(Figure.NONE),
        LOWER,
        4);
    for (Scenario scenario : TIMED) {
      report.target(
          scenario.title() + ": speed with the forecast over speed without",
          results.get("cost-" + scenario.id(), CISTERN, ForecastRun.RATIO),
          HIGHER,
          0.97);
    }
    report.target(
        "aside, shrunk to a pool of 8 MiB: the same",
        results.get(COST_IN_SMALL_POOL, CISTERN, ForecastRun.RATIO),
        HIGHER,
        0.97);
  }

  private static String headingOf(double multiple) {
    return "× " + BigDecimal.valueOf(multiple).stripTrailingZeros().toPlainString();
  }
}
