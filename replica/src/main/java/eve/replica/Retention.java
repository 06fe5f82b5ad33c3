package eve.replica;

import eve.replica.load.Bounds;
import java.nio.file.Path;

/**
 * How long a replica keeps its blocks and the history, and where it archives them before that ends.
 *
 * @param dayMillis the length of a day, which only a test shortens
 */
public record Retention(int days, Path archive, long dayMillis) {
  public static final int MAX_DAYS = 36_500;

  public Retention {
    if (days < 1 || days > MAX_DAYS) {
      throw new IllegalArgumentException("the days must be from 1 to " + MAX_DAYS);
    }
  }

  public Retention(int days, Path archive) {
    this(days, archive, Bounds.DAY_MILLIS);
  }
}
