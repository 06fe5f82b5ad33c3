package eve.cli.prosumer;

import static java.util.Objects.requireNonNull;

import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.formats.community.CommunityFile;
import eve.formats.community.PriceFile;
import eve.network.CommunityLink;
import eve.network.community.CommunityLedger;
import eve.network.community.PricesImport;
import eve.sdk.EveClient;
import eve.wire.FixedPrice;
import eve.wire.Operation;
import eve.wire.SupplierPricesPost;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.DoubleSummaryStatistics;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The supplier's public prices, for a network that settles by the meters. */
final class SupplierOptions {
  @Option(
      names = "--prices",
      paramLabel = "FILE",
      description =
          "As a community's supplier: offer energy at this table's prices, for all that it covers.")
  private @Nullable Path file;

  @Option(
      names = "--markup",
      paramLabel = "PRICE",
      description =
          "Added to the table's price for what the community buys (default: as in the community.json that 'eve init' was given, or else 0).")
  private @Nullable Double markup;

  @Option(
      names = "--feed-in",
      paramLabel = "PRICE",
      description =
          "What the community gets for a kWh (default: likewise, or else the table's price).")
  private @Nullable Double feedIn;

  @Option(
      names = "--column",
      paramLabel = "NAME",
      description = "The price's column, in a table with several (default: likewise).")
  private @Nullable String column;

  /** Tells whether a price file is named; the other options need one. */
  boolean isGiven() {
    if (file == null && (markup != null || feedIn != null || column != null)) {
      throw new BadInputException("--markup, --feed-in and --column need --prices.");
    }
    return file != null;
  }

  /** Posts the file's prices, and returns the exit status. */
  int post(EveClient client, IdentityOptions as, Output output) {
    if (!client.identity().certificate().attributes().asset().equals(BidKind.GRID.label())) {
      throw new BadInputException(
          as.folder() + " is not the supplier, and only that posts --prices.");
    }
    ZoneId zone = ZoneId.of(CommunityLedger.terms(client).getTimeZone());
    PriceFile.Margins agreed =
        CommunityLink.find(as.folder())
            .map(path -> CommunityFile.read(path).prices().margins())
            .orElse(PriceFile.Margins.NONE);
    PriceFile prices =
        PriceFile.read(
            requireNonNull(file),
            zone,
            new PriceFile.Margins(
                Optional.ofNullable(column).or(agreed::column),
                Objects.requireNonNullElse(markup, agreed.markupPerKwh()),
                feedIn == null ? agreed.feedInPerKwh() : OptionalDouble.of(feedIn)));
    DoubleSummaryStatistics buy =
        prices.periods().stream().mapToDouble(PriceFile.Period::buyPerKwh).summaryStatistics();
    DoubleSummaryStatistics sell =
        prices.periods().stream().mapToDouble(PriceFile.Period::sellPerKwh).summaryStatistics();
    output.line(
        "With a markup of %.4f, the community buys at %.4f to %.4f a kWh, and sells at %.4f to %.4f.",
        prices.margins().markupPerKwh(), buy.getMin(), buy.getMax(), sell.getMin(), sell.getMax());
    if (prices.periods().stream().allMatch(period -> period.buyPerKwh() <= period.sellPerKwh())) {
      output.line(
          "At these prices sharing gains nothing on energy. If the contract has a markup or a feed-in price, post them again now, with --markup and --feed-in.");
    }
    PricesImport done = PricesImport.post(client, prices);
    if (done.through() == 0) {
      output.progress("%s has the prices of no window that the ledger still takes.", file);
    } else {
      output.line(
          "Posted the prices of %,d windows. They are known until %s.",
          done.posted(), CommunityLedger.local(client.startOf(done.through() + 1), zone));
    }
    if (done.late() > 0) {
      output.line(
          "Bidding had closed for %,d of them, so those count only for the bills.", done.late());
    }
    if (done.fixed() > 0) {
      output.line("%,d windows keep other prices, since their bidding has closed.", done.fixed());
    }
    if (done.partial() > 0) {
      output.line(
          "%,d windows got none, since the file covers only a part of each.", done.partial());
    }
    as.report(
        output,
        Output.object()
            .put("posted", done.posted())
            .put("late", done.late())
            .put("same", done.same())
            .put("different", done.fixed())
            .put("partial", done.partial())
            .put("last_window", done.through()));
    return done.through() == 0 || done.fixed() > 0 || done.partial() > 0 ? 1 : 0;
  }

  /** Makes a supplier's standing bid its public price too, and refuses one that cannot be that. */
  static void publish(EveClient client, GridSupply bid, boolean standsFromNow) {
    if (!standsFromNow || bid.upPricePerKwh().size() > 1 || bid.downPricePerKwh().size() > 1) {
      throw new BadInputException(
          "A community's supplier has public prices. Give one for buying and one for selling with --standing, or a table with --prices.");
    }
    client
        .submit(
            Operation.newBuilder()
                .setPostSupplierPrices(
                    SupplierPricesPost.newBuilder()
                        .setFixed(
                            FixedPrice.newBuilder()
                                .setBuyPerKwh(bid.upPricePerKwh().at(0))
                                .setSellPerKwh(bid.downPricePerKwh().at(0))))
                .build())
        .join();
  }
}
