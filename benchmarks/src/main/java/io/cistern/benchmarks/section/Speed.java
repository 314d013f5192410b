package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.lab.Trial.ALLOCATION;
import static io.cistern.benchmarks.lab.Trial.THROUGHPUT;
import static io.cistern.benchmarks.report.Report.Better.HIGHER;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.run.SpeedBenchmark;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Throughput of two threads, and what a get allocates. */
final class Speed implements Section {
  static final String NAME = "speed";

  private static final Map<Workload, Double> TARGETS =
      Map.of(
          Workload.GET_128, 1.5,
          Workload.GET_1K, 1.1,
          Workload.GET_16K, 1.0,
          Workload.MIX_1K, 1.5,
          Workload.CHURN_1K, 2.0,
          Workload.GET_ORDER, 25.0,
          Workload.MIX_ORDER, 15.0);

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public List<Trial> trials() {
    return trialsOf(List.of(Subject.values()));
  }

  /** Subjects take turns within a workload, so that the two sides of a ratio are close in time. */
  static List<Trial> trialsOf(List<Subject> subjects) {
    List<Trial> trials = new ArrayList<>();
    for (Workload workload : Workload.values()) {
      for (Subject subject : subjects) {
        if (workload.suits(subject)) {
          var parameters = Map.of("subject", subject.name(), "workload", workload.name());
          trials.add(
              Trial.of(
                  workload.id(),
                  subject,
                  new Trial.Jmh(SpeedBenchmark.class, "request", parameters)));
        }
      }
    }
    return trials;
  }

  @Override
  public void report(Results results, Report report) {
    Table speed = new Table("Millions of operations a second");
    Table allocation = new Table("Bytes of heap allocated by a get");
    for (Workload workload : Workload.values()) {
      Function<Subject, Figure> rate = subject -> results.get(workload.id(), subject, THROUGHPUT);
      for (Subject subject : Subject.values()) {
        speed.put(workload.title(), subject.title(), rate.apply(subject));
        if (workload.kind() == Workload.Kind.GET) {
          allocation.put(
              workload.title(), subject.title(), results.get(workload.id(), subject, ALLOCATION));
        }
      }
      Double limit = TARGETS.get(workload);
      if (limit != null) {
        report.targetOverBestPeer(workload.title(), rate, limit);
      }
      report.compare(workload.title(), HIGHER, Subject.PEERS, rate);
    }
    report.table(speed);
    report.chart(NAME, speed.without(Subject.CAFFEINE_REF.title()));
    report.table(allocation);
  }
}
