package eve.network.receipts;

import com.google.protobuf.InvalidProtocolBufferException;
import eve.billing.Micros;
import eve.crypto.Attributes;
import eve.crypto.Certificate;
import eve.crypto.CryptoException;
import eve.formats.Labels;
import eve.genesis.Calendar;
import eve.ledger.Decoder;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.ledger.Transaction;
import eve.network.consortium.MotionText;
import eve.sdk.Prosumer;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Enrolee;
import eve.wire.Genesis;
import eve.wire.InvoicesPost;
import eve.wire.Joining;
import eve.wire.MembershipSpan;
import eve.wire.Operation;
import eve.wire.Payment;
import eve.wire.Proposal;
import eve.wire.Result;
import eve.wire.SavedReceipt;
import eve.wire.SealedBid;
import eve.wire.SupplierPricesPost;
import java.time.Instant;
import java.time.YearMonth;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.Collectors;

/**
 * An operation in the words that let an operator enter it again.
 *
 * @param command the one that enters it; empty where none does
 * @param payments the money that it moved; the account is empty where that is the signer's own
 */
public record OperationText(String what, String command, List<Payment> payments) {
  private OperationText(String what, String command) {
    this(what, command, List.of());
  }

  /** Says what a saved receipt's transaction was, if the receipt holds. */
  public static OperationText of(Network network, SavedReceipt saved)
      throws InvalidMessageException, InvalidProtocolBufferException {
    Transaction transaction = Receipts.check(network, saved);
    return of(
        Decoder.known(Operation.parser(), transaction.operation(), Limits.MAX_OPERATION_WEIGHT),
        saved.getReceipt().getEntry().getResult(),
        network.genesis(),
        Micros::text);
  }

  static OperationText of(
      Operation operation, Result result, Genesis genesis, LongFunction<String> money) {
    Wording wording =
        new Wording(new Calendar(genesis.getStartMillis(), genesis.getRules()), money, result);
    try {
      return wording.ofMoney(operation);
    } catch (CryptoException | InvalidProtocolBufferException refusedAsMalformed) {
      return plain(operation);
    }
  }

  private static OperationText plain(Operation operation) {
    return new OperationText("sent '" + Labels.words(operation.getKindCase()) + "'", "");
  }

  private record Wording(Calendar calendar, LongFunction<String> money, Result result) {
    OperationText ofMoney(Operation operation) throws InvalidProtocolBufferException {
      return switch (operation.getKindCase()) {
        case CREDIT -> moved("deposited", "eve deposit", List.of(operation.getCredit()));
        case FUND -> moved("deposited", "eve deposit", operation.getFund().getPaymentsList());
        case PAY_OUT -> moved("paid out", "eve withdraw", List.of(operation.getPayOut()));
        case WITHDRAW_FUNDS ->
            moved(
                "withdrew",
                "eve withdraw",
                List.of(
                    Payment.newBuilder()
                        .setAmountMicros(operation.getWithdrawFunds().getValue())
                        .build()));
        case CLOSE_ACCOUNT ->
            new OperationText(
                "closed the account of " + operation.getCloseAccount().getId(), "eve withdraw");
        case DISPUTE_BILL ->
            new OperationText(
                "disputed "
                    + money.apply(operation.getDisputeBill().getAmountMicros())
                    + " of its bill for "
                    + window(operation.getDisputeBill().getWindow()),
                "eve dispute");
        case POST_INVOICES -> invoices(operation.getPostInvoices());
        default -> ofGovernance(operation);
      };
    }

    private OperationText ofGovernance(Operation operation) throws InvalidProtocolBufferException {
      return switch (operation.getKindCase()) {
        case ENROL ->
            new OperationText(
                "enrolled or renewed " + members(operation.getEnrol().getMembersList()),
                "eve enroll, or eve renew");
        case JOIN ->
            new OperationText(
                operation.getJoin().getMembersList().stream()
                    .map(Wording::membership)
                    .collect(Collectors.joining("; ")),
                "eve enroll");
        case REVOKE -> new OperationText("revoked " + operation.getRevoke().getId(), "eve revoke");
        case PROPOSE -> proposed(Proposal.newBuilder().setMotion(operation.getPropose()));
        case PROPOSE_RESOLUTION ->
            proposed(Proposal.newBuilder().setResolution(operation.getProposeResolution()));
        case APPROVE ->
            new OperationText(
                "approved the old chain's proposal " + operation.getApprove().getValue(),
                "eve approve, with the number that 'eve proposals' shows now");
        case WITHDRAW_PROPOSAL ->
            new OperationText(
                "withdrew the old chain's proposal " + operation.getWithdrawProposal().getValue(),
                "eve proposals --withdraw");
        case END_INSPECTION ->
            new OperationText(
                "ended the inspection of zone "
                    + operation.getEndInspection().getZone()
                    + ", and found: "
                    + operation.getEndInspection().getFound(),
                "eve inspect");
        default -> ofMarket(operation);
      };
    }

