package eve.sdk;

import com.google.protobuf.ByteString;
import eve.crypto.Certificate;
import eve.wire.Baselines;
import eve.wire.Books;
import eve.wire.Counter;
import eve.wire.Empty;
import eve.wire.Enrolee;
import eve.wire.Enrolment;
import eve.wire.Hold;
import eve.wire.Holds;
import eve.wire.InspectionEnd;
import eve.wire.Inspections;
import eve.wire.Joining;
import eve.wire.Joinings;
import eve.wire.Motion;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Payment;
import eve.wire.Proposal;
import eve.wire.Proposals;
import eve.wire.Query;
import eve.wire.Receipt;
import eve.wire.Resolution;
import eve.wire.SensorSpec;
import eve.wire.WindowNumber;
import eve.wire.ZoneAccount;
import eve.wire.ZoneQuery;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The calls of an organisation's admin. Some are only for the treasurer or the clock's driver. */
public final class Admin {
  private final EveClient client;

  /** Acts as the admin whose identity the client has. */
  public Admin(EveClient client) {
    this.client = client;
  }

  /** Describes a member that is not a prosumer's meter. */
  public static Enrolee member(Certificate certificate) {
    return Enrolee.newBuilder().setCertificate(ByteString.copyFrom(certificate.encoded())).build();
  }

  /** Describes a prosumer's meter by its prosumer, sigmas and limit. List it after its prosumer. */
  public static Enrolee meter(Certificate certificate, SensorSpec entry) {
    return member(certificate).toBuilder().setMeter(entry).build();
  }

  /** Enrols or renews up to 1,000 members of this organisation: all of them, or none. */
  public CompletableFuture<Receipt> enrol(List<Enrolee> members) {
    return submit(Operation.newBuilder().setEnrol(Enrolment.newBuilder().addAllMembers(members)));
  }

  /** Enrols up to 1,000 members of a community, or changes their dates: all of them, or none. */
  public CompletableFuture<Receipt> join(List<Joining> members) {
    return submit(Operation.newBuilder().setJoin(Joinings.newBuilder().addAllMembers(members)));
  }

  /** Bars a member of this organisation from the next block on. */
  public CompletableFuture<Receipt> revoke(String id) {
    return submit(Operation.newBuilder().setRevoke(Name.newBuilder().setId(id)));
  }

  /** As the treasurer, records real money that an aggregator has paid in. */
  public CompletableFuture<Receipt> credit(String aggregator, long amountMicros) {
    return submit(
        Operation.newBuilder()
            .setCredit(Payment.newBuilder().setAccount(aggregator).setAmountMicros(amountMicros)));
  }

  /** As the treasurer, records real money that was paid out of an account. */
  public CompletableFuture<Receipt> payOut(String account, long amountMicros) {
    return submit(
        Operation.newBuilder()
            .setPayOut(Payment.newBuilder().setAccount(account).setAmountMicros(amountMicros)));
  }

  /** As the driver of a stepped clock, closes a window's bidding. */
  public CompletableFuture<Receipt> closeBidding(long window) {
    return submit(
        Operation.newBuilder().setCloseBidding(WindowNumber.newBuilder().setWindow(window)));
  }

  /** As the driver of a stepped clock, closes a window's readings. */
  public CompletableFuture<Receipt> closeReadings(long window) {
    return submit(
        Operation.newBuilder().setCloseReadings(WindowNumber.newBuilder().setWindow(window)));
  }

  /** Puts a motion to the organisations, and gives the proposal's id. */
  public CompletableFuture<Long> propose(Motion motion) {
    return submit(Operation.newBuilder().setPropose(motion)).thenApply(EveClient::idIn);
  }

  /** The same, for the motions of protocol 2. */
  public CompletableFuture<Long> propose(Resolution resolution) {
    return submit(Operation.newBuilder().setProposeResolution(resolution))
        .thenApply(EveClient::idIn);
  }

  /** Takes back a proposal of this organisation. */
  public CompletableFuture<Receipt> withdrawProposal(long proposal) {
    return submit(
        Operation.newBuilder().setWithdrawProposal(Counter.newBuilder().setValue(proposal)));
  }

  /** Gives a page of the open proposals whose id is above {@code after}; empty after the last. */
  public CompletableFuture<List<Proposal>> proposals(long after) {
    return Futures.map(
        client.query(
            Query.newBuilder().setProposals(Counter.newBuilder().setValue(after)),
            Proposals.parser()),
        Proposals::getProposalsList);
  }

  /** Gives this organisation's vote to a proposal. The vote that carries it also carries it out. */
  public CompletableFuture<Receipt> approve(long proposal) {
    return submit(Operation.newBuilder().setApprove(Counter.newBuilder().setValue(proposal)));
  }

  /** Gives the aggregators' balances and standing, and the common accounts. */
  public CompletableFuture<Books> books() {
    return client.query(Query.newBuilder().setBooks(Empty.getDefaultInstance()), Books.parser());
  }

  /** Gives up to 1,000 of the holds in escrow, of those whose id is above {@code after}. */
  public CompletableFuture<List<Hold>> holds(long after) {
    return Futures.map(
        client.query(
            Query.newBuilder().setHolds(Counter.newBuilder().setValue(after)), Holds.parser()),
        Holds::getHoldsList);
  }

  /** Gives an aggregator's energy and money in one window. */
  public CompletableFuture<ZoneAccount> zoneAccount(long window, String aggregator) {
    return client.query(
        Query.newBuilder()
            .setZoneAccount(ZoneQuery.newBuilder().setWindow(window).setAggregator(aggregator)),
        ZoneAccount.parser());
  }

  /** Gives the zones that verdicts have listed for inspection, and the last that were ended. */
  public CompletableFuture<Inspections> inspections() {
    return client.query(
        Query.newBuilder().setInspections(Empty.getDefaultInstance()), Inspections.parser());
  }

  /** Records what was found in another organisation's zone, which takes it off that list. */
  public CompletableFuture<Receipt> endInspection(int zone, String found) {
    return submit(
        Operation.newBuilder()
            .setEndInspection(InspectionEnd.newBuilder().setZone(zone).setFound(found)));
  }

  /** Gives each zone's unmetered use as it was voted, and as the last days show it. */
  public CompletableFuture<Baselines> baselines() {
    return client.query(
        Query.newBuilder().setBaselines(Empty.getDefaultInstance()), Baselines.parser());
  }

  private CompletableFuture<Receipt> submit(Operation.Builder operation) {
    return client.submit(operation.build());
  }
}
