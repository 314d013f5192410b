package io.cistern.benchmarks.section;

import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Report;
import java.io.IOException;
import java.util.List;

/** A part of the page. To add one, implement this, list it in {@link #all} and mark its place. */
public interface Section {
  /** Returns its name on the command line and in the page's markers. */
  String name();

  /**
   * Lists what to measure, or nothing if an option it needs was not given. A trial's JVM calls this
   * again to find its work, so it must be cheap, and workload and subject must identify a trial.
   */
  List<Trial> trials();

  /** Says what the results show. Any figure may be absent. */
  void report(Results results, Report report) throws IOException;

  static List<Section> all(Options options) {
    return List.of(
        new Everyday(options),
        new Speed(),
        new SecondJava(options),
        new Calls(),
        new Hot(options),
        new Frameworks(),
        new Serialization(),
        new Density(options),
        new HitRatio(options),
        new Forecast(options),
        new Cost(options),
        new Sharing(options),
        new Growth(options),
        new Restart(options),
        new Contention(options),
        new Redis(options));
  }
}
