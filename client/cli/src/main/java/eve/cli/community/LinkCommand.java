package eve.cli.community;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Customers;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.network.community.CommunityLedger;
import eve.network.community.TimeSpan;
import eve.sdk.EveClient;
import eve.web.portal.MemberLinks;
import eve.wire.Customer;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve link}. */
@Command(
    name = "link",
    description =
        "Give members a private link to their page on 'eve portal', or withdraw it. A new link ends the member's old one. With no member, list the links.",
    footer =
        "%nExamples:%n  eve link --as village/aggregator home-1%n  eve link --as village/aggregator --all%n  eve link --as village/aggregator home-1 --withdraw",
    sortOptions = false)
final class LinkCommand implements Callable<Integer> {
  private static final int MAX_DAYS = 730;

  @Parameters(paramLabel = "MEMBER", description = "A member's id.")
  private List<String> members = new ArrayList<>();

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--all",
      description = "Every present member that has no working link. With --withdraw, every link.")
  private boolean all;

  @Option(
      names = "--days",
      paramLabel = "N",
      description = "How long a link works, up to " + MAX_DAYS + " (default: ${DEFAULT-VALUE}).")
  private int days = 90;

  @Option(names = "--withdraw", description = "End these links at once. This needs no ledger.")
  private boolean withdraw;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    Ranges.within("--days", days, 1, MAX_DAYS);
    if (all ? !members.isEmpty() : withdraw && members.isEmpty()) {
      throw new BadInputException("Either name members, or give --all.");
    }
    as.networkOf(as.identity(), Role.AGGREGATOR);
    MemberLinks links = new MemberLinks(as.folder());
    ObjectNode json = Output.object();
    if (withdraw) {
      withdraw(links, json.putArray("withdrawn"));
    } else if (all || !members.isEmpty()) {
      give(links, json.putArray("links"));
    } else {
      list(links, json.putArray("links"));
    }
    output.json(json);
    return 0;
  }

  private void list(MemberLinks links, ArrayNode json) throws IOException {
    for (MemberLinks.Link link : links.all()) {
      boolean works = link.until().isAfter(Instant.now());
      output.line("%s: %s %s", link.member(), works ? "until" : "expired", link.until());
      json.addObject()
          .put("member", link.member())
          .put("until", link.until().toString())
          .put("works", works);
    }
    if (json.isEmpty()) {
      output.line("No member has a link.");
    }
  }

  private void withdraw(MemberLinks links, ArrayNode json) throws IOException {
    List<String> lacking = new ArrayList<>();
    for (String member :
        all
            ? links.all().stream().map(MemberLinks.Link::member).toList()
            : members.stream().distinct().toList()) {
      if (links.withdraw(member)) {
        output.line("The link of %s is withdrawn.", member);
        json.add(member);
      } else {
        lacking.add(TextFile.quote(member));
      }
    }
    if (!lacking.isEmpty()) {
      throw new BadInputException(
          "No link was given to "
              + String.join(", ", lacking)
              + ". 'eve link' without a member lists them.");
    }
  }

  private void give(MemberLinks links, ArrayNode json) throws IOException {
    String address =
        links
            .address()
            .orElseThrow(
                () ->
                    new IllegalStateException(
                        "Start 'eve portal --as "
                            + as.folder()
                            + "' first. It decides what a link begins with."));
    Instant until = Instant.now().plus(Duration.ofDays(days)).truncatedTo(ChronoUnit.SECONDS);
    for (String member : chosen(links)) {
      String link = address + "#" + links.give(member, until);
      output.line("%s: %s", member, link);
      json.addObject().put("member", member).put("link", link).put("until", until.toString());
    }
    output.progress(
        "%s",
        json.isEmpty()
            ? "Every present member has a working link."
            : "A link works until " + until + ", for whoever has it. It cannot be shown again.");
  }

  private List<String> chosen(MemberLinks links) throws IOException {
    try (EveClient client = as.connect(Role.AGGREGATOR)) {
      CommunityLedger.terms(client);
      List<Customer> register =
          client.register(client.identity().id()).join().stream()
              .filter(customer -> !Customers.isGrid(customer))
              .toList();
      if (all) {
        Set<String> served =
            links.all().stream()
                .filter(link -> link.until().isAfter(Instant.now()))
                .map(MemberLinks.Link::member)
                .collect(Collectors.toSet());
        return register.stream()
            .filter(
                customer ->
                    Customers.end(customer, TimeSpan.calendarOf(client))
                        > System.currentTimeMillis())
            .map(Customer::getId)
            .filter(id -> !served.contains(id))
            .toList();
      }
      for (String member : members) {
        Customer customer =
            register.stream()
                .filter(entry -> entry.getId().equals(member))
                .findAny()
                .orElseThrow(
                    () ->
                        new BadInputException(
                            TextFile.quote(member)
                                + " is no member of "
                                + client.identity().id()
                                + ". Write its id as in the table of members. No link was given."));
        if (customer.hasLastWindow()) {
          output.progress(
              "%s has a last day, or is revoked. Its link still shows its months and invoices.",
              member);
        }
      }
      return members.stream().distinct().toList();
    }
  }
}
