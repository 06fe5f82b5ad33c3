package eve.simulator.demo;

import eve.aggregator.offline.Market;
import eve.bids.BidKind;
import eve.billing.Customers;
import eve.billing.Tally;
import eve.crypto.Identity;
import eve.formats.BadInputException;
import eve.formats.community.CommunityFile;
import eve.formats.community.IntervalSpan;
import eve.formats.community.OperatorFile;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.community.CommunityLedger;
import eve.network.community.ImportReport;
import eve.network.community.ReadingsImport;
import eve.network.consortium.Applicant;
import eve.sdk.Admin;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.BillSums;
import eve.wire.FixedPrice;
import eve.wire.Operation;
import eve.wire.Receipt;
import eve.wire.Rules;
import eve.wire.SupplierPrices;
import eve.wire.SupplierPricesPost;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.time.Instant;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;

/**
 * A community's own month on a new network of real replica processes. Every member is passive. The
 * first file comes window by window, and the others as corrections once all of the month is billed.
 */
public record CommunityDemo(
    CommunityFile community,
    YearMonth month,
    List<OperatorFile> files,
    int replicas,
    CommunityCheats cheats) {
  /** Windows this long take a month through in a minute, and change no amount. */
  private static final int INTERVALS = 24;

  /**
   * What the demo leaves.
   *
   * @param sums of each member's bills, as it read and checked them itself
   * @param imports for each file
   */
  public record Outcome(
      Demo.Outcome network, Map<String, BillSums> sums, List<ImportReport> imports) {}

  public IntervalSpan span() {
    return IntervalSpan.of(month, community.zone(), community.interval());
  }

  public int windows() {
    return (span().count() + INTERVALS - 1) / INTERVALS;
  }

  /** Plays the month; with {@code keepMembers}, every member's identity is left in the folder. */
  public Outcome run(
      NetworkFolder folder,
      boolean keepMembers,
      Consumer<String> progress,
      LongConsumer played,
      Spectator spectator)
      throws IOException, InterruptedException {
    Rules rules =
        community.rules().toBuilder()
            .setIntervals(INTERVALS)
            .setCommunity(
                community.terms().toBuilder().setFixedPrice(FixedPrice.getDefaultInstance()))
            .build();
    List<SupplierPrices> prices = prices();
    try (CommunityMarket market =
        new CommunityMarket(community, rules, span().start(), replicas, folder)) {
      progress.accept("Starting " + replicas + " replicas");
      market.start(cheats::falsify);
      enrol(market);
      for (Identity member : keepMembers ? market.members.values() : List.<Identity>of()) {
        member.save(Applicant.place(folder.root().resolve("members"), member.id(), ""));
      }
      spectator.started(market.consortium, List.copyOf(market.members.values()));
      EveClient operator = market.as(Consortium.METER_OPERATOR);
      ReadingsImport first = new ReadingsImport(operator, files.get(0), false, windows());
      progress.accept(
          "Pricing, reading and billing "
              + windows()
              + " windows for "
              + market.members.size()
              + " members");
      List<List<Receipt>> closings = new ArrayList<>();
      for (SupplierPrices offered : prices) {
        market
            .as(Consortium.GRID)
            .submit(
                Operation.newBuilder()
                    .setPostSupplierPrices(SupplierPricesPost.newBuilder().addWindows(offered))
                    .build())
            .join();
        closings.add(market.play(offered.getWindow(), () -> first.post(offered.getWindow())));
        market.awaitSettled(offered.getWindow());
        played.accept(offered.getWindow());
      }
      market.awaitRevisions();
      List<ImportReport> imports = new ArrayList<>(List.of(first.report()));
      for (OperatorFile file : files.subList(1, files.size())) {
        progress.accept("Correcting the bills by " + file.name());
        ReadingsImport later = new ReadingsImport(operator, file, true, windows());
        LongStream.rangeClosed(later.firstWindow(), later.lastWindow()).forEach(later::post);
        imports.add(later.report());
        market.awaitRevisions();
      }
      progress.accept("Every member checks its bills");
      return check(market, closings, imports, spectator);
    }
  }

  /**
   * The last window may run past the month, and has its last prices there. Nobody is a member then.
   */
  private List<SupplierPrices> prices() {
    IntervalSpan span = span();
    List<SupplierPrices> windows = new ArrayList<>();
    for (int window = 1; window <= windows(); window++) {
      SupplierPrices.Builder prices = SupplierPrices.newBuilder().setWindow(window);
      for (int t = 0; t < INTERVALS; t++) {
        Instant start = span.startOf(Math.min(span.count() - 1, (window - 1) * INTERVALS + t));
        boolean needed = community.members().stream().anyMatch(member -> member.isMemberAt(start));
        FixedPrice price =
            community
                .prices()
                .during(start, span.interval())
                .or(() -> Optional.of(FixedPrice.getDefaultInstance()).filter(none -> !needed))
                .orElseThrow(
                    () ->
                        new BadInputException(
                            community.prices().name()
                                + ": it has no price for "
                                + CommunityLedger.local(start, community.zone())));
        prices.addBuyPerKwh(price.getBuyPerKwh()).addSellPerKwh(price.getSellPerKwh());
      }
      windows.add(prices.build());
    }
    return windows;
  }

  private void enrol(CommunityMarket market) {
    IntervalSpan span = span();
    market.join(
        community.members().stream()
            .filter(member -> member.isMemberDuring(span.start(), span.end()))
            .map(
                member ->
                    market
                        .newMember(
                            member.id(),
                            CommunityRules.PASSIVE,
                            member.span().toBuilder()
                                .setFromMillis(
                                    Math.max(
                                        member.span().getFromMillis(), span.start().toEpochMilli()))
                                .setUntilMillis(
                                    Math.min(
                                        Customers.end(member.span()), span.end().toEpochMilli()))
                                .build())
                        .build())
            .toList());
  }

  private Outcome check(
      CommunityMarket market,
      List<List<Receipt>> closings,
      List<ImportReport> imports,
      Spectator spectator) {
    Map<String, BillSums.Builder> sums = new LinkedHashMap<>();
    List<PlayedWindow> played = new ArrayList<>();
    Admin driver = new Admin(market.client);
    for (long window = 1; window <= windows(); window++) {
      WindowRecord record = market.awaitSettled(window);
      Map<String, CompletableFuture<Optional<Bill>>> checks = new LinkedHashMap<>();
      market
          .members
          .keySet()
          .forEach(id -> checks.put(id, new Prosumer(market.as(id)).bill(record.getWindow())));
      List<Billed> bills = new ArrayList<>();
      checks.forEach(
          (id, check) -> {
            BillSums.Builder own = sums.computeIfAbsent(id, none -> BillSums.newBuilder());
            check
                .join()
                .ifPresent(
                    bill -> {
                      bill.lines().forEach(line -> Tally.add(own, line));
                      bills.add(new Billed(id, BidKind.LOAD, bill));
                    });
          });
      played.add(
          new PlayedWindow(
              market.client.startOf(window),
              new Market(record.getTerms(), new TreeMap<>()),
              record,
              driver.zoneAccount(window, Charter.UTILITY).join(),
              bills,
              closings.get((int) window - 1)));
      spectator.played(played.get(played.size() - 1));
    }
    spectator.ended();
    Map<String, BillSums> built = new LinkedHashMap<>();
    sums.forEach((id, own) -> built.put(id, own.build()));
    return new Outcome(
        new Demo.Outcome(market.consortium.network(), played, driver.books().join()),
        built,
        imports);
  }
}
