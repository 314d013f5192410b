package io.cistern.benchmarks.report;

import io.cistern.benchmarks.lab.Figure;
import io.cistern.benchmarks.subject.Subject;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** What one section has to say. Whatever rests on a figure that was not measured is left out. */
public final class Report {
  private final List<String> blocks = new ArrayList<>();
  private final Map<String, String> charts = new LinkedHashMap<>();
  private final List<List<String>> targets = new ArrayList<>();
  private final List<String> peersAhead = new ArrayList<>();
  private boolean compared;

  /** Which way a figure improves. */
  public enum Better {
    HIGHER,
    LOWER;

    /** Returns how far the first is ahead of the second. */
    private Figure lead(Figure first, Figure second) {
      return this == HIGHER ? first.minus(second) : second.minus(first);
    }
  }

  public void paragraph(String text) {
    blocks.add(text);
  }

  public void table(Table table) {
    if (!table.rows().isEmpty()) {
      blocks.add(table.markdown());
    }
  }

  /** Adds a chart, whose name must be unique in the page. */
  public void chart(String name, Table table) {
    if (!table.rows().isEmpty()) {
      String file = "charts/" + name + ".svg";
      charts.put(file, BarChart.draw(table));
      blocks.add("![" + table.caption() + "](" + file + ")");
    }
  }

  /** Judges a figure against a limit, which it meets by being equal or better. */
  public void target(String what, Figure measured, Better better, double limit) {
    if (measured.isPresent()) {
      Figure lead = better.lead(measured, new Figure(limit, 0));
      targets.add(
          List.of(
              what,
              (better == Better.HIGHER ? "at least " : "at most ")
                  + BigDecimal.valueOf(limit).stripTrailingZeros().toPlainString(),
              measured.toString(),
              (lead.value() >= 0 ? "met" : "**missed**") + doubt(lead)));
    }
  }

  /** Judges Cistern's rate over that of the fastest peer that was measured. */
  public void targetOverBestPeer(String what, Function<Subject, Figure> rates, double limit) {
    Subject.PEERS.stream()
        .filter(peer -> rates.apply(peer).isPresent())
        .max(Comparator.comparingDouble(peer -> rates.apply(peer).value()))
        .ifPresent(
            best ->
                target(
                    what + ": Cistern over the best peer, " + best.title(),
                    rates.apply(Subject.CISTERN).over(rates.apply(best)),
                    Better.HIGHER,
                    limit));
  }

  /** Notes each of the peers that beats Cistern. */
  public void compare(
      String what, Better better, List<Subject> peers, Function<Subject, Figure> figures) {
    for (Subject peer : peers) {
      compare(what, better, figures.apply(Subject.CISTERN), peer.title(), figures.apply(peer));
    }
  }

  public void compare(String what, Better better, Figure ours, String peer, Figure theirs) {
    Figure lead = better.lead(theirs, ours);
    compared |= lead.isPresent();
    if (lead.value() > 0 && !theirs.rounded().equals(ours.rounded())) {
      peersAhead.add(
          "- %s: %s, %s against %s%s."
              .formatted(what, peer, theirs.rounded(), ours.rounded(), doubt(lead)));
    }
  }

  /** Returns the text for the page, ending with notes on how it was measured. */
  public String markdown(List<String> notes) {
    List<String> all = new ArrayList<>(blocks);
    if (!targets.isEmpty()) {
      List<List<String>> lines = new ArrayList<>(List.of(List.of("In short", "Measured")));
      targets.forEach(target -> lines.add(List.of(target.get(0), target.get(2))));
      all.add(Table.grid(lines));
    }
    if (!peersAhead.isEmpty()) {
      all.add("Where a peer is ahead of Cistern:\n\n" + String.join("\n", peersAhead));
    } else if (compared) {
      all.add("No peer measured here is ahead of Cistern.");
    }
    all.addAll(notes);
    return String.join("\n\n", all) + "\n";
  }

  /**
   * Returns how the figures stand to the project's own targets. That is for the console, not the
   * page.
   */
  public String verdicts() {
    List<List<String>> lines = new ArrayList<>(targets);
    lines.add(0, List.of("Target", "Limit", "Measured", "Verdict"));
    return targets.isEmpty() ? "" : Table.grid(lines) + "\n";
  }

  /** Returns SVG by path, relative to the page. */
  Map<String, String> charts() {
    return charts;
  }

  private static String doubt(Figure lead) {
    return Math.abs(lead.value()) < lead.error() ? ", within the error" : "";
  }
}
