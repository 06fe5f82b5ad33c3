package eve.billing;

import com.google.protobuf.ByteString;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.bids.InvalidBidException;
import eve.crypto.CryptoException;
import eve.crypto.Hashes;
import eve.crypto.Identity;
import eve.crypto.PublicSealingKey;
import eve.crypto.SealedBox;
import eve.crypto.SealingKey;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.wire.AuditOpening;
import eve.wire.AuditOpeningBody;
import eve.wire.BillBody;
import eve.wire.Charge;
import eve.wire.Customer;
import eve.wire.DispatchBody;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceRecord;
import eve.wire.MessageKeys;
import eve.wire.ReadingBody;
import eve.wire.ReadingPost;
import eve.wire.ResealedKeys;
import eve.wire.Resealing;
import eve.wire.Rules;
import eve.wire.SealedBid;
import eve.wire.SealedReading;
import eve.wire.Statement;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** One member's sealing and opening of the boxes on its local ledger. */
public final class Sealer {
  /** More than a window's bills and readings can be. */
  private static final int MAX_PAST_KEYS = 900;

  private final Seals seals;
  private final SealingKey key;
  private final String self;
  private final String aggregator;
  private final Rules rules;
  private final int intervals;
  private final List<ByteString> pastKeys;

  public Sealer(Network network, Identity identity) {
    seals = new Seals(network.id());
    key = identity.sealingKey();
    self = identity.id();
    aggregator = identity.certificate().attributes().aggregator();
    rules = network.genesis().getRules();
    intervals = rules.getIntervals();
    pastKeys = List.of();
  }

  private Sealer(Sealer own, List<ByteString> pastKeys) {
    seals = own.seals;
    key = own.key;
    self = own.self;
    aggregator = own.aggregator;
    rules = own.rules;
    intervals = own.intervals;
    this.pastKeys = pastKeys;
  }

  /** Returns a sealer that also opens those of a statement's boxes that were for a former key. */
  public Sealer reading(Statement statement) {
    return statement.hasResealed() ? with(statement.getResealed()) : this;
  }

  /** The same for an invoice. */
  public Sealer reading(InvoiceFile file) {
    return file.hasResealed() ? with(file.getResealed()) : this;
  }

  /**
   * Tells whether a box is for a former key, and has not been sealed again. That is nobody's fault.
   */
  public boolean isForFormerKey(ByteString box) {
    try {
      SealedBox sealed = new SealedBox(box.toByteArray());
      return !sealed.isFor(key) && pastKeyOf(sealed).isEmpty();
    } catch (CryptoException noBox) {
      return false;
    }
  }

  /** As the aggregator, seals the keys of a window's boxes; empty if the prosumer needs none. */
  public Optional<ResealedKeys> reseal(Resealing owed, long window, Statement statement) {
    String id = owed.getProsumer();
    Stream.Builder<Optional<ByteString>> keys = Stream.builder();
    keys.add(keyFor(owed, statement.getBid().getSealed(), seals.bid(id, statement.getBid())));
    keys.add(
        keyFor(owed, statement.getDispatch().getSealed(), seals.dispatch(aggregator, id, window)));
    keys.add(
        keyFor(
            owed,
            statement.getPreviousDispatch().getSealed(),
            seals.dispatch(aggregator, id, statement.getPreviousWindow())));
    for (Charge bill : statement.getBillsList()) {
      keys.add(
          keyFor(owed, bill.getSealed(), seals.bill(aggregator, id, window, bill.getRevision())));
    }
    for (SealedReading part : statement.getReadings().getPartsList()) {
      keys.add(
          keyFor(
              owed,
              part.getSealed(),
              seals.reading(statement.getReadings().getSensor(), window, part)));
    }
    return sealKeys(
        owed, window, 0, keys.build().flatMap(Optional::stream).limit(MAX_PAST_KEYS).toList());
  }

  /** The same for a month's invoice. */
  public Optional<ResealedKeys> reseal(Resealing owed, int month, InvoiceRecord invoice) {
    return sealKeys(
        owed,
        0,
        month,
        keyFor(
                owed,
                invoice.getSealed(),
                seals.invoice(aggregator, owed.getProsumer(), invoice.getNumber()))
            .stream()
            .toList());
  }

  /** Throws {@link InvalidBidException} if a bid has too many values to be sealed. */
  public void requireFits(Bid bid) {
    Seals.requireFits(bid, rules);
  }

  /** Fills in the box of a bid whose windows and sequence number are set. */
  public SealedBid sealBid(SealedBid span, Bid bid, ByteString aggregatorKey) {
    return span.toBuilder()
        .setAsset(bid.kind().label())
        .setSealed(
            seal(
                List.of(aggregatorKey),
                seals.bid(self, span),
                BidCodec.encode(bid),
                Seals.bidLength(bid.kind(), rules)))
        .build();
  }

