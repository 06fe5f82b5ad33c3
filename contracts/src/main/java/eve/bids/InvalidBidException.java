package eve.bids;

/** A bid or a market's terms were refused. The message starts with the field at fault. */
public final class InvalidBidException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  private final String field;
  private final String reason;

  /** A refusal that reads as the field followed by the reason. */
  public InvalidBidException(String field, String reason) {
    super(field + " " + reason);
    this.field = field;
    this.reason = reason;
  }

  /** The same refusal, with a fuller name for its field. */
  InvalidBidException at(String path) {
    return new InvalidBidException(path, reason);
  }

  /** The field's name, as in market files. */
  public String field() {
    return field;
  }
}
