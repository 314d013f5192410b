package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.lab.Trial.THROUGHPUT;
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
import io.cistern.benchmarks.subject.JCaches;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Crowd;
import io.cistern.benchmarks.workload.everyday.Scenario;
import io.cistern.benchmarks.workload.everyday.Traffic;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Throughput with string keys and values of varying size. These are the main targets. */
record Everyday(Options options) implements Section {
  private static final Map<Scenario, Double> OVER_BEST_PEER =
      Map.of(
          Scenario.HIT, 1.2,
          Scenario.UPDATE, 1.25,
          Scenario.TIGHT, 1.1,
          Scenario.ASIDE, 2.0,
          Scenario.INSERT, 2.0);
  private static final double OVER_ONE_THREAD = 1.5;

  /** While the workload keeps every core busy, the JIT compiler can need eight seconds. */
  private static final int WARM_UP_ITERATIONS = 8;

  private static final String HITS = "hits";
  private static final String LOST = "lost";
  private static final String EVICTIONS = "evictions";

  @Override
  public String name() {
    return "everyday";
  }

  /** Subjects take turns within a workload, so that the two sides of a ratio are close in time. */
  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (Scenario scenario : Scenario.values()) {
      for (Subject subject : Subject.values()) {
        if (scenario.suits(subject)) {
          trials.add(
              Trial.of(scenario.id(), subject, recorder -> measure(scenario, subject, recorder)));
        }
      }
    }
    return trials;
  }

  private void measure(Scenario scenario, Subject subject, Recorder recorder) throws Exception {
    long millis = options.iteration().toMillis();
    try (Traffic<?, ?> traffic = scenario.start(subject, options.scale())) {
      if (!options.has("--smoke")) {
        // The drawn requests move to the old generation now, and not while the clock runs.
        System.gc();
      }
      try (Crowd crowd = new Crowd(traffic.clients(), false)) {
        // By this count even a slow subject has filled its budget.
        crowd.awaitRequests(traffic.keyCount() / 4);
        crowd.millionsPerSecond(WARM_UP_ITERATIONS * millis);
        long requestsBefore = crowd.requests();
        long missesBefore = traffic.misses();
        for (int i = 0; i < options.samples(); i++) {
          recorder.record(THROUGHPUT, crowd.millionsPerSecond(millis));
        }
        if (scenario.allowsMisses()) {
          double gets = (crowd.requests() - requestsBefore) * traffic.shareOfGets();
          recorder.record(HITS, 100 * (1 - (traffic.misses() - missesBefore) / gets));
        }
      }
      if (scenario == Scenario.TIGHT) {
        Store<?, ?> store = traffic.stores().get(0);
        recorder.record(LOST, (double) (traffic.keyCount() - store.entries()));
        if (subject == CISTERN) {
          recorder.record(EVICTIONS, (double) JCaches.cisternStats(store).evictions());
        }
      }
    }
  }

  @Override
  public void report(Results results, Report report) {
    Table speed = new Table("Millions of requests a second");
    Table hits = new Table("Percent of gets that hit");
    Table lost = new Table("Keys that are missing at the end, although all would fit");
    for (Scenario scenario : Scenario.values()) {
      Function<Subject, Figure> rate = subject -> results.get(scenario.id(), subject, THROUGHPUT);
      for (Subject subject : Subject.values()) {
        speed.put(scenario.title(), subject.title(), rate.apply(subject));
        hits.put(scenario.title(), subject.title(), results.get(scenario.id(), subject, HITS));
        lost.put(scenario.title(), subject.title(), results.get(scenario.id(), subject, LOST));
      }
      Double limit = OVER_BEST_PEER.get(scenario);
      if (limit != null) {
        report.targetOverBestPeer(scenario.title(), rate, limit);
      }
      report.compare(scenario.title(), HIGHER, Subject.PEERS, rate);
    }
    judgeSecondThread(Scenario.ASIDE, Scenario.ASIDE_1, results, report);
    judgeSecondThread(Scenario.INSERT, Scenario.INSERT_1, results, report);
    report.target(
        "tight: entries that Cistern evicts",
        results.get(Scenario.TIGHT.id(), CISTERN, EVICTIONS),
        LOWER,
        0);
    report.table(speed);
    report.chart(name(), speed);
    report.table(hits);
    report.table(lost);
  }

  private static void judgeSecondThread(
      Scenario two, Scenario one, Results results, Report report) {
    report.target(
        two.title() + ": two threads over one",
        results.get(two.id(), CISTERN, THROUGHPUT).over(results.get(one.id(), CISTERN, THROUGHPUT)),
        HIGHER,
        OVER_ONE_THREAD);
  }
}
