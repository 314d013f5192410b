package io.cistern.benchmarks.run;

import java.util.concurrent.ThreadLocalRandom;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** A thread's place among a driver's requests. */
@State(Scope.Thread)
public class Cursor {
  private int number = ThreadLocalRandom.current().nextInt();

  int next() {
    return number++;
  }
}
