package io.cistern.internal.report;

import io.cistern.internal.report.PoolReport.Point;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.Collectors;

/** Draws the forecast as a curve in SVG, over a logarithmic scale of sizes. */
final class ForecastChart {
  private static final int LEFT = 52;
  private static final int WIDTH = 520;
  private static final int TOP = 26;
  private static final int HEIGHT = 180;

  private final List<Point> points;
  private final long size;

  // The range of the vertical axis, in tenths.
  private final int lowest;
  private final int highest;

  ForecastChart(List<Point> points, long size) {
    this.points = points;
    this.size = size;
    DoubleSummaryStatistics ratios =
        points.stream().mapToDouble(Point::hitRatio).summaryStatistics();
    lowest = Math.min(9, (int) (10 * ratios.getMin()));
    highest = Math.max(lowest + 1, (int) Math.ceil(10 * ratios.getMax()));
  }

  void addTo(Html html) {
    html.add(
        "<svg id='forecast' viewBox='0 0 610 236' role='img' aria-label='Hit ratio by pool size'>");
    for (int tenth = lowest; tenth <= highest; tenth++) {
      long y = y(tenth / 10.0);
      html.add("<path class='grid' d='M%s %sh%s'/>", LEFT, y, WIDTH);
      html.add(
          "<text x='%s' y='%s' text-anchor='end'>%s</text>", LEFT - 10, y + 4, 10 * tenth + "%");
    }
    for (long bytes : new long[] {size / 4, size / 2, size, 2 * size, 4 * size}) {
      html.add(
          "<text x='%s' y='%s' text-anchor='middle'>%s</text>",
          x(bytes), TOP + HEIGHT + 22, Units.size(bytes));
    }
    html.add("<path class='today' d='M%s %sv%s'/>", x(size), TOP - 6, HEIGHT + 6);
    html.add(
        "<text class='today' x='%s' y='%s' text-anchor='middle'>today</text>", x(size), TOP - 12);
    String line =
        points.stream()
            .map(point -> x(point.bytes()) + "," + y(point.hitRatio()))
            .collect(Collectors.joining(" "));
    html.add("<polyline points='%s'/>", line);
    for (Point point : points) {
      html.add(
          "<circle cx='%s' cy='%s' r='%s'><title>%s: %s</title></circle>",
          x(point.bytes()),
          y(point.hitRatio()),
          point.bytes() == size ? 6 : 3.5,
          Units.size(point.bytes()),
          Units.percent(point.hitRatio()));
    }
    html.add("</svg>");
  }

  private long x(long bytes) {
    return Math.round(LEFT + WIDTH * (0.5 + Math.log((double) bytes / size) / Math.log(16)));
  }

  private long y(double ratio) {
    return Math.round(TOP + HEIGHT * (highest - 10 * ratio) / (highest - lowest));
  }
}
