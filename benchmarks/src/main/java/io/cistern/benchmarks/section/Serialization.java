package io.cistern.benchmarks.section;

import static io.cistern.benchmarks.lab.Trial.THROUGHPUT;
import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.report.Report.Better.LOWER;
import static io.cistern.benchmarks.run.SerializationBenchmark.CISTERN;
import static io.cistern.benchmarks.run.SerializationBenchmark.KRYO;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.report.Table;
import io.cistern.benchmarks.run.SerializationBenchmark;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The built-in serializer beside Kryo. */
final class Serialization implements Section {
  private static final String DECODE = "decode";
  private static final String ENCODE = "encode";
  private static final String SIZE = "size";
  private static final String BYTES = "bytes";

  @Override
  public String name() {
    return "serialization";
  }

  @Override
  public List<Trial> trials() {
    List<Trial> trials = new ArrayList<>();
    for (String subject : List.of(CISTERN, KRYO)) {
      for (String method : List.of(DECODE, ENCODE)) {
        var work = new Trial.Jmh(SerializationBenchmark.class, method, Map.of("subject", subject));
        trials.add(new Trial(method, subject, List.of(), false, work));
      }
      Trial.Body size = recorder -> recorder.record(BYTES, SerializationBenchmark.size(subject));
      trials.add(new Trial(SIZE, subject, List.of(), false, size));
    }
    return trials;
  }

  @Override
  public void report(Results results, Report report) {
    Table table = new Table("One order");
    for (String subject : List.of(CISTERN, KRYO)) {
      String title = subject.equals(KRYO) ? "Kryo" : "Cistern";
      table.put("millions decoded a second", title, results.get(DECODE, subject, THROUGHPUT));
      table.put("millions encoded a second", title, results.get(ENCODE, subject, THROUGHPUT));
      table.put("bytes, at most", title, results.get(SIZE, subject, BYTES));
    }
    report.table(table);
    Figure decoding = results.get(DECODE, CISTERN, THROUGHPUT);
    report.target(
        "Decoding over Kryo's", decoding.over(results.get(DECODE, KRYO, THROUGHPUT)), HIGHER, 1);
    report.target("Bytes for an order", results.get(SIZE, CISTERN, BYTES), LOWER, 110);
    report.compare(
        "encoding an order",
        HIGHER,
        results.get(ENCODE, CISTERN, THROUGHPUT),
        "Kryo",
        results.get(ENCODE, KRYO, THROUGHPUT));
  }
}