  /** Throws {@link CryptoException} or {@link InvalidBidException}. */
  public Bid openBid(String prosumer, SealedBid bid) {
    return BidCodec.decode(open(bid.getSealed(), seals.bid(prosumer, bid)));
  }

  /** The readers are the aggregator and then, for a prosumer's meter, the prosumer. */
  public ReadingPost sealReading(
      long window, int firstInterval, ReadingBody body, List<ByteString> readers) {
    int count = body.getValues().getPKwCount();
    return ReadingPost.newBuilder()
        .setWindow(window)
        .setReading(
            SealedReading.newBuilder()
                .setFirstInterval(firstInterval)
                .setIntervals(count)
                .setSealed(
                    seal(
                        readers,
                        seals.reading(self, window, firstInterval),
                        body.toByteArray(),
                        Seals.readingLength(count))))
        .build();
  }

  public ReadingBody openReading(String sensor, long window, SealedReading part) {
    return Seals.parse(
        ReadingBody.parser(), open(part.getSealed(), seals.reading(sensor, window, part)));
  }

  /** Takes the number of the horizon's later intervals, by which it is padded. */
  public ByteString sealDispatch(Customer customer, long window, int later, DispatchBody body) {
    return seal(
        List.of(customer.getSealingKey()),
        seals.dispatch(aggregator, customer.getId(), window),
        body.toByteArray(),
        Seals.dispatchLength(BidKind.ofLabel(customer.getAsset()).orElseThrow(), rules, later));
  }

  public DispatchBody openDispatch(String prosumer, long window, Charge dispatch) {
    DispatchBody body =
        Seals.parse(
            DispatchBody.parser(),
            open(dispatch.getSealed(), seals.dispatch(aggregator, prosumer, window)));
    int horizon = intervals + body.getLaterKwCount();
    if (!isSchedule(body.getPowerKwList(), intervals)
        || !isSchedule(body.getLaterKwList(), body.getLaterKwCount())
        || body.getAssetsList().stream()
            .anyMatch(
                asset ->
                    asset.getPowerKwCount() == 0 || !isSchedule(asset.getPowerKwList(), horizon))) {
      throw new CryptoException("the dispatch holds no schedule of this market");
    }
    return body;
  }

  /** That of a refused bid is empty. */
  public static boolean isSchedule(List<Double> powerKw, int intervals) {
    return (powerKw.isEmpty() || powerKw.size() == intervals)
        && powerKw.stream().allMatch(kw -> Math.abs(kw) <= Limits.MAX_POWER_KW);
  }

  /** Returns a secret that only the two who can open a dispatch know, and that does not open it. */
  public ByteString scheduleSalt(ByteString dispatch) {
    SealedBox box = new SealedBox(dispatch.toByteArray());
    return ByteString.copyFrom(
        Hashes.tagged("eve schedule salt", pastKeyOf(box).orElseGet(() -> box.messageKey(key))));
  }

  public static ByteString scheduleHash(ByteString salt, List<Double> powerKw) {
    return ByteString.copyFrom(
        Hashes.tagged(
            "eve schedule",
            Hashes.sha256(salt.toByteArray()),
            DispatchBody.newBuilder().addAllPowerKw(powerKw).build().toByteArray()));
  }

  public ByteString sealBill(Customer customer, long window, int revision, BillBody body) {
    return sealBill(customer, window, revision, body, false);
  }

  public ByteString sealBill(
      Customer customer, long window, int revision, BillBody body, boolean metered) {
    return seal(
        List.of(customer.getSealingKey()),
        seals.bill(aggregator, customer.getId(), window, revision),
        body.toByteArray(),
        Seals.billLength(intervals, metered));
  }

  public BillBody openBill(String prosumer, long window, Charge bill) {
    return Seals.parse(
        BillBody.parser(),
        open(bill.getSealed(), seals.bill(aggregator, prosumer, window, bill.getRevision())));
  }

  /** Seals a whole window's power as the meter operator; NaN is a value that it does not give. */
  public ByteString sealOperatorReading(
      Customer customer,
      ByteString aggregatorKey,
      long window,
      List<Double> powerKw,
      int sourceSeconds) {
    ReadingBody body =
        ReadingBody.newBuilder()
            .setSourceSeconds(sourceSeconds)
            .setValues(SensorValues.missing(intervals).toBuilder().clearPKw().addAllPKw(powerKw))
            .build();
    return seal(
        List.of(aggregatorKey, customer.getSealingKey()),
        seals.operatorReading(customer.getId(), window),
        body.toByteArray(),
        Seals.readingLength(intervals));
  }

