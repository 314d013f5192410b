package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.subject.Subject.CAFFEINE;
import static io.cistern.benchmarks.subject.Subject.CISTERN;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.subject.JCaches;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.LogNormalValues;
import io.cistern.benchmarks.workload.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * A row of {@link HitRatio} in which each key has a value of its own size, and every cache gets the
 * same number of bytes. Cistern pays for its overhead from them, and the others do not.
 */
record WeightedReplay(String trace, int mebibytes) {
  private static final String SIMULATED = "simulated";
  private static final String HITS = "hits";

  List<Trial> trials(Path file, int replays) {
    Trial.Body simulate =
        recorder ->
            recorder.record(
                HITS,
                Trace.read(file)
                    .lruHitRatio(budget(), key -> Long.BYTES + LogNormalValues.sizeOf(key)));
    return List.of(
        Trial.of(id(), CISTERN, recorder -> replay(file, CISTERN, replays, recorder)),
        Trial.of(id(), CAFFEINE, recorder -> replay(file, CAFFEINE, replays, recorder)),
        new Trial(id(), SIMULATED, List.of(), false, simulate));
  }

  static void report(List<WeightedReplay> rows, Results results, Report report) {
    Table table =
        new Table(
            "Hit ratio in percent when each key has a value of log-normal size, by trace and"
                + " budget. Only Cistern's overhead counts against the budget");
    for (WeightedReplay row : rows) {
      String title = row.trace + ", " + row.mebibytes + " MiB";
      Figure ours = results.get(row.id(), CISTERN, HITS);
      Figure caffeine = results.get(row.id(), CAFFEINE, HITS);
      Figure lru = results.get(row.id(), SIMULATED, HITS);
      table.put(title, CISTERN.title(), ours);
      table.put(title, "Caffeine by weight", caffeine);
      table.put(title, "LRU by weight", lru);
      report.compare(title, HIGHER, ours, "Caffeine by weight", caffeine);
      report.compare(title, HIGHER, ours, "LRU by weight", lru);
    }
    report.table(table);
  }

  private void replay(Path file, Subject subject, int replays, Recorder recorder)
      throws IOException {
    Trace requests = Trace.read(file);
    LogNormalValues<byte[]> values = new LogNormalValues<>(bytes -> bytes);
    Spec<Long, byte[]> spec =
        Spec.ofBytes(budget(), LogNormalValues.MEAN_BYTES, Long.MAX_VALUE)
            .weighedBy((key, value) -> Long.BYTES + value.length);
    for (int i = 0; i < replays; i++) {
      try (Store<Long, byte[]> store =
          subject == CAFFEINE ? JCaches.exactCaffeine(spec) : subject.open(spec)) {
        recorder.record(HITS, requests.hitRatio(store, values::of));
      }
    }
  }

  private String id() {
    return trace + "-varied";
  }

  private long budget() {
    return (long) mebibytes << 20;
  }
}
