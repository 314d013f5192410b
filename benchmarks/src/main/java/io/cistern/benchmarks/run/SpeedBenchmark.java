package io.cistern.benchmarks.run;

import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Driver;
import io.cistern.benchmarks.workload.Workload;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;

/** One subject under one speed workload. */
@State(Scope.Benchmark)
@Threads(2)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, then calls fill.
public class SpeedBenchmark {
  @Param public Subject subject;
  @Param public Workload workload;

  @Param("1")
  public int scale;

  private Driver<?, ?> driver;

  @Setup
  public void fill() {
    driver = workload.start(subject, scale);
  }

  @Benchmark
  public Object request(Cursor cursor) {
    return driver.request(cursor.next());
  }

  @TearDown
  public void close() {
    driver.close();
  }
}
