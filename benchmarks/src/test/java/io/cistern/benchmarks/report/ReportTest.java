package io.cistern.benchmarks.report;

import static io.cistern.benchmarks.report.Report.Better.HIGHER;
import static io.cistern.benchmarks.report.Report.Better.LOWER;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.benchmarks.lab.Figure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  private final Report report = new Report();

  @Test
  void aFigureIsTheMedianAndHalfTheRange() {
    assertThat(Figure.of(List.of(9.0, 4.0, 5.0))).hasToString("5.00 ± 2.50");
  }

  @Test
  void verdictsFollowFromTheFigures() {
    report.target("fast", new Figure(2, 0.1), HIGHER, 1.5);
    report.target("close", new Figure(1.4, 0.2), HIGHER, 1.5);
    report.target("large", new Figure(50, 0), LOWER, 48);
    report.target("unmeasured", Figure.NONE, LOWER, 48);

    assertThat(report.markdown(List.of())).contains("2.00 ± 0.10").doesNotContain("met", "missed");
    assertThat(report.verdicts().replaceAll(" +", " "))
        .contains(
            "| fast | at least 1.5 | 2.00 ± 0.10 | met |",
            "| close | at least 1.5 | 1.40 ± 0.20 | **missed**, within the error |",
            "| large | at most 48 | 50 | **missed** |")
        .doesNotContain("unmeasured");
  }

  @Test
  void onlyAPeerThatIsAheadIsNamed() {
    report.compare("bytes", LOWER, new Figure(40, 0), "Denser", new Figure(30, 0));
    report.compare("speed", HIGHER, new Figure(40, 0), "Slower", new Figure(30, 0));

    assertThat(report.markdown(List.of()))
        .contains("- bytes: Denser, 30 against 40.")
        .doesNotContain("Slower");
  }

  @Test
  void writingASectionLeavesTheRestOfThePageAlone(@TempDir Path directory) throws IOException {
    String frame = "prose\n<!-- begin a -->%s<!-- end a -->\n<!-- begin b -->kept<!-- end b -->";
    Path file = Files.writeString(directory.resolve("page.md"), frame.replace("%s", "old"));
    report.paragraph("new");

    new Page(file).write("a", report, List.of());

    assertThat(file).hasContent(frame.replace("%s", "\n\nnew\n\n"));
  }
}
