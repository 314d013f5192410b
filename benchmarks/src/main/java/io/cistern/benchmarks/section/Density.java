package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.report.Report.Better.LOWER;

import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import java.util.ArrayList;
import java.util.List;

/** What an entry costs beyond its key and value, when the budget is full. */
record Density(Options options) implements Section {
  private static final long BUDGET = 256L << 20;
  private static final List<Case> CASES = List.of(new Case(100, 26), new Case(1024, 40));
  private static final List<Subject> OFF_HEAP =
      List.of(Subject.CISTERN, Subject.EHCACHE, Subject.OHC, Subject.CHRONICLE);

  private record Case(int valueBytes, int mostOverhead) {
    String id() {
      return valueBytes + "b";
    }
  }

  @Override
  public String name() {
    return "density";
  }

  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (Case each : CASES) {
      for (Subject subject : OFF_HEAP) {
        trials.add(
            Trial.of(each.id(), subject, recorder -> fill(subject, each.valueBytes, recorder))
                .withHeap(512));
      }
    }
    return trials;
  }

  /**
   * Offers twice what could fit, so that what is counted is the steady state of a cache that
   * evicts. Chronicle Map cannot: it gets as many as it was sized for, and is charged what it took.
   */
  private void fill(Subject subject, int valueBytes, Recorder recorder) {
    long budget = BUDGET / options.scale();
    int payload = Long.BYTES + valueBytes;
    long keys = (subject == Subject.CHRONICLE ? 1 : 2) * budget / payload;
    try (Store<Long, byte[]> store = subject.open(Spec.ofBytes(budget, valueBytes, keys))) {
      byte[] value = new byte[valueBytes];
      for (long key = 0; key < keys; key++) {
        store.put(key, value);
      }
      double perEntry = (double) store.footprint(budget) / store.entries();
      recorder.record("overhead", perEntry - payload);
      recorder.record("payload", 100 * payload / perEntry);
    }
  }

  @Override
  public void report(Results results, Report report) {
    Table overhead = new Table("Bytes of overhead for each entry");
    Table payload = new Table("Percent of the budget that is keys and values");
    for (Case each : CASES) {
      String id = each.id();
      String row = each.valueBytes + " B values";
      for (Subject subject : OFF_HEAP) {
        overhead.put(row, subject.title(), results.get(id, subject, "overhead"));
        payload.put(row, subject.title(), results.get(id, subject, "payload"));
      }
      report.target(
          "Overhead, " + row,
          results.get(id, Subject.CISTERN, "overhead"),
          LOWER,
          each.mostOverhead);
      report.compare(
          "overhead, " + row, LOWER, Subject.PEERS, peer -> results.get(id, peer, "overhead"));
    }
    report.table(overhead);
    report.chart(name(), overhead);
    report.table(payload);
  }
}
