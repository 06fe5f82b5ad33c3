package eve.cli.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import ch.qos.logback.core.spi.ContextAwareBase;
import ch.qos.logback.core.status.NopStatusListener;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs to standard error, at the level that EVE_LOG names. It is code, since reading a file of XML
 * would be a quarter of a short command's time; -Dlogback.configurationFile still names one.
 */
public final class LogSetup extends ContextAwareBase implements Configurator {
  private static final class Lines extends AppenderBase<ILoggingEvent> {
    private final DateTimeFormatter time =
        DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    @Override
    protected void append(ILoggingEvent event) {
      String line =
          String.format(
              Locale.ROOT,
              "%s %-5s %s%n",
              time.format(event.getInstant()),
              event.getLevel(),
              Output.printable(String.valueOf(event.getFormattedMessage())));
      System.err.writeBytes(
          (line + ThrowableProxyUtil.asString(event.getThrowableProxy())).getBytes(UTF_8));
      System.err.flush();
    }
  }

  /** For a command that runs aggregators itself, whose routine lines would drown its own. */
  public static void quietAggregators() {
    ((ch.qos.logback.classic.Logger) LoggerFactory.getLogger("eve.aggregator"))
        .setLevel(Level.ERROR);
  }

  @Override
  public ExecutionStatus configure(LoggerContext logs) {
    if (System.getProperty("logback.configurationFile") != null) {
      return ExecutionStatus.INVOKE_NEXT_IF_ANY;
    }
    logs.getStatusManager().add(new NopStatusListener());
    Lines lines = new Lines();
    lines.setContext(logs);
    lines.start();
    logs.getLogger("io.netty").setLevel(Level.WARN);
    // These warn of bad requests and of clients that do not read, so any client could fill the log.
    logs.getLogger("io.netty.handler.ssl").setLevel(Level.ERROR);
    logs.getLogger("org.eclipse.jetty").setLevel(Level.ERROR);
    logs.getLogger(Logger.ROOT_LOGGER_NAME)
        .setLevel(Level.toLevel(System.getenv("EVE_LOG"), Level.INFO));
    logs.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(lines);
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }
}
