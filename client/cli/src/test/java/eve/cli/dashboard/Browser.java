package eve.cli.dashboard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.logging.Level;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.Dimension;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WindowType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.firefox.FirefoxDriver;
import org.openqa.selenium.firefox.FirefoxOptions;
import org.openqa.selenium.firefox.GeckoDriverService;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.logging.LoggingPreferences;
import org.openqa.selenium.remote.RemoteWebDriver;

/** Headless Chromium or Firefox from the PATH. Nothing is downloaded for it. */
final class Browser implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(90);

  /** A browser, with its driver and the names that it goes by. */
  enum Make {
    CHROMIUM("chromedriver", "chromium", "chromium-browser", "google-chrome"),
    FIREFOX("geckodriver", "firefox-esr", "firefox");

    private final Optional<File> driver;
    private final Optional<File> program;

    Make(String driver, String... names) {
      this.driver = onPath(driver);
      program = onPath(names);
    }

    boolean isInstalled() {
      return driver.isPresent() && program.isPresent();
    }
  }

  private final Make make;
  private final RemoteWebDriver driver;
  private final Path downloads;
  private final Path log;
  private int logLinesRead;

  Browser(Make make, Path scratch) throws IOException {
    this.make = make;
    downloads = Files.createDirectories(scratch.resolve("downloads-" + make));
    log = scratch.resolve(make + ".log");
    driver = make == Make.CHROMIUM ? chromium() : firefox();
    widen();
  }

  private RemoteWebDriver chromium() {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(make.program.orElseThrow())
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-dev-shm-usage",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync")
            .setExperimentalOption(
                "prefs",
                Map.of(
                    "download.default_directory",
                    downloads.toString(),
                    "profile.default_content_setting_values.automatic_downloads",
                    1));
    // Chromium refuses to run as root inside its sandbox.
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    LoggingPreferences logging = new LoggingPreferences();
    logging.enable(LogType.BROWSER, Level.ALL);
    options.setCapability(ChromeOptions.LOGGING_PREFS, logging);
    return new ChromeDriver(
        new ChromeDriverService.Builder().usingDriverExecutable(make.driver.orElseThrow()).build(),
        options);
  }

  private RemoteWebDriver firefox() throws IOException {
    // Debian's command is a link, which the driver does not follow.
    FirefoxOptions options =
        new FirefoxOptions()
            .setBinary(make.program.orElseThrow().toPath().toRealPath())
            .addArguments("-headless")
            .addPreference("browser.download.folderList", 2)
            .addPreference("browser.download.dir", downloads.toString())
            .addPreference("browser.download.alwaysOpenPanel", false)
            .addPreference("pdfjs.disabled", true);
    return new FirefoxDriver(
        new GeckoDriverService.Builder()
            .usingDriverExecutable(make.driver.orElseThrow())
            .withLogFile(log.toFile())
            .build(),
        options);
  }

  /** Skips the test if there is no browser. */
  static void require() {
    assumeFalse(installed().isEmpty(), "there is no browser");
  }

  /** Returns the browsers that are installed. CI must have both. */
  static List<Make> installed() {
    List<Make> found = Stream.of(Make.values()).filter(Make::isInstalled).toList();
    String lack =
        "The browser tests need chromium and chromedriver, and firefox and geckodriver, on the PATH";
    if (System.getenv("CI") != null) {
      assertThat(found).as(lack).containsExactly(Make.values());
    } else if (found.size() < Make.values().length) {
      System.err.println(lack);
    }

    return found;
  }

  private static Optional<File> onPath(String... names) {
    return Stream.of(names)
        .flatMap(
            name ->
                Stream.of(System.getenv("PATH").split(File.pathSeparator))
                    .map(folder -> new File(folder, name)))
        .filter(File::canExecute)
        .findFirst();
  }

  void open(String url) {
    driver.get(url);
  }

  Object run(String script, Object... arguments) {
    return driver.executeScript(script, arguments);
  }

  /** Waits until the elements that match have just these texts, spaces aside. */
  void shows(String selector, String... texts) {
    eventually(
        () -> assertThat(texts(selector)).as("%s in %s", selector, make).containsExactly(texts));
  }

  void says(String selector, String part) {
    eventually(
        () ->
            assertThat(String.join(" ", texts(selector)))
                .as("%s in %s", selector, make)
                .contains(part));
  }

  List<String> texts(String selector) {
    Object found =
        run(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent.trim())",
            selector);
    return ((List<?>) found).stream().map(String::valueOf).toList();
  }

  void click(String selector) {
    eventually(() -> driver.findElement(By.cssSelector(selector)).click());
  }

  void type(String selector, String text) {
    eventually(
        () -> {
          driver.findElement(By.cssSelector(selector)).clear();
          driver.findElement(By.cssSelector(selector)).sendKeys(text);
        });
  }

  Path download(String button, String name) {
    click(button);
    Path file = downloads.resolve(name);
    await().atMost(PATIENCE).until(() -> Files.exists(file) && Files.size(file) > 0);
    return file;
  }

  /** Returns the errors that the console has had since the last call. */
  List<String> console() throws IOException {
    if (make == Make.CHROMIUM) {
      return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
          .map(entry -> entry.getMessage())
          .toList();
    }
    List<String> lines = Files.readAllLines(log, StandardCharsets.ISO_8859_1);
    List<String> fresh = lines.subList(logLinesRead, lines.size());
    logLinesRead = lines.size();
    return fresh.stream()
        .filter(line -> line.matches(".*JavaScript error: (http://127|file:).*"))
        .toList();
  }

  /**
   * Makes the window as narrow as this browser allows, at which the page is laid out for a phone.
   */
  void narrow() {
    driver.manage().window().setSize(new Dimension(390, 900));
    eventually(
        () -> assertThat(run("return matchMedia('(max-width: 600px)').matches")).isEqualTo(true));
  }

  void widen() {
    driver.manage().window().setSize(new Dimension(1280, 900));
  }

  /** Opens a further tab, and returns the handle of the one that it leaves. */
  String newTab(String url) {
    String left = driver.getWindowHandle();
    driver.switchTo().newWindow(WindowType.TAB).get(url);
    return left;
  }

  void closeTabs(List<String> handles) {
    String kept = driver.getWindowHandle();
    handles.forEach(handle -> driver.switchTo().window(handle).close());
    driver.switchTo().window(kept);
  }

  @Override
  public String toString() {
    return make.name();
  }

  static void eventually(Runnable step) {
    await()
        .atMost(PATIENCE)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .ignoreExceptionsInstanceOf(WebDriverException.class)
        .untilAsserted(step::run);
  }

  @Override
  public void close() {
    driver.quit();
  }
}
