package io.cistern.stress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/**
 * Runs jcstress on {@link OptimisticRead} and {@link HotRead}. Its output and report stay in
 * target/jcstress.
 */
class OptimisticReadTest {
  private static final List<String> QUICK = List.of("-iters", "2", "-time", "400");
  private static final List<String> LONG = List.of("-iters", "5", "-time", "1000");

  @Test
  void aReadSeesAWholeValueOfItsKeyOrNothing() throws Exception {
    assumeTrue(Runtime.getRuntime().availableProcessors() > 1, "Each actor needs a processor");
    Path directory = Files.createDirectories(Path.of("target", "jcstress"));
    Path log = directory.resolve("output.txt");

    int status =
        new ProcessBuilder(command())
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start()
            .waitFor();

    String output = Files.readString(log);
    assertThat(status).as(output).isZero();
    assertThat(output).containsPattern("0, 1, 1 +[1-9]");
    // In each of the hot races, the reader had hot hits.
    assertThat(output)
        .containsPattern("3, [23], 2, 2 +[1-9]")
        .containsPattern("3, [03], 0, 0 +[1-9]");
    for (Class<?> races : List.of(OptimisticRead.class, HotRead.class)) {
      for (Class<?> race : races.getClasses()) {
        assertThat(output).contains("[OK] " + race.getCanonicalName());
      }
    }
  }

  private static List<String> command() {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-cp", classPath()));
    command.addAll(List.of("org.openjdk.jcstress.Main", "-v", "-c", "2", "-af", "NONE"));
    // One compilation for both actors: the code under test is too deep for a split to reach.
    command.addAll(List.of("-sc", "false", "-f", "1", "-fsm", "1"));
    // Short strides keep the actors on the same entry at the same time.
    command.addAll(List.of("-strideSize", "32", "-strideCount", "4"));
    command.addAll(List.of("-jvmArgs", "-Dio.cistern.poison=true"));
    command.addAll(Effort.SOAK ? LONG : QUICK);
    return command;
  }

  /** jcstress trips over an entry that does not exist, as this module's main classes do not. */
  private static String classPath() {
    return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
        .filter(entry -> Files.exists(Path.of(entry)))
        .collect(Collectors.joining(File.pathSeparator));
  }
}
