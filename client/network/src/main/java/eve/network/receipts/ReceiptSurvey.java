package eve.network.receipts;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.crypto.Certificate;
import eve.crypto.Hashes;
import eve.crypto.Identity;
import eve.formats.BadInputException;
import eve.ledger.Decoder;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.ledger.Transaction;
import eve.network.NetworkFolder;
import eve.wire.Code;
import eve.wire.Header;
import eve.wire.Operation;
import eve.wire.Receipt;
import eve.wire.SavedReceipt;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.function.Predicate;

/** Sets saved receipts beside a running network's chain. One thread at a time may use it. */
public final class ReceiptSurvey implements AutoCloseable {
  private static final Comparator<Finding> OLD_ORDER =
      Comparator.comparing(Finding::time)
          .thenComparingLong(Finding::height)
          .thenComparingInt(Finding::index);

  /**
   * A good receipt, and what has become of it.
   *
   * @param member the signer's id, if its certificate is at hand
   * @param request a hash of the signer and of what it asked, which a repetition shares
   * @param text present unless the receipt is held in its own block
   */
  public record Finding(
      Path file,
      Fate fate,
      ByteString transaction,
      ByteString signer,
      Optional<String> member,
      ByteString request,
      long height,
      int index,
      Instant time,
      Code code,
      Operation.KindCase operation,
      Optional<OperationText> text) {}

  /** A file that proves nothing, and why. */
  public record Unread(Path file, String problem) {}

  /**
   * What all files gave.
   *
   * @param findings one for each transaction, in the order in which they were made
   * @param repeats for a lost transaction, a later receipt that is held and asked the very same
   */
  public record Result(
      List<Finding> findings, List<Unread> unread, Map<ByteString, Path> repeats) {}

  private final Network network;
  private final Identity asker;
  private final LiveChain chain;
  private final Map<ByteString, String> names = new HashMap<>();
  private final Map<Path, BadInputException> closed = new HashMap<>();

  /** Connects. The chain is taken as it stands at this moment. */
  public ReceiptSurvey(Network network, Identity asker) {
    this.network = network;
    this.asker = asker;
    network.genesis().getOrganisationsList().stream()
        .flatMap(organisation -> organisation.getMembersList().stream())
        .forEach(der -> learn(Certificate.parse(der.toByteArray())));
    learn(asker.certificate());
    chain = new LiveChain(network, asker);
  }

  /** Returns a community's currency; nothing for another network. */
  public String currency() {
    return chain.currency();
  }

  /** Judges the files, and words amounts of money with the given function. */
  public Result of(List<Path> files, LongFunction<String> money) {
    Map<ByteString, Finding> findings = new LinkedHashMap<>();
    List<Unread> unread = new ArrayList<>();
    for (Path file : files) {
      try {
        Finding finding = judge(file, money);
        findings.merge(finding.transaction(), finding, ReceiptSurvey::telling);
      } catch (BadInputException e) {
        unread.add(new Unread(file, String.valueOf(e.getMessage())));
      } catch (InvalidMessageException | InvalidProtocolBufferException e) {
        unread.add(new Unread(file, file + " proves nothing: " + e.getMessage() + "."));
      }
    }
    List<Finding> ordered = findings.values().stream().sorted(OLD_ORDER).toList();
    return new Result(ordered, unread, repeats(ordered));
  }

  @Override
  public void close() {
    chain.close();
  }

  private Finding judge(Path file, LongFunction<String> money)
      throws InvalidMessageException, InvalidProtocolBufferException {
    SavedReceipt saved = ReceiptFiles.read(file);
    Transaction transaction = Receipts.check(chain.network(), saved);
    Operation operation =
        Decoder.known(Operation.parser(), transaction.operation(), Limits.MAX_OPERATION_WEIGHT);
    ByteString signer = transaction.signer();
    Receipt receipt = saved.getReceipt();
    Fate fate = Fate.of(chain, transaction, receipt, () -> keysOf(signer, file));
    if (fate.status() == Fate.Status.LOST && !Receipts.isVouchedFor(chain.network(), saved)) {
      fate =
          Fate.unknown(
              fate.reason()
                  + " The replicas that signed it have been removed, so whoever has their keys could have made it up.");
    }
    if (!names.containsKey(signer)) {
      ReceiptFiles.owner(file, isOf(signer)).ifPresent(owner -> learn(owner.certificate()));
    }
    Header block = receipt.getBlock().getHeader();
    return new Finding(
        file,
        fate,
        transaction.id(),
        signer,
        Optional.ofNullable(names.get(signer)),
        ByteString.copyFrom(Hashes.sha256(signer.concat(transaction.operation()).toByteArray())),
        block.getHeight(),
        receipt.getIndex(),
        Instant.ofEpochMilli(block.getTimeMillis()),
        receipt.getEntry().getResult().getCode(),
        operation.getKindCase(),
        fate.reason().isEmpty()
            ? Optional.empty()
            : Optional.of(
                OperationText.of(
                    operation, receipt.getEntry().getResult(), network.genesis(), money)));
  }

  /** Of two receipts of one transaction, the one that took effect says what is at stake. */
  private static Finding telling(Finding one, Finding other) {
    if ((one.code() == Code.OK) != (other.code() == Code.OK)) {
      return one.code() == Code.OK ? one : other;
    }
    return one.fate().status() == Fate.Status.UNKNOWN ? other : one;
  }

  /** Pairs each later receipt with at most one lost one, the earliest first. */
  private static Map<ByteString, Path> repeats(List<Finding> ordered) {
    Map<ByteString, Deque<ByteString>> open = new HashMap<>();
    Map<ByteString, Path> repeats = new HashMap<>();
    for (Finding finding : ordered) {
      if (finding.code() != Code.OK) {
        continue;
      }
      Deque<ByteString> lost = open.get(finding.request());
      if (finding.fate().status() == Fate.Status.LOST) {
        open.computeIfAbsent(finding.request(), request -> new ArrayDeque<>())
            .add(finding.transaction());
      } else if (finding.text().isEmpty() && lost != null && !lost.isEmpty()) {
        repeats.put(lost.remove(), finding.file());
      }
    }
    return repeats;
  }

  private Optional<Identity> keysOf(ByteString signer, Path file) {
    return keyOf(asker.certificate()).equals(signer)
        ? Optional.of(asker)
        : ReceiptFiles.owner(file, isOf(signer)).map(owner -> open(owner.folder()));
  }

  /** A person who could not give a passphrase is not asked again for each receipt. */
  private Identity open(Path folder) {
    BadInputException earlier = closed.get(folder);
    if (earlier != null) {
      throw earlier;
    }
    try {
      return NetworkFolder.identity(folder);
    } catch (BadInputException e) {
      closed.put(folder, e);
      throw e;
    }
  }

  private Predicate<Certificate> isOf(ByteString signer) {
    return certificate ->
        keyOf(certificate).equals(signer)
            && (chain.network().vouchesFor(certificate)
                || !network.hasAuthorityOf(certificate.attributes().aggregator()));
  }

  private void learn(Certificate certificate) {
    names.put(keyOf(certificate), certificate.attributes().id());
  }

  private static ByteString keyOf(Certificate certificate) {
    return ByteString.copyFrom(certificate.signingKey().bytes());
  }
}
