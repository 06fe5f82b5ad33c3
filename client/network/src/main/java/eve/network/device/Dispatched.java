package eve.network.device;

import eve.network.community.OwnBills;
import eve.sdk.EveClient;
import eve.sdk.Plan;
import eve.sdk.Price;
import eve.sdk.Prosumer;
import eve.sdk.Schedule;
import eve.sdk.StatementReader;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.util.List;

/**
 * What the market made of one window, for one member.
 *
 * @param prices the public prices over the window's horizon
 * @param steps the member's own schedule over that horizon; empty if it has none
 * @param whyNone why it has none, or empty
 */
public record Dispatched(
    WindowRecord record, List<Price> prices, List<Plan.Step> steps, String whyNone) {

  /** Reads a window whose dispatch is over. */
  public static Dispatched read(EveClient client, long window) {
    WindowRecord record = client.window(window).join();
    Prosumer prosumer = new Prosumer(client);
    List<Price> prices = client.outlook(window).join();
    List<Plan.Step> steps = prosumer.plan(window).join().map(Plan::steps).orElse(List.of());
    if (!steps.isEmpty()) {
      return new Dispatched(record, prices, steps, "");
    }
    String whyNone =
        prosumer
            .dispatch(window)
            .join()
            .filter(schedule -> schedule.window() == window)
            .flatMap(Schedule::refusal)
            .map(refusal -> "your bid was refused: " + refusal)
            .orElseGet(
                () -> whyNone(record, client.identity().certificate().attributes().aggregator()));
    return new Dispatched(record, prices, steps, whyNone);
  }

  /**
   * The same for a community's member, as it or its aggregator reads it. Only a schedule has prices
   * there.
   */
  public static Dispatched ofMember(EveClient client, String member, long window) {
    WindowRecord record = client.window(window).join();
    Statement statement = OwnBills.statement(client, member, window).join();
    List<Plan.Step> steps =
        statement.hasDispatch()
            ? new StatementReader(client.network(), client.identity())
                .plan(record, statement)
                .steps()
            : List.of();
    return new Dispatched(
        record,
        steps.stream()
            .map(step -> new Price(step.start(), step.end(), step.binding(), step.pricePerKwh()))
            .toList(),
        steps,
        steps.isEmpty()
            ? whyNone(record, client.identity().certificate().attributes().aggregator())
            : "");
  }

  private static String whyNone(WindowRecord record, String aggregator) {
    if (record.getFellBack()) {
      return "the market gave no result";
    }
    if (record.getSuspendedList().contains(aggregator)) {
      return "your aggregator is suspended";
    }
    return record.getClearing().getLeftOutList().stream()
            .anyMatch(out -> out.getAggregator().equals(aggregator))
        ? "your aggregator was left out of the market"
        : "you had no bid in it, your aggregator posted none, or the window is too old";
  }
}
