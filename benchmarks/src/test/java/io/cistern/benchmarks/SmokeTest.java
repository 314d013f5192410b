package io.cistern.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.section.Section;
import io.cistern.benchmarks.subject.RedisServer;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Zipf;
import java.io.DataOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the real command at tiny sizes. It checks that figures come out, and never what they are.
 */
class SmokeTest {
  private static final String JAVA_HOME = System.getProperty("java.home");

  @TempDir Path directory;

  @Test
  void everyTrialOfEverySectionReachesThePage() throws Exception {
    Path page = Files.writeString(directory.resolve("page.md"), pageWithoutFigures());
    writeTrace(directory.resolve("web07.keys.gz"));
    List<String> arguments =
        List.of(
            "--smoke",
            "--forks=0",
            "--second-java=" + JAVA_HOME,
            "--traces=" + directory,
            "--results=" + directory,
            "--page=" + page);

    run(0, arguments);

    Options options = new Options(arguments);
    String text = Files.readString(page);
    for (Section section : Section.all(options)) {
      if (section.name().equals("redis") && !RedisServer.isInstalled()) {
        continue;
      }
      Path file = options.resultsOf(section.name());
      assertThat(section.trials()).isNotEmpty();
      for (Trial trial : section.trials()) {
        String prefix = trial.workload() + "\t" + trial.subject() + "\t";
        assertThat(Files.readAllLines(file))
            .as(prefix)
            .anyMatch(line -> line.startsWith(prefix) && !line.startsWith(prefix + Trial.JAVA));
      }
      assertThat(text).contains(new Results().load(file).notes());
    }
    assertThat(text).doesNotContain("NaN", directory.toString(), JAVA_HOME);
    assertThat(directory.resolve("charts/speed.svg")).content().contains("Chronicle Map");
    assertThat(directory.resolve("charts/everyday.svg")).content().contains("Chronicle Map");
    // A verdict whose figure is missing is left out, so a misspelt metric would otherwise pass.
    assertThat(text)
        .contains(
            "| hit: Cistern over the best peer",
            "| update: Cistern over the best peer",
            "| tight: Cistern over the best peer",
            "| aside: Cistern over the best peer",
            "| insert: Cistern over the best peer",
            "| aside: two threads over one",
            "| insert: two threads over one",
            "| tight: entries that Cistern evicts",
            "| web07, 2 MiB",
            "| The 99.9th percentile of an evicting put");
  }

  @Test
  void bothKindsOfTrialRunInJvmsOfTheirOwn() throws Exception {
    String output =
        run(0, List.of("speed", "density", "--smoke", "--subjects=ohc", "--workloads=get-1k,100b"));

    assertThat(output).contains("| get, 1 KiB |", "| 100 B values |").doesNotContain("Ehcache");
  }

  @Test
  void oneEverydayFigureCanBeTakenAlone() throws Exception {
    String output =
        run(0, List.of("everyday", "--smoke", "--subjects=cistern", "--workloads=tight"));

    assertThat(output)
        .contains("| tight |", "| tight: entries that Cistern evicts")
        .doesNotContain("aside", "OHC");
  }

  @Test
  void aMisspeltSubjectIsRefusedWithTheChoices() throws Exception {
    assertThat(run(2, List.of("--smoke", "--subjects=cistren"))).contains("cistren", "cistern");
  }

  /** Returns the real page with nothing between its markers, so all that appears there is new. */
  private static String pageWithoutFigures() throws Exception {
    return Files.readString(Path.of("../docs/performance.md"))
        .replaceAll("(?s)(<!-- begin \\S+ -->).*?(<!-- end )", "$1$2");
  }

  private static String run(int expectedStatus, List<String> arguments) throws Exception {
    List<String> command = new ArrayList<>(List.of(JAVA_HOME + "/bin/java"));
    for (Subject subject : Subject.values()) {
      command.addAll(subject.flags());
    }
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseG1GC", "-Djmh.ignoreLock=true"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
    command.addAll(arguments);
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isEqualTo(expectedStatus);
    return output;
  }

  private static void writeTrace(Path file) throws Exception {
    Zipf keys = new Zipf(5_000, 0);
    try (var out = new DataOutputStream(new GZIPOutputStream(Files.newOutputStream(file)))) {
      for (int i = 0; i < 10_000; i++) {
        out.writeLong(keys.next());
      }
    }
  }
}
