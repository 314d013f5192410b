package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.report.Report.Better.LOWER;
import static io.cistern.benchmarks.subject.Subject.CHRONICLE;
import static io.cistern.benchmarks.subject.Subject.CISTERN;
import static io.cistern.benchmarks.subject.Subject.EHCACHE;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.run.KeptSpeedRun;
import io.cistern.benchmarks.run.ReopenRun;
import io.cistern.benchmarks.subject.Subject;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** How fast a persistent pool reopens, and what it costs while it runs. */
record Restart(Options options) implements Section {
  private static final Path DISK = Path.of(System.getProperty("java.io.tmpdir"));
  private static final Path MEMORY =
      Files.isDirectory(Path.of("/dev/shm")) ? Path.of("/dev/shm") : DISK;
  private static final List<Subject> SUBJECTS = List.of(CISTERN, EHCACHE, CHRONICLE);
  private static final List<String> AFTER_CRASH = List.of("discard", "keep");
  private static final int HEAP_MIB = 256;

  /** A place, and a size in tenths of the one that {@code --growth} gives. */
  private record Case(String id, Path parent, String place, int tenths) {}

  private static final Case SMALL = new Case("memory", MEMORY, "/dev/shm", 1);
  private static final Case LARGE = new Case("memory-large", MEMORY, "/dev/shm", 10);
  private static final Case ON_DISK = new Case("disk", DISK, "disk", 1);
  private static final List<Case> CASES = List.of(SMALL, LARGE, ON_DISK);

  @Override
  public String name() {
    return "restart";
  }

  private long bytesOf(Case each) {
    return Math.max(16 << 20, options.growthBytes() / 10 * each.tenths());
  }

  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (Case each : CASES) {
      for (Subject subject : each.equals(LARGE) ? List.of(CISTERN) : SUBJECTS) {
        Trial.Body body =
            recorder -> ReopenRun.run(subject, bytesOf(each), each.parent(), recorder);
        Trial trial = Trial.of(each.id(), subject, body);
        // Ehcache queues its writes on the heap, and runs out of a small one.
        trials.add(subject == EHCACHE ? trial : trial.withHeap(HEAP_MIB));
      }
    }
    for (String afterCrash : AFTER_CRASH) {
      trials.add(
          Trial.of(
              afterCrash,
              CISTERN,
              recorder -> KeptSpeedRun.run(afterCrash, MEMORY, options, recorder)));
    }
    return trials;
  }

  @Override
  public void report(Results results, Report report) {
    Table table = new Table("Filling, closing and reopening");
    for (Case each : CASES) {
      for (Subject subject : SUBJECTS) {
        String row =
            "%s GiB, %s, %s"
                .formatted(
                    new Figure(bytesOf(each) / (double) (1 << 30), 0).rounded(),
                    each.place(),
                    subject == EHCACHE ? "Ehcache disk tier" : subject.title());
        table.put(row, "Fill, s", results.get(each.id(), subject, ReopenRun.FILL));
        table.put(row, "Close, s", results.get(each.id(), subject, ReopenRun.CLOSE));
        table.put(row, "Reopen, s", results.get(each.id(), subject, ReopenRun.REOPEN));
        table.put(row, "Keys kept, %", results.get(each.id(), subject, ReopenRun.KEPT));
        table.put(row, "Live heap, MiB", results.get(each.id(), subject, ReopenRun.LIVE_HEAP));
        if (each.equals(ON_DISK)) {
          table.put(
              row,
              "Bytes written for a byte put",
              results.get(each.id(), subject, ReopenRun.WRITTEN));
        }
      }
    }
    report.table(table);
    report.target(
        "Time to fill over time to reopen",
        ours(results, SMALL, ReopenRun.FILL).over(ours(results, SMALL, ReopenRun.REOPEN)),
        HIGHER,
        3);
    report.target(
        "Time to reopen ten times the size, over the time for one",
        ours(results, LARGE, ReopenRun.REOPEN).over(ours(results, SMALL, ReopenRun.REOPEN)),
        LOWER,
        10);
    report.target("Seconds to close", ours(results, SMALL, ReopenRun.CLOSE), LOWER, 1);
    report.target(
        "Seconds to close ten times the size", ours(results, LARGE, ReopenRun.CLOSE), LOWER, 1);
    report.compare(
        "time to reopen",
        LOWER,
        List.of(EHCACHE, CHRONICLE),
        subject -> results.get(SMALL.id(), subject, ReopenRun.REOPEN));
    reportSpeed(results, report);
  }

  private static Figure ours(Results results, Case each, String metric) {
    return results.get(each.id(), CISTERN, metric);
  }

  private static void reportSpeed(Results results, Report report) {
    Table table = new Table("Nanoseconds for an operation in /dev/shm");
    for (String afterCrash : AFTER_CRASH) {
      for (String operation : KeptSpeedRun.OPERATIONS) {
        String row = operation + ", after-crash=" + afterCrash;
        table.put(
            row, "Persistent", results.get(afterCrash, CISTERN, operation + KeptSpeedRun.KEPT));
        table.put(
            row, "Volatile", results.get(afterCrash, CISTERN, operation + KeptSpeedRun.VOLATILE));
        if (!operation.equals("update")) {
          report.target(
              row + ": speed over a volatile pool's",
              results.get(afterCrash, CISTERN, operation + KeptSpeedRun.RATIO),
              HIGHER,
              operation.equals("get") ? 0.95 : 0.8);
        }
      }
    }
    report.table(table);
  }
}
