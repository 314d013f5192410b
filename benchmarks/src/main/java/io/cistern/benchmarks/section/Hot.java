package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.lab.Trial.ALLOCATION;
import static io.cistern.benchmarks.lab.Trial.THROUGHPUT;
import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.report.Report.Better.LOWER;
import static io.cistern.benchmarks.subject.Subject.CAFFEINE_REF;
import static io.cistern.benchmarks.subject.Subject.CISTERN;
import static io.cistern.benchmarks.subject.Subject.CISTERN_COLD;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.run.HotBenchmark;
import io.cistern.benchmarks.run.HotGrowthRun;
import io.cistern.benchmarks.run.UnhelpedRun;
import io.cistern.benchmarks.subject.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What hot values gain, what they cost where they cannot help, and what they do to the heap. */
record Hot(Options options) implements Section {
  private static final List<Integer> RECORDS = List.of(1, 20, 1000);
  private static final List<Subject> SUBJECTS = List.of(CISTERN, CISTERN_COLD, CAFFEINE_REF);
  private static final List<Subject> WITH_AND_WITHOUT = List.of(CISTERN, CISTERN_COLD);
  private static final String GROWTH = "growth";
  private static final int GROWTH_HEAP_MIB = 1024;
  private static final int LAST = HotGrowthRun.STEPS - 1;

  @Override
  public String name() {
    return "hot";
  }

  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (int records : RECORDS) {
      for (Subject subject : SUBJECTS) {
        var parameters = Map.of("subject", subject.name(), "records", String.valueOf(records));
        trials.add(
            Trial.of(
                listOf(records), subject, new Trial.Jmh(HotBenchmark.class, "get", parameters)));
      }
    }
    for (UnhelpedRun workload : UnhelpedRun.values()) {
      trials.add(Trial.of(workload.id(), CISTERN, recorder -> workload.run(options, recorder)));
    }
    for (Subject subject : WITH_AND_WITHOUT) {
      Trial.Body body =
          recorder -> HotGrowthRun.run(subject, options.growthBytes(), options.scale(), recorder);
      trials.add(Trial.of(GROWTH, subject, body).withHeap(GROWTH_HEAP_MIB));
    }
    return trials;
  }

  private static String listOf(int records) {
    return "list-" + records;
  }

  @Override
  public void report(Results results, Report report) {
    reportHits(results, report);
    reportUnhelped(results, report);
    reportGrowth(results, report);
  }

  private static void reportHits(Results results, Report report) {
    Table time = new Table("Nanoseconds for a hit");
    Table allocation = new Table("Bytes of heap allocated by a hit");
    for (int records : RECORDS) {
      String workload = listOf(records);
      String title = "list of " + records;
      for (Subject subject : SUBJECTS) {
        time.put(title, subject.title(), nanos(results, workload, subject));
        allocation.put(title, subject.title(), results.get(workload, subject, ALLOCATION));
      }
      report.target(
          title + ": time over that of " + CAFFEINE_REF.title(),
          nanos(results, workload, CISTERN).over(nanos(results, workload, CAFFEINE_REF)),
          LOWER,
          2);
      // JMH's own allocation is spread over the calls, so none at all shows as a fraction of a
      // byte.
      report.target(
          title + ": bytes allocated", results.get(workload, CISTERN, ALLOCATION), LOWER, 0.1);
    }
    report.table(time);
    report.table(allocation);
  }

  private static Figure nanos(Results results, String workload, Subject subject) {
    return new Figure(1000, 0).over(results.get(workload, subject, THROUGHPUT));
  }

  private static void reportUnhelped(Results results, Report report) {
    Table time = new Table("Nanoseconds for a request that hot values cannot help");
    for (UnhelpedRun workload : UnhelpedRun.values()) {
      String id = workload.id();
      time.put(workload.title(), CISTERN.title(), results.get(id, CISTERN, UnhelpedRun.WITH));
      time.put(
          workload.title(), CISTERN_COLD.title(), results.get(id, CISTERN, UnhelpedRun.WITHOUT));
      report.target(
          workload.title() + ": speed over that with hot values off",
          results.get(id, CISTERN, UnhelpedRun.RATIO),
          HIGHER,
          0.95);
    }
    report.table(time);
  }

  private static void reportGrowth(Results results, Report report) {
    Table table = new Table("The heap beside a growing pool");
    for (int step = 0; step <= LAST; step++) {
      for (Subject subject : WITH_AND_WITHOUT) {
        String row =
            at(results, subject, HotGrowthRun.GIB, step).rounded() + " GiB, " + subject.title();
        table.put(row, "Live heap in MiB", at(results, subject, HotGrowthRun.LIVE_HEAP, step));
        table.put(
            row,
            "Hot values in MiB, by estimate",
            at(results, subject, HotGrowthRun.HOT_HEAP, step));
        table.put(
            row, "Longest pause in ms", at(results, subject, HotGrowthRun.LONGEST_PAUSE, step));
      }
    }
    report.table(table);
    report.target(
        "MiB of live heap that hot values add, beside the full pool",
        at(results, CISTERN, HotGrowthRun.LIVE_HEAP, LAST)
            .minus(at(results, CISTERN_COLD, HotGrowthRun.LIVE_HEAP, LAST)),
        LOWER,
        GROWTH_HEAP_MIB / 100.0);
    report.target(
        "The longest pause, over that with hot values off",
        at(results, CISTERN, HotGrowthRun.LONGEST_PAUSE, LAST)
            .over(at(results, CISTERN_COLD, HotGrowthRun.LONGEST_PAUSE, LAST)),
        LOWER,
        2);
  }

  private static Figure at(Results results, Subject subject, String metric, int step) {
    return results.get(GROWTH, subject, metric + step);
  }
}
