package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.report.Report.Better.LOWER;
import static io.cistern.benchmarks.subject.Subject.CAFFEINE;
import static io.cistern.benchmarks.subject.Subject.CISTERN;
import static io.cistern.benchmarks.subject.Subject.FLOOR;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Machine;
import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.run.GrowthRun;
import io.cistern.benchmarks.subject.Subject;
import java.util.List;
import java.util.stream.LongStream;

/** What happens to time, heap and pauses as a cache grows tenfold. {@link GrowthRun} measures. */
record Growth(Options options) implements Section {
  private static final String WORKLOAD = "200b";
  private static final List<Subject> SUBJECTS = List.of(CISTERN, CAFFEINE, FLOOR);
  private static final int[] TENTHS = {1, 3, 10};
  private static final int LAST = TENTHS.length - 1;
  private static final int SMALL_HEAP_MIB = 256;
  private static final String EVICTING_PUT_TAIL = "evicting put p99.9";

  /** Caffeine's entries take about 1.4 times the step on the heap, and G1 likes as much again. */
  private static final double HEAP_PER_BYTE = 3;

  /** "Flat" leaves room for what is kept for each chunk of the pool, but for nothing per entry. */
  private static final double FLAT_MIB = 4;

  @Override
  public String name() {
    return "growth";
  }

  @Override
  public List<Trial> trials() {
    long[] steps = new long[TENTHS.length];
    for (int i = 0; i < steps.length; i++) {
      steps[i] = options.growthBytes() * TENTHS[i] / 10;
    }
    long[] fitting =
        LongStream.of(steps)
            .filter(step -> step == steps[0] || step * HEAP_PER_BYTE <= Machine.memoryBytes() / 2.0)
            .toArray();
    long heap = (long) (fitting[fitting.length - 1] * HEAP_PER_BYTE) >> 20;
    return List.of(
        trial(CISTERN, steps, SMALL_HEAP_MIB),
        trial(FLOOR, steps, SMALL_HEAP_MIB),
        trial(CAFFEINE, fitting, Math.max(heap, SMALL_HEAP_MIB)));
  }

  private Trial trial(Subject subject, long[] steps, long heap) {
    return Trial.of(WORKLOAD, subject, recorder -> GrowthRun.run(subject, steps, options, recorder))
        .withHeap(heap);
  }

  @Override
  public void report(Results results, Report report) {
    Table time = new Table("Mean nanoseconds for an operation on a random resident key");
    Table trend = new Table("Mean nanoseconds for an operation, as the cache grows");
    Table heap = new Table("Live heap in MiB");
    Table pauses = new Table("Milliseconds of GC pauses, from empty to each size");
    for (int step = 0; step <= LAST; step++) {
      for (Subject subject : SUBJECTS) {
        String size = at(results, subject, GrowthRun.GIB, step).rounded() + " GiB";
        for (String operation : GrowthRun.OPERATIONS) {
          time.put(size + ", " + operation, subject.title(), at(results, subject, operation, step));
          trend.put(
              subject.title() + ", " + operation, size, at(results, subject, operation, step));
        }
        heap.put(size, subject.title(), at(results, subject, GrowthRun.LIVE_HEAP, step));
        for (String pause : GrowthRun.PAUSES) {
          pauses.put(size, subject.title() + ", " + pause, at(results, subject, pause, step));
        }
      }
    }
    for (Subject subject : SUBJECTS) {
      Figure reached = results.get(WORKLOAD, subject, GrowthRun.REACHED);
      if (reached.isPresent()) {
        report.paragraph(
            "- %s grew to %s GiB, %s entries, under a heap of %s MiB."
                .formatted(
                    subject.title(),
                    reached.rounded(),
                    results.get(WORKLOAD, subject, GrowthRun.ENTRIES).rounded(),
                    results.get(WORKLOAD, subject, GrowthRun.MAX_HEAP).rounded()));
      }
    }
    report.table(time);
    report.chart(name(), trend);
    report.table(heap);
    report.table(pauses.without("Floor, longest").without("Floor, total"));
    report.table(latencies(results));
    judge(results, report);
  }

  private static Table latencies(Results results) {
    Table table = new Table("Microseconds for one operation");
    for (String phase : GrowthRun.PHASES) {
      for (String operation : GrowthRun.OPERATIONS) {
        for (Subject subject : SUBJECTS) {
          for (String rank : GrowthRun.RANKS) {
            table.put(
                operation + " while " + phase + ", " + subject.title(),
                rank,
                results.get(WORKLOAD, subject, String.join(" ", phase, operation, rank)));
          }
        }
      }
    }
    return table;
  }

  private static void judge(Results results, Report report) {
    report.target(
        "MiB that the live heap gains from the first size to the last",
        at(results, CISTERN, GrowthRun.LIVE_HEAP, LAST)
            .minus(at(results, CISTERN, GrowthRun.LIVE_HEAP, 0)),
        LOWER,
        FLAT_MIB);
    report.target(
        "The 99.9th percentile of an evicting put, over Caffeine's",
        results
            .get(WORKLOAD, CISTERN, EVICTING_PUT_TAIL)
            .over(results.get(WORKLOAD, CAFFEINE, EVICTING_PUT_TAIL)),
        LOWER,
        1);
    for (String operation : GrowthRun.OPERATIONS) {
      report.target(
          "Factor by which a " + operation + " slows, over the floor's factor",
          slowdown(results, CISTERN, operation).over(slowdown(results, FLOOR, operation)),
          LOWER,
          1);
      for (int step = 0; step <= LAST; step++) {
        report.compare(
            "time of a %s at %s GiB"
                .formatted(operation, at(results, CISTERN, GrowthRun.GIB, step)),
            LOWER,
            at(results, CISTERN, operation, step),
            CAFFEINE.title(),
            at(results, CAFFEINE, operation, step));
      }
    }
  }

  private static Figure slowdown(Results results, Subject subject, String operation) {
    return at(results, subject, operation, LAST).over(at(results, subject, operation, 0));
  }

  private static Figure at(Results results, Subject subject, String metric, int step) {
    return results.get(WORKLOAD, subject, metric + " " + step);
  }
}
