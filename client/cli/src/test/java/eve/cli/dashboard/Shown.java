package eve.cli.dashboard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.Stream;

/** Reads the figures on a page. */
final class Shown {
  private Shown() {}

  /** Requires a table's column to be these values, to the last digit that it shows. */
  static void showsColumn(
      Browser page, String card, int column, Stream<Double> values, int decimals) {
    assertThat(column(page, card, column))
        .zipSatisfy(
            values.toList(),
            (shown, right) ->
                assertThat(shown).isCloseTo(right, within(0.6 * Math.pow(10, -decimals))));
  }

  static List<Double> column(Browser page, String card, int column) {
    page.says(card + " tbody", ".");
    return page.texts(card + " tbody td:nth-child(" + column + ")").stream()
        .map(Shown::number)
        .toList();
  }

  static double figure(Browser page, String selector) {
    return number(page.texts(selector).get(0));
  }

  static double number(String shown) {
    return Double.parseDouble(shown.replace(",", "").replace('−', '-'));
  }

  /** Selects the tile that has this figure. */
  static String tile(String figure) {
    return ".tile:has(#" + figure + ")";
  }
}
