package eve.cli.prosumer;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.bids.InvalidBidException;
import eve.bids.Terms;
import eve.billing.Seals;
import eve.cli.console.IdentityOptions;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.market.BidJson;
import eve.formats.market.ClockTimes;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.network.device.MeterLimit;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.sdk.RefusedException;
import eve.sdk.internal.ProtoJson;
import eve.sdk.internal.Spelling;
import eve.wire.Code;
import eve.wire.MarketTerms;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code eve bid}. */
@Command(
    name = "bid",
    description = {
      "Place a bid from a file or from flags, in place of any earlier one.",
      "Each field of a bid (docs/bids.md) is also a flag, which overrides the file. A series is one number, or one for each interval with commas between. A time is an interval's number or a clock time."
    },
    footer =
        "%nExamples:%n  eve bid --as home --load-kw 1.5 --standing%n  eve bid --as car config/bids/ev.json --energy-kwh 12%n  eve bid --as home config/bids/household.json --standing%n  eve bid --as home --measured battery=4.2",
    sortOptions = false,
    abbreviateSynopsis = true,
    modelTransformer = BidCommand.FieldFlags.class)
public final class BidCommand implements Callable<Integer> {
  private static final Pattern TIME = Pattern.compile("\\d[:hH]\\d|\\d{4}-");

