package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.lab.Trial.ALLOCATION;
import static io.cistern.benchmarks.lab.Trial.THROUGHPUT;
import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.report.Report.Better.LOWER;
import static io.cistern.benchmarks.subject.Subject.CISTERN;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.run.CallsBenchmark;
import io.cistern.benchmarks.subject.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A hit by the calls that frameworks make, beside a plain get. */
final class Calls implements Section {
  private static final Call GET = new Call("get", "get", "get", false);
  private static final Call INVOKE = new Call("invoke", "invoke", "invoke", false);
  private static final Call TTL = new Call("ttl", "get with a TTL and statistics", "get", true);
  private static final Call READ = new Call("read", "ByteCache.read", "read", false);
  private static final List<Call> CALLS = List.of(GET, INVOKE, TTL, READ);

  private record Call(String id, String title, String method, boolean timed) {}

  @Override
  public String name() {
    return "calls";
  }

  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (Subject subject : Subject.JCACHES) {
      for (Call call : CALLS) {
        if (subject == CISTERN || !call.equals(READ)) {
          var parameters = Map.of("subject", subject.name(), "timed", String.valueOf(call.timed));
          trials.add(
              Trial.of(
                  call.id, subject, new Trial.Jmh(CallsBenchmark.class, call.method, parameters)));
        }
      }
    }
    return trials;
  }

  @Override
  public void report(Results results, Report report) {
    Table speed = new Table("Millions of hits a second");
    Table allocation = new Table("Bytes of heap allocated by a hit");
    for (Call call : CALLS) {
      for (Subject subject : Subject.JCACHES) {
        speed.put(call.title, subject.title(), results.get(call.id, subject, THROUGHPUT));
        allocation.put(call.title, subject.title(), results.get(call.id, subject, ALLOCATION));
      }
      report.compare(
          call.title, HIGHER, Subject.PEERS, each -> results.get(call.id, each, THROUGHPUT));
    }
    report.table(speed);
    report.table(allocation);
    report.target("Time of invoke over that of get", slowdown(results, INVOKE), LOWER, 2);
    report.target(
        "Time with a TTL and statistics over without", slowdown(results, TTL), LOWER, 1.5);
    // JMH's own allocation is spread over the calls, so none at all shows as a fraction of a byte.
    report.target(
        "Bytes allocated by ByteCache.read", results.get(READ.id, CISTERN, ALLOCATION), LOWER, 0.1);
  }

  private static Figure slowdown(Results results, Call call) {
    return results.get(GET.id, CISTERN, THROUGHPUT).over(results.get(call.id, CISTERN, THROUGHPUT));
  }
}
