package eve.contracts.settlement;

import eve.billing.MeteredBill;
import eve.billing.Micros;
import eve.contracts.account.Money;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.wire.Counter;
import eve.wire.MonthShare;
import eve.wire.OpenGain;
import eve.wire.WindowSettlement;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;

/**
 * What is left when bidders and passive members have traded. A month's gain goes to the members by
 * their metered energy; its loss is the aggregators', by how far their forecasts were off.
 */
record CommunityGain(Charter charter, State state, Money money) {
  /** A correction counts in the month in which it is settled, once it has made good any loss. */
  void add(long window, WindowSettlement before, WindowSettlement after) {
    long gainMicros = after.getGainMicros() - before.getGainMicros();
    long restMicros = gainMicros - repay(monthOf(window, window), gainMicros);
    state
        .community()
        .openGain()
        .update(open -> Counter.newBuilder().setValue(open.getValue() + restMicros).build());
    for (WindowSettlement.Zone zone : after.getZonesList()) {
      WindowSettlement.Zone earlier =
          MeteredBill.zoneIn(before, zone.getAggregator())
              .orElse(WindowSettlement.Zone.getDefaultInstance());
      state
          .community()
          .openGain(zone.getAggregator())
          .update(
              open ->
                  OpenGain.newBuilder()
                      .setMeteredMwh(
                          open.getMeteredMwh() + zone.getMeteredMwh() - earlier.getMeteredMwh())
                      .setErrorMwh(open.getErrorMwh() + zone.getErrorMwh() - earlier.getErrorMwh())
                      .build());
    }
  }

  /** Gives back what the aggregators paid of a month's loss, up to an amount, and returns that. */
  private long repay(int month, long mostMicros) {
    long lossMicros =
        charter.zoneAggregators().stream()
            .mapToLong(name -> state.community().monthShare(name, month).get().getLossMicros())
            .sum();
    long repaidMicros = 0;
    for (String name : charter.zoneAggregators()) {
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
    if (month == monthOf(window + 1, window)) {
      return;
    }
    long gainMicros = state.community().openGain().get().getValue();
    List<String> zones = charter.zoneAggregators();
    long[] weights =
        zones.stream()
            .map(name -> state.community().openGain(name).get())
            .mapToLong(
                open -> Math.max(1, gainMicros > 0 ? open.getMeteredMwh() : open.getErrorMwh()))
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
      money.transfer(zones.get(zone), Money.COMMUNITY, share.getLossMicros());
      state.community().monthShare(zones.get(zone), month).put(share);
      state.community().openGain(zones.get(zone)).delete();
    }
    state.community().openGain().delete();
  }

  private int monthOf(long window, long underTermsOf) {
    long offsetMillis =
        60_000L * state.window(underTermsOf).get().getCommunity().getSummerOffsetMinutes();
    LocalDate day =
        LocalDate.ofEpochDay(
            Math.floorDiv(
                charter.calendar().begin(window) + offsetMillis,
                1000L * CommunityRules.DAY_SECONDS));
    return CommunityRules.monthNumber(day.getYear(), day.getMonthValue());
  }
}
