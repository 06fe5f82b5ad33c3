package eve.sdk;

import eve.wire.Code;
import eve.wire.Receipt;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The ledger refused the call, and nothing changed. */
public final class RefusedException extends EveException {
  private static final long serialVersionUID = 1L;

  private final Code code;
  private final @Nullable Receipt receipt;

  /** Makes a refusal, with its proof if it has one. */
  public RefusedException(Code code, String message, @Nullable Receipt receipt) {
    super(message + " (" + code + ")");
    this.code = code;
    this.receipt = receipt;
  }

  /** Returns the reason as a code that keeps its meaning in every release. */
  public Code code() {
    return code;
  }

  /** Returns the proof of a transaction's refusal, if it came from a block. */
  public Optional<Receipt> receipt() {
    return Optional.ofNullable(receipt);
  }
}
