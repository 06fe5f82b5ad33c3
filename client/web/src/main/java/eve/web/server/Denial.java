package eve.web.server;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A request that is not served, with its HTTP status and a reason for people. */
public final class Denial extends RuntimeException {
  public static final int BAD_REQUEST = 400;
  public static final int UNAUTHORIZED = 401;
  public static final int FORBIDDEN = 403;
  public static final int NOT_FOUND = 404;
  public static final int WRONG_METHOD = 405;
  public static final int CONFLICT = 409;
  public static final int TOO_LARGE = 413;
  public static final int TOO_LONG = 414;
  public static final int TOO_MANY = 429;
  public static final int FAILED = 500;
  public static final int UNAVAILABLE = 503;
  public static final int NO_ROOM = 507;

  private static final long serialVersionUID = 1L;

  private final int status;
  private final @Nullable String field;

  public Denial(int status, String reason) {
    this(status, null, reason);
  }

  public Denial(int status, @Nullable String field, String reason) {
    super(reason);
    this.status = status;
    this.field = field;
  }

  public int status() {
    return status;
  }

  /** Returns the field, parameter or header at fault. */
  public Optional<String> field() {
    return Optional.ofNullable(field);
  }
}
