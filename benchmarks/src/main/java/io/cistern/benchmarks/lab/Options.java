package io.cistern.benchmarks.lab;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** The command line: names of sections, and options. */
public final class Options {
  public static final String HELP =
      """
        --java=HOME         the JDK to measure on; by default the one that runs this
        --second-java=HOME  the JDK of the section second-java, which is left out without it
        --traces=DIR        the traces of hit-ratio and cost, which are left out without it
        --subjects=A,B      only these subjects; prints, but keeps nothing and leaves the page
        --workloads=A,B     only these workloads; likewise
        --flags="-XA -XB"   more flags for the measured JVMs, such as a profiler's; likewise
        --forks=N           JVMs for each trial (1); 0 runs all in this one, for a debugger
        --seconds=S         the length of a timed iteration (1)
        --growth=GIB        the size that the section growth reaches (10)
        --render            measure nothing: report from the results that were kept
        --smoke             tiny sizes, to see that everything starts; keeps nothing either
        --results=DIR       where raw results are kept (benchmarks/target/results)
        --page=FILE         the page to rewrite (docs/performance.md)
        --help              this text
      """;

  private static final int SMOKE_SCALE = 128;

  private final List<String> arguments;
  private final List<String> sections = new ArrayList<>();
  private final Map<String, String> values = new LinkedHashMap<>();

  /**
   * Parses a command line.
   *
   * @throws IllegalArgumentException if an option is unknown or its value is of no use
   */
  public Options(List<String> arguments) {
    this.arguments = List.copyOf(arguments);
    for (String argument : arguments) {
      if (argument.startsWith("-")) {
        String[] parts = argument.split("=", 2);
        if (!HELP.contains("  " + parts[0] + (parts.length == 2 ? "=" : " "))) {
          throw new IllegalArgumentException("Unknown option, or wrong form: " + argument);
        }
        values.put(parts[0], parts.length == 2 ? parts[1] : "");
      } else {
        sections.add(argument);
      }
    }
    require("--java", "release");
    require("--second-java", "release");
    require("--traces", ".");
    requireNumber("--forks", "a whole number, 0 or more", () -> forks() >= 0);
    requireNumber("--seconds", "a number, 0.001 or more", () -> iteration().toMillis() > 0);
    requireNumber("--growth", "a number above 0", () -> growthBytes() > 0);
  }

  private void requireNumber(String option, String wanted, BooleanSupplier isInRange) {
    String message = "%s must be %s, not %s".formatted(option, wanted, values.get(option));
    try {
      if (!isInRange.getAsBoolean()) {
        throw new IllegalArgumentException(message);
      }
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(message, e);
    }
  }

  public List<String> arguments() {
    return arguments;
  }

  /** Returns the sections that were named, or none, which means all. */
  public List<String> sections() {
    return List.copyOf(sections);
  }

  public boolean has(String option) {
    return values.containsKey(option);
  }

  public Optional<Path> path(String option) {
    return Optional.ofNullable(values.get(option)).map(Path::of).map(Path::toAbsolutePath);
  }

  /** Returns the items of an option that holds a list, or none. */
  public List<String> list(String option) {
    String separator = option.equals("--flags") ? " +" : ",";
    return has(option) ? List.of(values.getOrDefault(option, "").split(separator)) : List.of();
  }

  public boolean selects(Trial trial) {
    return (!has("--subjects") || list("--subjects").contains(trial.subject()))
        && (!has("--workloads") || list("--workloads").contains(trial.workload()));
  }

  /** Returns the home of the JDK that a trial runs on. */
  public Path javaOf(Trial trial) {
    return path(trial.onSecondJava() ? "--second-java" : "--java")
        .orElse(Path.of(System.getProperty("java.home")));
  }

  public int forks() {
    return Integer.parseInt(values.getOrDefault("--forks", "1"));
  }

  /** Returns what sizes are divided by. */
  public int scale() {
    return has("--smoke") ? SMOKE_SCALE : 1;
  }

  /** Returns how many times a figure is sampled in each JVM. */
  public int samples() {
    return has("--smoke") ? 1 : 3;
  }

  public Duration iteration() {
    String seconds = values.getOrDefault("--seconds", has("--smoke") ? "0.01" : "1");
    return Duration.ofMillis(Math.round(Double.parseDouble(seconds) * 1000));
  }

  public long growthBytes() {
    String gibibytes = values.getOrDefault("--growth", has("--smoke") ? "0.01" : "10");
    return Math.round(Double.parseDouble(gibibytes) * (1 << 30));
  }

  /** Returns where a section's raw results belong. */
  public Path resultsOf(String section) {
    return path("--results").orElse(target().resolve("results")).resolve(section + ".tsv");
  }

  public boolean keepsResults() {
    return has("--results") || isWhole();
  }

  /** Returns the page to rewrite, if any. */
  public Optional<Path> page() {
    Path usual = target().resolve("../../docs/performance.md").normalize();
    return path("--page").or(() -> Optional.of(usual).filter(page -> isWhole()));
  }

  /** Returns the command that repeats a section, with names in place of this machine's paths. */
  String commandFor(String section) {
    StringBuilder command = new StringBuilder("benchmarks/run " + section);
    values.forEach(
        (option, value) ->
            command.append(
                switch (option) {
                  case "--java", "--second-java" ->
                      " " + option + "=$JDK_" + Machine.javaFeature(Path.of(value));
                  case "--traces" -> " --traces=$TRACES";
                  case "--page", "--results" -> "";
                  default -> " " + option + (value.isEmpty() ? "" : "=" + value);
                }));
    return command.toString();
  }

  private boolean isWhole() {
    return !(has("--subjects") || has("--workloads") || has("--flags") || has("--smoke"));
  }

  private void require(String option, String child) {
    if (path(option).filter(folder -> !Files.exists(folder.resolve(child))).isPresent()) {
      throw new IllegalArgumentException(
          option + " does not name the right kind of directory: " + values.get(option));
    }
  }

  /** Returns the build directory, which holds both the jar and the folder of classes. */
  private static Path target() {
    String code = Options.class.getProtectionDomain().getCodeSource().getLocation().toString();
    return Objects.requireNonNull(Path.of(URI.create(code)).getParent());
  }
}
