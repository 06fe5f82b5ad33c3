package eve.replica.ordering.core;

import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends the lines that the library prints to the log, and lets all other output through. */
final class LibraryOutput extends PrintStream {
  private static final Logger LOG = LoggerFactory.getLogger("bftsmart");
  private static final StackWalker STACK =
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

  /** Held, or its level is lost. */
  private static final java.util.logging.Logger JDK_LOG =
      java.util.logging.Logger.getLogger("bftsmart");

  private LibraryOutput(PrintStream original) {
    super(original, true, StandardCharsets.UTF_8);
  }

  static synchronized void divert() {
    if (!(System.out instanceof LibraryOutput)) {
      System.setOut(new LibraryOutput(System.out));
      JDK_LOG.setLevel(java.util.logging.Level.WARNING);
    }
  }

  @Override
  public void println(@Nullable String line) {
    if (STACK.getCallerClass().getName().startsWith("bftsmart.")) {
      LOG.debug("{}", line);
    } else {
      super.println(line);
    }
  }
}
