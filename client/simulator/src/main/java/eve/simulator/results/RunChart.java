package eve.simulator.results;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Two runs over the hours from their starts, as an SVG picture that needs no other file. */
public final class RunChart {
  private static final int WIDTH = 960;
  private static final int LEFT = 80;
  private static final int PLOT_WIDTH = 850;
  private static final int TOP = 90;
  private static final int PLOT_HEIGHT = 170;
  private static final int PANEL_HEIGHT = 230;
  private static final int TICKS = 5;
  private static final int LONGEST_NAME = 110;
  private static final int[] HOUR_STEPS = {1, 2, 3, 6, 12};

  /** Colours that differ for the colour-blind, and a dash for print. */
  private static final List<String> PENS =
      List.of("stroke=\"#0072b2\"", "stroke=\"#d55e00\" stroke-dasharray=\"5 2\"");

  private record Panel(String title, ToDoubleFunction<SavedRun.Interval> value, boolean sums) {
    double[] of(SavedRun run) {
      double[] values = run.intervals().stream().mapToDouble(value).toArray();
      for (int k = 1; sums && k < values.length; k++) {
        values[k] += values[k - 1];
      }
      return values;
    }
  }

  private static final List<Panel> PANELS =
      List.of(
          new Panel("Drawn from the grid, kW", interval -> -interval.powerKw(), false),
          new Panel("Market price per kWh", SavedRun.Interval::pricePerKwh, false),
          new Panel("Paid to the supplier so far", SavedRun.Interval::supplierCost, true));

  private final StringBuilder svg = new StringBuilder();
  private final List<SavedRun> runs;
  private final double hours;

  private RunChart(List<SavedRun> runs) {
    this.runs = runs;
    hours =
        Math.max(1e-3, runs.stream().mapToDouble(run -> run.hoursTo(run.end())).max().orElse(1));
  }

  /** Draws two runs under their names. */
  public static String of(List<String> names, List<SavedRun> runs) {
    return new RunChart(runs).draw(names);
  }

  private String draw(List<String> names) {
    int height = TOP + PANELS.size() * PANEL_HEIGHT;
    add(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"13\">",
        WIDTH, height, WIDTH, height);
    add("<title>Two runs: power, price and cost</title>");
    add("<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>");
    for (int k = 0; k < runs.size(); k++) {
      add("<path d=\"M%d %dh30\" stroke-width=\"2\" %s/>", LEFT, 20 + 20 * k, PENS.get(k));
      text(LEFT + 40, 24 + 20 * k, "start", names.get(k));
    }
    for (int k = 0; k < PANELS.size(); k++) {
      panel(PANELS.get(k), TOP + k * PANEL_HEIGHT);
    }
    text(LEFT + PLOT_WIDTH / 2.0, height - 18, "middle", "Hours from the start");
    add("</svg>");
    return svg.toString();
  }

  private void panel(Panel panel, int top) {
    List<double[]> series = runs.stream().map(panel::of).toList();
    DoubleSummaryStatistics all =
        series.stream().flatMapToDouble(Arrays::stream).summaryStatistics();
    double least = Math.min(0, all.getMin());
    BigDecimal step = roundStep(Math.max(1e-3, Math.max(0, all.getMax()) - least) / TICKS);
    long first = (long) Math.floor(least / step.doubleValue());
    long last =
        Math.max(first + 1, (long) Math.ceil(Math.max(0, all.getMax()) / step.doubleValue()));
    DoubleUnaryOperator y =
        value ->
            top
                + PLOT_HEIGHT
                    * ((double) last - value / step.doubleValue())
                    / (double) (last - first);
    text(LEFT, top - 10, "start", panel.title());
    for (long tick = first; tick <= last; tick++) {
      BigDecimal value = step.multiply(BigDecimal.valueOf(tick));
      double at = y.applyAsDouble(value.doubleValue());
      add(
          "<path d=\"M%d %.1fh%d\" stroke=\"%s\"/>",
          LEFT, at, PLOT_WIDTH, tick == 0 ? "#777" : "#ddd");
      text(LEFT - 8, at + 4, "end", value.toPlainString());
    }
    int hourStep =
        Arrays.stream(HOUR_STEPS)
            .filter(each -> hours <= 12.0 * each)
            .findFirst()
            .orElse(24 * (int) Math.ceil(hours / 24 / 12));
    for (long hour = 0; hour <= hours; hour += hourStep) {
      add("<path d=\"M%.1f %dv%d\" stroke=\"#ddd\"/>", x((double) hour), top, PLOT_HEIGHT);
      text(x((double) hour), top + PLOT_HEIGHT + 16, "middle", Long.toString(hour));
    }
    for (int k = 0; k < runs.size(); k++) {
      line(
          runs.get(k), Arrays.stream(series.get(k)).map(y).toArray(), panel.sums(), y, PENS.get(k));
    }
  }

  /** A mean holds for its interval, and a sum grows through it. */
  private void line(
      SavedRun run, double[] heights, boolean sums, DoubleUnaryOperator y, String pen) {
    add(
        "<path fill=\"none\" stroke-width=\"1.5\" %s d=\"M%d %.1f",
        pen, LEFT, sums ? y.applyAsDouble(0) : heights[0]);
    for (int k = 0; k < heights.length; k++) {
      double end =
          x(run.hoursTo(k + 1 < heights.length ? run.intervals().get(k + 1).start() : run.end()));
      if (sums) {
        add("L%.1f %.1f", end, heights[k]);
      } else {
        add("V%.1fH%.1f", heights[k], end);
      }
    }
    add("\"/>");
  }

  private double x(double hour) {
    return LEFT + PLOT_WIDTH * hour / hours;
  }

  /** The least of 1, 2 and 5 times a power of ten that is no smaller. */
  private static BigDecimal roundStep(double rough) {
    int power = (int) Math.floor(Math.log10(rough));
    return IntStream.of(1, 2, 5)
        .mapToObj(digit -> BigDecimal.valueOf(digit).scaleByPowerOfTen(power))
        .filter(step -> step.doubleValue() >= rough)
        .findFirst()
        .orElse(BigDecimal.ONE.scaleByPowerOfTen(power + 1));
  }

  private void text(double x, double y, String anchor, String words) {
    String shown = words.length() > LONGEST_NAME ? words.substring(0, LONGEST_NAME) + "..." : words;
    add(
        "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>",
        x,
        y,
        anchor,
        shown
            .replaceAll("\\p{C}", "?")
            .replace("&", "&amp;")
            .replace("<", "&lt;")
            .replace(">", "&gt;"));
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private void add(String format, Object... arguments) {
    svg.append(String.format(Locale.ROOT, format, arguments)).append('\n');
  }
}