    private OperationText ofMarket(Operation operation) {
      return switch (operation.getKindCase()) {
        case SUBMIT_BID ->
            new OperationText(
                "made a sealed "
                    + operation.getSubmitBid().getAsset()
                    + " bid for "
                    + windows(operation.getSubmitBid()),
                "eve bid");
        case WITHDRAW_BID ->
            new OperationText(
                "withdrew its bid for " + windows(operation.getWithdrawBid()),
                "eve bid --withdraw");
        case SUBMIT_READING -> readings(operation.getSubmitReading().getWindow());
        case SUBMIT_BOUNDARY_READING -> readings(operation.getSubmitBoundaryReading().getWindow());
        case IMPORT_READINGS ->
            new OperationText(
                "imported the readings of "
                    + operation.getImportReadings().getMembersCount()
                    + " members and "
                    + operation.getImportReadings().getSensorsCount()
                    + " sensors for "
                    + window(operation.getImportReadings().getWindow()),
                "eve meter import");
        case POST_SUPPLIER_PRICES -> prices(operation.getPostSupplierPrices());
        default -> plain(operation);
      };
    }

    private OperationText moved(String verb, String command, List<Payment> payments) {
      return new OperationText(
          payments.stream()
              .map(
                  payment ->
                      money.apply(payment.getAmountMicros())
                          + (payment.getAccount().isEmpty() ? "" : " for " + payment.getAccount()))
              .collect(Collectors.joining(", ", verb + " ", "")),
          command,
          payments);
    }

    private OperationText proposed(Proposal.Builder proposal)
        throws InvalidProtocolBufferException {
      String number =
          result.getCode() == Code.OK
              ? ", as proposal "
                  + Decoder.known(Counter.parser(), result.getValue(), Limits.MAX_READ_BYTES)
                      .getValue()
                  + ","
              : "";
      return new OperationText(
          "proposed" + number + " to " + MotionText.of(proposal.build()), "eve propose");
    }

    private static OperationText invoices(InvoicesPost post) {
      return new OperationText(
          "made "
              + post.getInvoicesCount()
              + " invoices final for "
              + YearMonth.of(0, 1).plusMonths(post.getRun().getMonth()),
          "eve invoice --final");
    }

    private OperationText readings(long window) {
      return new OperationText("sent readings for " + window(window), "eve meter submit");
    }

    private OperationText prices(SupplierPricesPost post) {
      int count = post.getWindowsCount();
      String fixed =
          "to buy at "
              + post.getFixed().getBuyPerKwh()
              + " and to sell at "
              + post.getFixed().getSellPerKwh()
              + " per kWh";
      return count == 0
          ? new OperationText("posted the supplier's prices, " + fixed, "eve bid")
          : new OperationText(
              "posted the supplier's prices for "
                  + window(post.getWindows(0).getWindow())
                  + " to "
                  + window(post.getWindows(count - 1).getWindow())
                  + (post.hasFixed() ? ", and otherwise " + fixed : ""),
              "eve bid --prices");
    }

    private static String members(List<Enrolee> enrolees) {
      return enrolees.stream().map(Wording::member).collect(Collectors.joining(", "));
    }

    private static String member(Enrolee enrolee) {
      Attributes who = Certificate.parse(enrolee.getCertificate().toByteArray()).attributes();
      return who.id()
          + " ("
          + who.role().label()
          + (who.asset().isEmpty() ? "" : ", " + who.asset())
          + (who.bus() == 0 ? "" : ", bus " + who.bus())
          + (enrolee.hasMeter() ? ", limit " + enrolee.getMeter().getLimitKw() + " kW" : "")
          + ")";
    }

    private static String membership(Joining joining) {
      MembershipSpan span = joining.getSpan();
      return (joining.getEnroleesCount() == 0
              ? "set the membership of " + joining.getProsumer()
              : "enrolled " + members(joining.getEnroleesList()))
          + (span.getMeteringPoint().isEmpty() ? "" : " at point " + span.getMeteringPoint())
          + " from "
          + Instant.ofEpochMilli(span.getFromMillis())
          + (span.getUntilMillis() == 0
              ? ""
              : " until " + Instant.ofEpochMilli(span.getUntilMillis()));
    }

    private String windows(SealedBid bid) {
      return window(bid.getFirstWindow())
          + (bid.getLastWindow() == bid.getFirstWindow()
              ? ""
              : bid.getLastWindow() == Prosumer.UNTIL_REPLACED
                  ? " until further notice"
                  : " to " + window(bid.getLastWindow()));
    }

    /** A refused transaction can name a window that has no time. */
    private String window(long window) {
      return "window "
          + window
          + (result.getCode() == Code.OK
              ? " (from " + Instant.ofEpochMilli(calendar.begin(window)) + ")"
              : "");
    }
  }
}
