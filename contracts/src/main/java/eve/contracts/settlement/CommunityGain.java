package eve.contracts.settlement;

import eve.billing.MeteredBill;
import eve.billing.Micros;
import eve.contracts.account.Money;
import eve.contracts.state.Charters;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.CommunityRules;
import eve.wire.Counter;
import eve.wire.MonthShare;
import eve.wire.MonthWeights;
import eve.wire.WindowSettlement;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;

/**
 * What is left when bidders and passive members have traded. A month's gain goes to the members by
 * their metered energy; its loss is the aggregators', by how far their forecasts were off.
 */
record CommunityGain(Charters charters, State state, Money money) {
  /**
   * A correction counts in its own month until invoices for that are begun. After that it makes
   * good any loss of that month, and for the rest counts in the next one to be invoiced.
   */
  void add(long window, WindowSettlement before, WindowSettlement after) {
    int own = monthOf(window, window);
    int month = Math.max(own, lastInvoicedMonth() + 1);
    long gainMicros = after.getGainMicros() - before.getGainMicros();
    long restMicros = month == own ? gainMicros : gainMicros - repay(own, gainMicros);
    state
        .community()
        .monthGain(month)
        .update(sum -> Counter.newBuilder().setValue(sum.getValue() + restMicros).build());
    for (WindowSettlement.Zone zone : after.getZonesList()) {
      WindowSettlement.Zone earlier =
          MeteredBill.zoneIn(before, zone.getAggregator())
              .orElse(WindowSettlement.Zone.getDefaultInstance());
      state
          .community()
          .monthWeights(zone.getAggregator(), month)
          .update(
              sum ->
                  MonthWeights.newBuilder()
                      .setMeteredMwh(
                          sum.getMeteredMwh() + zone.getMeteredMwh() - earlier.getMeteredMwh())
                      .setErrorMwh(sum.getErrorMwh() + zone.getErrorMwh() - earlier.getErrorMwh())
                      .build());
    }
    share(month, sharers(month));
  }

  private int lastInvoicedMonth() {
    return charters.latest().organisations().stream()
        .mapToInt(name -> (int) state.community().lastInvoicedMonth(name).get().getValue())
        .max()
        .orElse(0);
  }

  /** Returns those that had a zone when a month ended; none before it has. */
  private List<String> sharers(int month) {
    return charters.latest().organisations().stream()
        .filter(name -> state.community().monthShare(name, month).exists())
        .toList();
  }

  /** Gives back what the aggregators paid of a month's loss, up to an amount, and returns that. */
  private long repay(int month, long mostMicros) {
    long lossMicros =
        sharers(month).stream()
            .mapToLong(name -> state.community().monthShare(name, month).get().getLossMicros())
            .sum();
    long repaidMicros = 0;
    for (String name : sharers(month)) {
      Slot<MonthShare> share = state.community().monthShare(name, month);
      long partMicros =
          Micros.share(Math.min(mostMicros, lossMicros), share.get().getLossMicros(), lossMicros);
      if (partMicros > 0) {
        money.transfer(Money.COMMUNITY, name, partMicros);
        share.update(
            old -> old.toBuilder().setLossMicros(old.getLossMicros() - partMicros).build());
        repaidMicros += partMicros;
      }
    }
    return repaidMicros;
  }

  /** Shares it among the zones, if this window is the last of its month. */
  void closeMonth(long window) {
    int month = monthOf(window, window);
    if (month != monthOf(window + 1, window)) {
      share(month, charters.at(window).zoneAggregators());
    }
  }

  private void share(int month, List<String> zones) {
    long gainMicros = state.community().monthGain(month).get().getValue();
    long[] weights =
        zones.stream()
            .map(name -> state.community().monthWeights(name, month).get())
            .mapToLong(sum -> Math.max(1, gainMicros > 0 ? sum.getMeteredMwh() : sum.getErrorMwh()))
            .toArray();
    long leftMicros = Math.abs(gainMicros);
    long leftWeight = Arrays.stream(weights).sum();
    for (int zone = 0; zone < weights.length; zone++) {
      long partMicros = Micros.share(leftMicros, weights[zone], leftWeight);
      leftMicros -= partMicros;
      leftWeight -= weights[zone];
      MonthShare share =
          gainMicros > 0
              ? MonthShare.newBuilder().setGainMicros(partMicros).build()
              : MonthShare.newBuilder().setLossMicros(partMicros).build();
      Slot<MonthShare> slot = state.community().monthShare(zones.get(zone), month);
      money.transfer(
          zones.get(zone), Money.COMMUNITY, share.getLossMicros() - slot.get().getLossMicros());
      slot.put(share);
    }
  }

  private int monthOf(long window, long underTermsOf) {
    long offsetMillis =
        60_000L * state.window(underTermsOf).get().getCommunity().getSummerOffsetMinutes();
    LocalDate day =
        LocalDate.ofEpochDay(
            Math.floorDiv(
                charters.founding().calendar().begin(window) + offsetMillis,
                1000L * CommunityRules.DAY_SECONDS));
    return CommunityRules.monthNumber(day.getYear(), day.getMonthValue());
  }
}
