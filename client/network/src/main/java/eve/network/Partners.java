package eve.network;

import eve.crypto.AuthorityCertificate;
import eve.crypto.Certificate;
import eve.wire.Genesis;
import eve.wire.Organisation;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The organisations of a network as people know them: their names, and whom they must trust. */
public record Partners(Genesis genesis) {
  /** The fewest replicas that outlast a faulty one. */
  public static final int LEAST_REPLICAS = 4;

  /** Returns the name that people read; empty if it has none. */
  public static String titleOf(Organisation organisation) {
    return AuthorityCertificate.parse(organisation.getAuthority().toByteArray()).title();
  }

  /** Returns its id, and its title after it, since anybody can claim any title. */
  public static String label(Organisation organisation) {
    String title = titleOf(organisation);
    return organisation.getName() + (title.isEmpty() ? "" : " (" + title + ")");
  }

  public String label(String name) {
    return find(name).map(Partners::label).orElse(name);
  }

  public List<String> labels(List<String> names) {
    return names.stream().map(this::label).toList();
  }

  public String title(String name) {
    return find(name).map(Partners::titleOf).orElse("");
  }

  /** Says what it means that the genesis lets a partner run two replicas, if it does. */
  public Optional<String> trust() {
    if (!genesis.getTwoReplicasEach()) {
      return Optional.empty();
    }
    List<String> owners =
        genesis.getReplicasList().stream()
            .map(
                replica ->
                    Certificate.parse(replica.getCertificate().toByteArray())
                        .attributes()
                        .aggregator())
            .toList();
    List<String> strong =
        owners.stream()
            .distinct()
            .filter(name -> Collections.frequency(owners, name) > 1)
            .sorted()
            .toList();
    if (strong.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        String.join(" and ", labels(strong))
            + (strong.size() == 1
                ? " runs two replicas, so it"
                : " run two replicas each, so either")
            + " can halt the chain or sign two histories. Two receipts for one block would prove that.");
  }

  private Optional<Organisation> find(String name) {
    return genesis.getOrganisationsList().stream()
        .filter(each -> each.getName().equals(name))
        .findFirst();
  }
}
