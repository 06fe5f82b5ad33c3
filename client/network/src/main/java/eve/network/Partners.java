package eve.network;

import eve.crypto.AuthorityCertificate;
import eve.ledger.Network;
import eve.sdk.Admin;
import eve.wire.Genesis;
import eve.wire.Organisation;
import eve.wire.Proposal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The organisations of a network as people know them: their names, and whom they must trust. */
public record Partners(Genesis genesis) {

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
  public Optional<String> trust(Network network) {
    if (!genesis.getTwoReplicasEach()) {
      return Optional.empty();
    }
    List<String> owners =
        network.replicas().stream()
            .map(node -> node.certificate().attributes().aggregator())
            .toList();
    List<String> strong =
        owners.stream()
            .distinct()
            .filter(name -> Collections.frequency(owners, name) > Math.max(1, network.faults()))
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

  /** Returns the organisations that have left, each with the one that took its place. */
  public static SortedMap<String, String> successors(Network network) {
    SortedMap<String, String> left = new TreeMap<>();
    network.epoch().roster().getAuthoritiesList().stream()
        .filter(voted -> !voted.getSuccessor().isEmpty())
        .forEach(voted -> left.put(voted.getOrganisation(), voted.getSuccessor()));
    return left;
  }

  /** Returns all the proposals that wait for the partners' votes. */
  public static List<Proposal> openProposals(Admin admin) {
    List<Proposal> all = new ArrayList<>();
    for (List<Proposal> page = admin.proposals(0).join();
        !page.isEmpty();
        page = admin.proposals(all.get(all.size() - 1).getId()).join()) {
      all.addAll(page);
    }
    return all;
  }
}
