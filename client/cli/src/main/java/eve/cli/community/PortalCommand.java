package eve.cli.community;

import eve.cli.console.IdentityOptions;
import eve.cli.console.ListenAddress;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.crypto.WebCertificate;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.sdk.EveClient;
import eve.web.dashboard.Dashboard;
import eve.web.portal.MemberLinks;
import eve.web.portal.Portal;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve portal}. */
@Command(
    name = "portal",
    description =
        "As an aggregator, serve each member its own page, until Ctrl-C. 'eve link' gives the members their links. Without --url, only this machine can open them.",
    footer =
        "%nExamples:%n  eve portal --as village/aggregator --invoices invoices%n  eve portal --as village/aggregator --url https://energy.example.org --behind-proxy%n  eve portal --as village/aggregator --url https://energy.example.org --listen 0.0.0.0:443 --certificate fullchain.pem --key privkey.pem",
    sortOptions = false)
final class PortalCommand implements Callable<Integer> {
  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--invoices",
      paramLabel = "DIR",
      description = "The folder of the final invoices, so that members can fetch their PDFs.")
  private @Nullable Path invoices;

  @Option(
      names = "--listen",
      paramLabel = "[HOST:]PORT",
      description = "Default: port ${DEFAULT-VALUE} on loopback.")
  private String listen = "8470";

  @Option(
      names = "--url",
      paramLabel = "https://HOST",
      description = "Where members reach it. Needs --certificate and --key, or --behind-proxy.")
  private @Nullable String url;

  @Option(
      names = "--certificate",
      paramLabel = "FILE",
      description = "That host's certificate chain, in PEM.")
  private @Nullable Path certificate;

  @Option(names = "--key", paramLabel = "FILE", description = "Its private key, in PEM.")
  private @Nullable Path key;

  @Option(
      names = "--behind-proxy",
      description = "A proxy of yours serves --url over TLS, and passes requests on to --listen.")
  private boolean behindProxy;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    InetSocketAddress address =
        ListenAddress.read("--listen", listen)
            .filter(given -> !given.isUnresolved())
            .orElseThrow(
                () ->
                    new BadInputException(
                        "--listen " + TextFile.quote(listen) + " is no address of this machine."));
    Optional<String> stated = Optional.ofNullable(url).map(PortalCommand::base);
    Optional<SSLContext> tls = tls(address);
    if (invoices != null && !Files.isDirectory(invoices)) {
      if (Files.exists(invoices)) {
        throw new BadInputException("--invoices " + invoices + " is no folder.");
      }
      output.progress(
          "There is no folder %s yet. Make the final invoices with --out %s.", invoices, invoices);
    }
    MemberLinks links = new MemberLinks(as.folder());
    try (EveClient client = as.connect(Role.AGGREGATOR);
        Portal portal = open(client, links, address, tls)) {
      String reached = stated.orElse(portal.url() + "/");
      links
          .address()
          .filter(before -> !before.equals(reached))
          .ifPresent(
              before ->
                  output.progress(
                      "Links that were given before begin with %s. Give new ones with 'eve link'.",
                      before));
      links.noteAddress(reached);
      output.line(
          "The portal is at %s%s", reached, stated.isPresent() ? "" : " for this machine only.");
      output.json(Output.object().put("url", reached).put("listen", portal.url()));
      output.progress("It listens on %s. Ctrl-C stops it.", portal.url());
      Dashboard.serveUntilStopped();
    }
    return 0;
  }

  private Portal open(
      EveClient client, MemberLinks links, InetSocketAddress address, Optional<SSLContext> tls)
      throws IOException {
    try {
      return new Portal(client, links, Optional.ofNullable(invoices), address, tls);
    } catch (BindException e) {
      throw new BadInputException("--listen " + listen + ": " + e.getMessage() + ".", e);
    }
  }

  /** A link is a key, so it may leave this machine only inside TLS. */
  private Optional<SSLContext> tls(InetSocketAddress address) {
    Path chain = certificate;
    Path secret = key;
    if ((chain == null) != (secret == null)) {
      throw new BadInputException("--certificate and --key go together.");
    }
    boolean secured = chain != null || behindProxy;
    if (secured != (url != null) || (chain != null && behindProxy)) {
      throw new BadInputException(
          "To serve other machines, give --url, and either --certificate and --key, or --behind-proxy.");
    }
    if (chain == null && !address.getAddress().isLoopbackAddress()) {
      if (!behindProxy) {
        throw new BadInputException(
            "--listen "
                + listen
                + " would send members' links and figures in the clear. Give --url, and either --certificate and --key, or --behind-proxy.");
      }
      output.progress(
          "Warning: from the proxy to %s nothing is encrypted. Let only the proxy reach it.",
          listen);
    }
    return chain == null || secret == null
        ? Optional.empty()
        : Optional.of(BadInputException.unlessRead(() -> WebCertificate.read(chain, secret)));
  }

  private static String base(String typed) {
    try {
      URI uri = new URI(typed.strip());
      if ("https".equalsIgnoreCase(uri.getScheme())
          && uri.getHost() != null
          && uri.getRawUserInfo() == null
          && uri.getRawQuery() == null
          && uri.getRawFragment() == null) {
        return uri.toASCIIString().replaceAll("/+$", "") + "/";
      }
    } catch (URISyntaxException e) {
      throw new BadInputException("--url " + TextFile.quote(typed) + ": " + e.getReason() + ".", e);
    }
    throw new BadInputException(
        "--url must be like https://energy.example.org, not " + TextFile.quote(typed) + ".");
  }
}