  /** Adds a flag for each field of each kind of bid. */
  public static final class FieldFlags implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      fields()
          .forEach(
              (field, kinds) ->
                  command.addOption(
                      OptionSpec.builder(flag(field))
                          .type(String.class)
                          .paramLabel("V")
                          .description(String.join(", ", kinds))
                          .build()));
      return command;
    }
  }

  @Spec private @Nullable CommandSpec spec;

  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      description = "A bid as JSON; config/bids/ has one of each kind.")
  private @Nullable Path file;

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--window",
      paramLabel = "N",
      description = "The first window (default: the next that takes bids).")
  private @Nullable Long window;

  @Option(names = "--standing", description = "It holds until it is replaced or withdrawn.")
  private boolean standing;

  @Option(names = "--until", paramLabel = "N", description = "It holds up to this window.")
  private @Nullable Long until;

  @Option(
      names = "--withdraw",
      description =
          "Take back the bids for these windows; without --window or --until, all of them.")
  private boolean withdraw;

  @Option(
      names = "--measured",
      paramLabel = "ASSET=V",
      description =
          "Have a household's standing bid go on from what you measure now: a battery's kWh, a room's degrees, or the kWh that a car still needs. Repeat it for several.")
  private final Map<String, Double> measured = new LinkedHashMap<>();

  @Mixin private final LocalTimes times = new LocalTimes();
  @Mixin private final SupplierOptions supplier = new SupplierOptions();

  @Mixin private final Output output = new Output();

  private static Map<String, List<String>> fields() {
    Map<String, List<String>> kinds = new LinkedHashMap<>();
    for (BidKind kind : BidKind.values()) {
      BidJson.keys(kind).stream()
          .filter(field -> !field.equals("assets"))
          .forEach(
              field -> kinds.computeIfAbsent(field, absent -> new ArrayList<>()).add(kind.label()));
    }
    return kinds;
  }

  private static String flag(String field) {
    return "--" + field.replace('_', '-');
  }

  @Override
  public Integer call() {
    if (standing && until != null) {
      throw new BadInputException("Give --standing or --until, not both.");
    }
    try (EveClient client = as.connect(Role.PROSUMER)) {
      if (supplier.isGiven()) {
        return supplier.post(client, as, output);
      }
      if (client.identity().certificate().attributes().asset().equals(CommunityRules.PASSIVE)) {
        throw new BadInputException(
            as.folder() + " is a passive member, whose aggregator bids for it.");
      }
      ObjectNode typed = typed(client);
      if (!withdraw && measured.isEmpty() && !TIME.matcher(typed.toString()).find()) {
        checkOffline(client, typed);
      }
      ObjectNode json;
      try {
        json = measured.isEmpty() ? place(client, typed) : measure(client);
      } catch (CompletionException e) {
        // Bidding can close between asking for the next window and bidding in it.
        if (window != null
            || !(e.getCause() instanceof RefusedException refused)
            || refused.code() != Code.BIDDING_CLOSED) {
          throw e;
        }
        json = place(client, typed);
      }
      as.report(output, json);
    }
    return 0;
  }

  /** A bid without times does not depend on its window, so a fault is found without the network. */
  private void checkOffline(EveClient client, ObjectNode typed) {
    MarketTerms founding = MarketRules.terms(client.network().genesis().getRules(), 1);
    ClockTimes any = new ClockTimes(Instant.EPOCH, ZoneOffset.UTC);
    try {
      // A vote may have added a horizon since.
      read(client, typed, Terms.openEnded(founding), any);
    } catch (BadInputException e) {
      // This words the refusal for the market that the genesis has.
      read(client, typed, founding, any);
      throw e;
    }
  }

  private ObjectNode measure(EveClient client) {
    try {
      long first = new Prosumer(client).measured(Instant.now(), measured).join();
      output.line(
          "The bid goes on from these states in window %d, which begins at %s.",
          first, client.startOf(first));
      return Output.object().put("window", first).put("begins", client.startOf(first).toString());
    } catch (CompletionException e) {
      if (e.getCause() instanceof InvalidBidException invalid) {
        throw new BadInputException("--measured: " + invalid.getMessage(), invalid);
      }
      throw e;
    }
  }

  private ObjectNode place(EveClient client, ObjectNode typed) {
    long first = window == null ? client.progress().join().getBiddingWindow() : window;
    long last =
        until != null
            ? until
            : standing || (withdraw && window == null) ? Prosumer.UNTIL_REPLACED : first;
    Rules rules = client.rules().join();
    Optional<Bid> bid =
        withdraw
            ? Optional.empty()
            : Optional.of(
                read(
                    client,
                    typed,
                    MarketRules.terms(rules, 1),
                    new ClockTimes(client.startOf(first), times.zone(client), last > first)));
    if (bid.orElse(null) instanceof GridSupply grid && rules.hasCommunity()) {
      SupplierOptions.publish(client, grid, standing && window == null);
    }
    Optional<String> missed =
        bid.flatMap(
            placed -> MeterLimit.outOfReach(client, first, placed, MarketRules.terms(rules, 1)));
    Prosumer prosumer = new Prosumer(client);
    bid.map(placed -> prosumer.bid(first, last, placed))
        .orElseGet(() -> prosumer.withdrawBid(first, last))
        .join();
    boolean endless = last == Prosumer.UNTIL_REPLACED;
    output.line(
        "%s for window %d, which begins at %s%s.",
        withdraw ? "Withdrew the bid" : "Bid",
        first,
        client.startOf(first),
        endless ? ", and for all after it" : last > first ? ", up to window " + last : "");
    if (TIME.matcher(typed.toString()).find()
        && BidJson.field(typed, "time_zone").isMissingNode()) {
      output.line("Times without an offset were read in the zone %s.", times.zone(client));
    }
    missed.ifPresent(words -> output.line("%s", words));
    return Output.object()
        .put("out_of_reach", missed.orElse(null))
        .put("window", first)
        .put("last_window", endless ? null : Long.valueOf(last))
        .put("begins", client.startOf(first).toString());
  }

  /** The bid as the file and the flags give it. */
  private ObjectNode typed(EveClient client) {
    String asset = client.identity().certificate().attributes().asset();
    ObjectNode json = Output.object();
    if (file != null) {
      JsonFile read = JsonFile.read(TextFile.read(file));
      if (!(read.json() instanceof ObjectNode object)) {
        throw new BadInputException(file + ": a bid is one object in braces, as in config/bids/.");
      }
      json.setAll(object);
    }
    for (String field : fields().keySet()) {
      String typed = requireNonNull(spec).findOption(flag(field)).getValue();
      if (typed != null) {
        json.remove(
            json.propertyStream()
                .map(Map.Entry::getKey)
                .filter(key -> Spelling.match(key, List.of(field)).isPresent())
                .toList());
        json.set(field, valueOf(typed));
      }
    }
    if (!measured.isEmpty()
        && (!json.isEmpty() || withdraw || standing || window != null || until != null)) {
      throw new BadInputException(
          "--measured changes the bid that stands, and takes no other bid or window.");
    }
    if (measured.isEmpty() && withdraw != json.isEmpty()) {
      throw new BadInputException(
          withdraw
              ? "--withdraw takes no bid."
              : "Give a file or flags; config/bids/" + asset + ".json is an example.");
    }
    if (BidJson.field(json, "kind").isMissingNode()) {
      json.put("kind", asset);
    }
    return json;
  }

  private Bid read(EveClient client, ObjectNode json, MarketTerms terms, ClockTimes clock) {
    String asset = client.identity().certificate().attributes().asset();
    try {
      Bid bid = BidJson.read(json, terms, clock);
      Seals.requireFits(bid, client.network().genesis().getRules());
      if (!bid.kind().label().equals(asset)) {
        throw new InvalidBidException("kind", "must be " + asset + ", as your certificate says");
      }
      return bid;
    } catch (InvalidBidException e) {
      throw new BadInputException((file == null ? "" : file + ": ") + e.getMessage(), e);
    }
  }

  private static JsonNode valueOf(String typed) {
    String text = typed.strip();
    JsonNodeFactory nodes = JsonNodeFactory.instance;
    if (text.contains(",")) {
      return nodes
          .arrayNode()
          .addAll(Arrays.stream(text.split(",", -1)).map(BidCommand::valueOf).toList());
    }
    if (text.matches("(?i)true|false")) {
      return nodes.booleanNode(Boolean.parseBoolean(text));
    }
    return ProtoJson.isDecimal(text)
        ? nodes.numberNode(Double.parseDouble(text))
        : nodes.textNode(text);
  }
}
