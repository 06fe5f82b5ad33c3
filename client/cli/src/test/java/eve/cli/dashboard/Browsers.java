package eve.cli.dashboard;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Every browser that is installed, so that one network serves the checks of them all. */
final class Browsers implements AutoCloseable {
  /** What is checked in each. */
  interface Check {
    void in(Browser page) throws Exception;
  }

  private final List<Browser> all = new ArrayList<>();

  Browsers(Path scratch) throws IOException {
    try {
      for (Browser.Make make : Browser.installed()) {
        all.add(new Browser(make, scratch));
      }
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  void each(Check check) throws Exception {
    for (Browser page : all) {
      check.in(page);
    }
  }

  @Override
  public void close() {
    all.forEach(Browser::close);
  }
}
