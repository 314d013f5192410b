package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.lab.Trial.ALLOCATION;
import static io.cistern.benchmarks.lab.Trial.THROUGHPUT;
import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.run.FrameworksBenchmark.NO_CACHE;
import static io.cistern.benchmarks.subject.Subject.CAFFEINE;
import static io.cistern.benchmarks.subject.Subject.CAFFEINE_REF;
import static io.cistern.benchmarks.subject.Subject.CISTERN;
import static io.cistern.benchmarks.subject.Subject.CISTERN_COLD;
import static io.cistern.benchmarks.subject.Subject.EHCACHE;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.run.FrameworksBenchmark;
import io.cistern.benchmarks.subject.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A hit as an application sees it, through Hibernate or Spring, beside having no cache. */
final class Frameworks implements Section {
  private static final List<Subject> SUBJECTS =
      List.of(CISTERN, CISTERN_COLD, EHCACHE, CAFFEINE, CAFFEINE_REF);
  private static final List<Subject> BY_VALUE_PEERS = List.of(EHCACHE, CAFFEINE);
  private static final List<Call> CALLS =
      List.of(new Call("find", "Hibernate find"), new Call("cacheable", "@Cacheable"));

  private record Call(String method, String title) {
    Trial.Jmh on(String subject) {
      return new Trial.Jmh(FrameworksBenchmark.class, method, Map.of("subject", subject));
    }
  }

  @Override
  public String name() {
    return "frameworks";
  }

  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (Call call : CALLS) {
      SUBJECTS.forEach(each -> trials.add(Trial.of(call.method, each, call.on(each.name()))));
      trials.add(new Trial(call.method, NO_CACHE, List.of(), false, call.on(NO_CACHE)));
    }
    return trials;
  }

  @Override
  public void report(Results results, Report report) {
    Table speed = new Table("Thousands of requests a second");
    Table allocation = new Table("Bytes of heap allocated by a request");
    for (Call call : CALLS) {
      for (Subject subject : SUBJECTS) {
        speed.put(call.title, subject.title(), thousands(results, call, subject.id()));
        allocation.put(call.title, subject.title(), results.get(call.method, subject, ALLOCATION));
      }
      Figure ours = thousands(results, call, CISTERN.id());
      Figure uncached = thousands(results, call, NO_CACHE);
      speed.put(call.title, "No cache", uncached);
      allocation.put(call.title, "No cache", results.get(call.method, NO_CACHE, ALLOCATION));
      for (Subject peer : BY_VALUE_PEERS) {
        Figure theirs = thousands(results, call, peer.id());
        report.target(call.title + ", over " + peer.title(), ours.over(theirs), HIGHER, 3);
        report.compare(call.title, HIGHER, ours, peer.title(), theirs);
      }
      report.target(
          call.title + ", over " + CAFFEINE_REF.title(),
          ours.over(thousands(results, call, CAFFEINE_REF.id())),
          HIGHER,
          0.85);
      report.target(call.title + ", over no cache", ours.over(uncached), HIGHER, 1);
    }
    report.table(speed);
    report.table(allocation);
  }

  private static Figure thousands(Results results, Call call, String subject) {
    return results.get(call.method, subject, THROUGHPUT).times(1000);
  }
}
