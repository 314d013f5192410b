package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.subject.Subject.CAFFEINE;
import static io.cistern.benchmarks.subject.Subject.CISTERN;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.subject.JCaches;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Traces replayed through the real caches, each holding the same number of entries or, in a {@link
 * WeightedReplay}, given the same number of bytes.
 */
record HitRatio(Options options) implements Section {
  private static final List<Case> CASES =
      List.of(
          new Case("orm-busy", 1_000),
          new Case("orm-busy", 5_000),
          new Case("web07", 1_000),
          new Case("web07", 3_000),
          new Case("loop", 600),
          new Case("multi2", 1_500),
          new Case("gli", 1_000));

  private static final List<WeightedReplay> WEIGHTED =
      List.of(new WeightedReplay("orm-busy", 2), new WeightedReplay("web07", 2));

  /** Large, so that the step from one value size to the next changes the count very little. */
  private static final int BUDGET_PER_ENTRY = 4096;

  private static final String SIMULATED = "simulated";
  private static final String HITS = "hits";

  private record Case(String trace, int entries) {
    String id() {
      return trace + "-" + entries;
    }

    String title() {
      return String.format(Locale.ROOT, "%s, %,d", trace, entries);
    }
  }

  @Override
  public String name() {
    return "hit-ratio";
  }

  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (Case each : CASES) {
      fileOf(each.trace).ifPresent(file -> trials.addAll(trials(each, file)));
    }
    for (WeightedReplay each : WEIGHTED) {
      fileOf(each.trace()).ifPresent(file -> trials.addAll(each.trials(file, options.samples())));
    }
    return trials.stream().map(trial -> trial.withHeap(256)).toList();
  }

  private Optional<Path> fileOf(String trace) {
    return options
        .path("--traces")
        .map(directory -> directory.resolve(trace + ".keys.gz"))
        .filter(Files::exists);
  }

  private List<Trial> trials(Case each, Path file) {
    List<Trial> trials = new ArrayList<>();
    for (Subject subject : Subject.JCACHES) {
      trials.add(
          Trial.of(each.id(), subject, recorder -> replay(file, subject, each.entries, recorder)));
    }
    Trial.Body simulate =
        recorder -> {
          Trace trace = Trace.read(file);
          recorder.record("lru", trace.lruHitRatio(each.entries));
          recorder.record("optimum", trace.optimalHitRatio(each.entries));
        };
    trials.add(new Trial(each.id(), SIMULATED, List.of(), false, simulate));
    return trials;
  }

  /** Cistern seeds its hashes and Caffeine admits partly by chance. Only Ehcache never varies. */
  private void replay(Path file, Subject subject, int entries, Recorder recorder)
      throws IOException {
    Trace trace = Trace.read(file);
    byte[] value = new byte[subject == CAFFEINE ? 0 : valueBytesToHold(subject, entries)];
    int replays = subject == Subject.EHCACHE ? 1 : options.samples();
    for (int i = 0; i < replays; i++) {
      try (Store<Long, byte[]> store = open(subject, entries, value.length)) {
        recorder.record(HITS, trace.hitRatio(store, value));
        recorder.record("held", (double) store.entries());
      }
    }
  }

  /** Finds by bisection the smallest value of which a full cache holds no more than asked. */
  private static int valueBytesToHold(Subject subject, int entries) {
    int tooSmall = BUDGET_PER_ENTRY / 2;
    int enough = BUDGET_PER_ENTRY;
    while (enough - tooSmall > 1) {
      byte[] value = new byte[(tooSmall + enough) / 2];
      try (Store<Long, byte[]> store = open(subject, entries, value.length)) {
        for (long key = 0; key < 3L * entries; key++) {
          store.put(key, value);
        }
        if (store.entries() > entries) {
          tooSmall = value.length;
        } else {
          enough = value.length;
        }
      }
    }
    return enough;
  }

  private static Store<Long, byte[]> open(Subject subject, int entries, int valueBytes) {
    return subject == CAFFEINE
        ? JCaches.exactCaffeine(
            Spec.ofBytes((long) entries * BUDGET_PER_ENTRY, BUDGET_PER_ENTRY, Long.MAX_VALUE))
        : subject.open(Spec.ofBytes((long) entries * BUDGET_PER_ENTRY, valueBytes, Long.MAX_VALUE));
  }

  @Override
  public void report(Results results, Report report) {
    Table hits = new Table("Hit ratio in percent, by trace and entries held");
    Table held = new Table("Entries really held at the end of the trace");
    List<Figure> overCaffeine = new ArrayList<>();
    List<Figure> overLru = new ArrayList<>();
    for (Case each : CASES) {
      for (Subject subject : Subject.JCACHES) {
        hits.put(each.title(), subject.title(), results.get(each.id(), subject, HITS));
        held.put(each.title(), subject.title(), results.get(each.id(), subject, "held"));
      }
      Figure ours = results.get(each.id(), CISTERN, HITS);
      Figure lru = results.get(each.id(), SIMULATED, "lru");
      hits.put(each.title(), "LRU", lru);
      hits.put(each.title(), "Optimum", results.get(each.id(), SIMULATED, "optimum"));
      overCaffeine.add(ours.minus(results.get(each.id(), CAFFEINE, HITS)));
      overLru.add(ours.minus(lru));
      report.compare(
          each.title(), HIGHER, Subject.PEERS, peer -> results.get(each.id(), peer, HITS));
      report.compare(each.title(), HIGHER, ours, "LRU", lru);
    }
    overCaffeine.removeIf(figure -> !figure.isPresent());
    overLru.removeIf(figure -> !figure.isPresent());
    report.table(hits);
    report.chart(name(), hits);
    report.table(held);
    WeightedReplay.report(WEIGHTED, results, report);
    report.target(
        "Points above Caffeine, the mean of " + overCaffeine.size() + " rows",
        overCaffeine.stream()
            .reduce(Figure::plus)
            .orElse(Figure.NONE)
            .times(1.0 / overCaffeine.size()),
        HIGHER,
        0.5);
    report.target(
        "Points above LRU, in the worst row",
        overLru.stream().min(Comparator.comparingDouble(Figure::value)).orElse(Figure.NONE),
        HIGHER,
        -1.5);
  }
}
