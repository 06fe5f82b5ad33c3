package eve.release;

import eve.cli.Eve;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Arrays;

/** One build of the {@code eve} command. The services that it starts are of the same build. */
public interface Build {
  Path ROOT = Path.of("../..").toAbsolutePath().normalize();

  /** The build under test, in this process. */
  Build PRESENT =
      arguments -> {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status =
            Eve.run(
                new PrintWriter(out),
                new PrintWriter(err),
                Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new));
        return new Run(status, out.toString(), err.toString());
      };

  Run eve(Object... arguments) throws IOException, InterruptedException;
}
