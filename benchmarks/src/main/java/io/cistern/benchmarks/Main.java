package io.cistern.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cistern.benchmarks.lab.Lab;
import io.cistern.benchmarks.lab.Options;
import io.cistern.benchmarks.lab.Results;
import io.cistern.benchmarks.lab.Trial;
import io.cistern.benchmarks.report.Page;
import io.cistern.benchmarks.report.Report;
import io.cistern.benchmarks.section.Section;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;

/** Runs sections, prints what they found, and writes it into the page. */
public final class Main {
  private final Options options;
  private final Lab lab;
  private final List<Section> sections;

  private Main(Options options) {
    this.options = options;
    lab = new Lab(options, Worker.class);
    List<Section> all = Section.all(options);
    requireKnown("section", options.sections(), all.stream().map(Section::name).toList());
    sections =
        all.stream()
            .filter(
                each -> options.sections().isEmpty() || options.sections().contains(each.name()))
            .toList();
    List<Trial> trials = sections.stream().flatMap(each -> each.trials().stream()).toList();
    requireKnown("subject", options.list("--subjects"), names(trials, Trial::subject));
    requireKnown("workload", options.list("--workloads"), names(trials, Trial::workload));
  }

  public static void main(String[] arguments) throws IOException {
    System.setOut(new PrintStream(System.out, true, UTF_8));
    try {
      System.exit(new Main(new Options(List.of(arguments))).run() ? 0 : 1);
    } catch (IllegalArgumentException e) {
      System.err.println(e.getMessage() + "\nTry benchmarks/run --help.");
      System.exit(2);
    }
  }

  /** Returns whether every trial ran. */
  private boolean run() throws IOException {
    if (options.has("--help")) {
      printHelp();
      return true;
    }
    for (Section section : sections) {
      long start = System.nanoTime();
      Results results =
          options.has("--render")
              ? new Results().load(options.resultsOf(section.name()))
              : measure(section);
      if (results.isEmpty()) {
        System.out.printf("%s: left out, with no results%n", section.name());
        continue;
      }
      Report report = new Report();
      section.report(results, report);
      System.out.printf(
          "%n## %s (%.0f s)%n%n%s%n",
          section.name(),
          (System.nanoTime() - start) / 1e9,
          report.markdown(results.notes()) + "\n" + report.verdicts());
      if (options.page().isPresent()) {
        new Page(options.page().get()).write(section.name(), report, results.notes());
      }
    }
    return !lab.anyFailed();
  }

  private Results measure(Section section) throws IOException {
    List<Trial> trials = section.trials().stream().filter(options::selects).toList();
    if (trials.isEmpty()) {
      return new Results();
    }
    Results results = lab.run(section.name(), trials);
    if (options.keepsResults()) {
      Path file = options.resultsOf(section.name());
      Files.createDirectories(file.getParent());
      results.save(file);
    }
    return results;
  }

  private void printHelp() {
    System.out.printf("benchmarks/run [SECTION...] [OPTION...]%n%n%s%n", Options.HELP);
    for (Section section : sections) {
      System.out.printf(
          "%s%n  subjects: %s%n  workloads: %s%n",
          section.name(),
          String.join(",", names(section.trials(), Trial::subject)),
          String.join(",", names(section.trials(), Trial::workload)));
    }
  }

  private static List<String> names(List<Trial> trials, Function<Trial, String> name) {
    return trials.stream().map(name).distinct().toList();
  }

  private static void requireKnown(String kind, List<String> given, List<String> known) {
    for (String name : given) {
      if (!known.contains(name)) {
        throw new IllegalArgumentException(
            "There is no %s %s here. Choose from %s.".formatted(kind, name, known));
      }
    }
  }
}
