package eve.network.health;

import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.network.Consortium;
import eve.network.community.ReadAhead;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.wire.Member;
import eve.wire.SensorSpec;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Finds the certificates that an organisation must renew soon. An admin or an aggregator can ask.
 */
public record Certificates(EveClient client) {
  /** How long before its end a certificate is due. */
  public static final Duration NOTICE = Duration.ofDays(30);

  private static final int NAMED = 10;

  /** Looks at its members, meters and service, at these identities, and at every replica. */
  List<String> due(List<Identity> own, Instant now) {
    SortedMap<String, Instant> ends = new TreeMap<>();
    ReadAhead.each(
        enrolled(),
        ReadAhead.SMALL_ANSWERS,
        this::entry,
        (id, entry) ->
            entry
                .filter(member -> !member.getRevoked())
                .ifPresent(
                    member -> ends.put(id, Instant.ofEpochMilli(member.getValidUntilMillis()))));
    own.forEach(identity -> ends.put(identity.id(), identity.certificate().validity().until()));
    client
        .network()
        .epoch()
        .listed()
        .forEach(node -> ends.put("replica " + node.id(), node.certificate().validity().until()));
    return due(ends, now);
  }

  static List<String> due(Map<String, Instant> ends, Instant now) {
    List<Map.Entry<String, Instant>> soon =
        ends.entrySet().stream()
            .filter(end -> end.getValue().isBefore(now.plus(NOTICE)))
            .sorted(Map.Entry.comparingByValue())
            .toList();
    List<String> lines = new ArrayList<>();
    soon.stream()
        .limit(NAMED)
        .forEach(
            end ->
                lines.add(
                    "The certificate of %s %s on %s."
                        .formatted(
                            end.getKey(),
                            end.getValue().isBefore(now) ? "ended" : "ends",
                            LocalDate.ofInstant(end.getValue(), ZoneOffset.UTC))));
    if (!soon.isEmpty()) {
      lines.add(
          (soon.size() > NAMED ? "So do " + (soon.size() - NAMED) + " more. " : "")
              + "An admin renews certificates with 'eve renew'.");
    }
    return lines;
  }

  private Stream<String> enrolled() {
    String organisation = client.identity().certificate().attributes().aggregator();
    Charter charter = client.charter(Long.MAX_VALUE).join();
    long window = client.progress().join().getCurrentWindow();
    Stream<String> members =
        charter.zoneOf(organisation) < 0
            ? Stream.empty()
            : client.register(organisation).join().stream()
                .filter(customer -> !customer.hasLastWindow() || customer.getLastWindow() >= window)
                .flatMap(
                    customer ->
                        Stream.concat(
                            Stream.of(customer.getId()),
                            customer.getMetersList().stream()
                                .filter(meter -> !meter.hasLastWindow())
                                .map(meter -> meter.getSpec().getId())));
    return Stream.of(
            Stream.of(organisation, Consortium.METER_OPERATOR),
            charter.sensorsOf(organisation).stream().map(SensorSpec::getId),
            members)
        .flatMap(Function.identity());
  }

  /** Nothing if the id has no certificate, or is another organisation's. */
  private CompletableFuture<Optional<Member>> entry(String id) {
    return client
        .member(id)
        .thenApply(Optional::of)
        .exceptionallyCompose(
            failure ->
                failure.getCause() instanceof RefusedException
                    ? CompletableFuture.completedFuture(Optional.empty())
                    : CompletableFuture.failedFuture(failure));
  }
}