  /** Tells whether a box that the ledger has taken is from or for this key. */
  public static boolean names(ByteString box, ByteString sealingKey) {
    return new SealedBox(box.toByteArray()).names(new PublicSealingKey(sealingKey.toByteArray()));
  }

  /** Tells whether the key that sealed one box is that of another too. */
  public static boolean haveOneSender(ByteString box, ByteString other) {
    return new SealedBox(box.toByteArray())
        .sender()
        .equals(new SealedBox(other.toByteArray()).sender());
  }

  public ByteString sealInvoice(Customer customer, InvoiceBody body) {
    return seal(
        List.of(customer.getSealingKey()),
        seals.invoice(aggregator, customer.getId(), body.getNumber()),
        body.toByteArray(),
        Seals.INVOICE_BYTES);
  }

  public InvoiceBody openInvoice(InvoiceRecord invoice) {
    return Seals.parse(
        InvoiceBody.parser(),
        open(
            invoice.getSealed(),
            seals.invoice(aggregator, invoice.getProsumer(), invoice.getNumber())));
  }

  /** Returns the key to one box, for an auditor. */
  public ByteString messageKey(ByteString box) {
    return ByteString.copyFrom(new SealedBox(box.toByteArray()).messageKey(key));
  }

  /** Opens a reading as an auditor. */
  public ReadingBody openShownReading(
      String sensor, long window, SealedReading part, ByteString messageKey) {
    return Seals.parse(
        ReadingBody.parser(),
        new SealedBox(part.getSealed().toByteArray())
            .openWith(messageKey.toByteArray(), seals.reading(sensor, window, part)));
  }

  public ByteString sealOpening(
      long window, int part, AuditOpeningBody body, ByteString utilityKey) {
    return seal(List.of(utilityKey), seals.auditOpening(self, window, part), body.toByteArray(), 0);
  }

  public AuditOpeningBody openOpening(String audited, AuditOpening opening) {
    return Seals.parse(
        AuditOpeningBody.parser(),
        open(
            opening.getSealed(),
            seals.auditOpening(audited, opening.getWindow(), opening.getPart())));
  }

  private ByteString seal(
      List<ByteString> readers, byte[] header, byte[] message, int paddedLength) {
    return ByteString.copyFrom(
        SealedBox.seal(
            key,
            readers.stream().map(reader -> new PublicSealingKey(reader.toByteArray())).toList(),
            header,
            message,
            paddedLength));
  }

  private byte[] open(ByteString box, byte[] header) {
    SealedBox sealed = new SealedBox(box.toByteArray());
    return pastKeyOf(sealed)
        .map(past -> sealed.openWith(past, header))
        .orElseGet(() -> sealed.open(key, header));
  }

  private Optional<byte[]> pastKeyOf(SealedBox box) {
    return pastKeys.stream().map(ByteString::toByteArray).filter(box::hasMessageKey).findFirst();
  }

  private Sealer with(ResealedKeys box) {
    try {
      byte[] opened =
          open(
              box.getSealed(),
              seals.resealedKeys(aggregator, self, box.getWindow(), box.getMonth()));
      return new Sealer(
          this,
          Seals.parse(MessageKeys.parser(), opened).getKeysList().stream()
              .limit(MAX_PAST_KEYS)
              .toList());
    } catch (CryptoException forAnotherKey) {
      return this;
    }
  }

  /**
   * Only a box that opens under this prosumer's header is its own. Enrolment proves no sealing key,
   * so a member could claim another's, and post a copy of that one's box.
   */
  private Optional<ByteString> keyFor(Resealing owed, ByteString box, byte[] header) {
    try {
      SealedBox sealed = new SealedBox(box.toByteArray());
      if (sealed.names(new PublicSealingKey(owed.getSealingKey().toByteArray()))) {
        return Optional.empty();
      }
      byte[] messageKey = sealed.messageKey(key);
      sealed.openWith(messageKey, header);
      return Optional.of(ByteString.copyFrom(messageKey));
    } catch (CryptoException absentOrNotItsOwn) {
      return Optional.empty();
    }
  }

  private Optional<ResealedKeys> sealKeys(
      Resealing owed, long window, int month, List<ByteString> keys) {
    if (keys.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        ResealedKeys.newBuilder()
            .setWindow(window)
            .setMonth(month)
            .setSealed(
                seal(
                    List.of(owed.getSealingKey()),
                    seals.resealedKeys(aggregator, owed.getProsumer(), window, month),
                    MessageKeys.newBuilder().addAllKeys(keys).build().toByteArray(),
                    0))
            .build());
  }
}
