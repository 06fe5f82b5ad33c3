package eve.formats.invoice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.formats.community.CommunityFile;
import eve.formats.community.Member;
import eve.formats.community.Village;
import eve.wire.BillSums;
import eve.wire.InvoiceBody;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InvoicePdfTest {
  private static final InvoiceBody BODY =
      InvoiceBody.newBuilder()
          .setMember("a")
          .setMeteringPoint("P1")
          .setMonth("2026-02")
          .setNumber(17)
          .setIssued("2026-03-02")
          .setSums(
              BillSums.newBuilder()
                  .setImportMwh(5_100_000_000L)
                  .setDeficitMwh(5_100_000_000L)
                  .setLocalImportMwh(100_000_000)
                  .setLocalPurchaseMicros(20_004_000)
                  .setSupplierPurchaseMicros(1_500_004_000)
                  .setDuesMicros(1_000_000)
                  .setTaxedMicros(1_521_008_000)
                  .setVatMicros(304_201_600)
                  .setAloneMicros(1_836_000_000))
          .addDays(InvoiceBody.Day.newBuilder().setDate("2026-02-28").setImportMwh(5_100_000_000L))
          .addRevised(
              InvoiceBody.Revised.newBuilder()
                  .setMonth("2026-01")
                  .setDifference(
                      BillSums.newBuilder().setFeesMicros(-5_000_000).setVatMicros(-1_000_000)))
          .setGainMicros(2_000_000)
          .build();

  @TempDir Path folder;

  private CommunityFile community(String... changes) {
    return new Village(folder)
        .community(
            Stream.concat(
                    Stream.of("fees", "{vat_rate: 0.2}", "iban", "'AT611904300234573201'"),
                    Stream.of(changes))
                .toArray(String[]::new));
  }

  private static byte[] pdf(CommunityFile community, InvoiceBody body) throws IOException {
    Member member = community.members().get(0);
    return new InvoicePdf(community).render(body, member, InvoicePdf.Options.of(community, member));
  }

  private static List<String> lines(CommunityFile community, InvoiceBody body) throws IOException {
    return InvoiceCheck.text("a.pdf", pdf(community, body)).lines().map(String::strip).toList();
  }

  @Test
  void theLinesAddUpToTheSumDue() throws IOException {
    assertThat(lines(community(), BODY))
        .contains("Invoice no. 17", "Anna", "Metering point: P1")
        .containsSequence(
            "Energy from the community 100.00 0.2000 20.00",
            "Energy from the supplier 5,000.00 0.3000 1,500.00",
            "Fees by the kWh 0.00",
            "Membership dues, days: 1 1.00",
            "VAT, 20 % of 1,521.01 EUR 304.20",
            "Correction of January 2026, with VAT of -1.00 EUR -6.00",
            "Your share of the community's gain -2.00",
            "Rounding 0.01",
            "Sum due 1,817.21 EUR",
            "Please pay by 16 March 2026, quoting Invoice no. 17.",
            "Account: Village, IBAN AT61 1904 3002 3457 3201",
            "You saved 12.79 EUR this month.");
  }

  @Test
  void numbersFollowTheLanguageAndTheCurrency() throws IOException {
    assertThat(lines(community("language", "'de'"), BODY))
        .contains("Rechnung Nr. 17", "Zu zahlen 1.817,21 EUR");
    assertThat(lines(community("currency", "'JPY'"), BODY)).contains("Sum due 1,817 JPY");
  }

  @Test
  void aPreviewACreditALossAndAGapAreSaidPlainly() throws IOException {
    InvoiceBody body =
        BODY.toBuilder()
            .setNumber(0)
            .clearRevised()
            .clearGainMicros()
            .setSums(
                BillSums.newBuilder()
                    .setSupplierSaleMicros(-9_000_000)
                    .setDuesMicros(1_000_000)
                    .setAloneMicros(-9_000_000)
                    .setMissingIntervals(3))
            .build();

    assertThat(String.join("\n", lines(community(), body)))
        .contains(
            "PREVIEW",
            "Your credit 8.00 EUR",
            "cost you 1.00 EUR more",
            "without a reading of your meter: 3")
        .doesNotContain("You saved");
  }

  @Test
  void namesOfAnyScriptAndLengthFitOnThePage() throws IOException {
    String name = "Łukasz Țăranu Ελένη Ґалаґан 李 😀 " + "W".repeat(160);
    new Village(folder).file("members.csv", "id,name,metering_point\na," + name + ",P1\n");
    byte[] pdf = pdf(community(), BODY);

    assertThat(InvoiceCheck.text("a.pdf", pdf))
        .contains("Łukasz Țăranu Ελένη Ґалаґан ? ?")
        .doesNotContain("W".repeat(60));
    try (PDDocument document = Loader.loadPDF(pdf)) {
      assertThat(document.getNumberOfPages()).isOne();
    }
  }

  @Test
  void theSameInputGivesTheSameBytesWhateverWasPrintedBefore() throws IOException {
    CommunityFile community = community();
    Member member = community.members().get(0);
    InvoicePdf.Options options = InvoicePdf.Options.of(community, member);
    InvoicePdf printer = new InvoicePdf(community);
    printer.render(BODY.toBuilder().setMember("Жζő").build(), community.members().get(1), options);

    assertThat(printer.render(BODY, member, options))
        .isEqualTo(pdf(community, BODY))
        .isNotEqualTo(
            printer.render(BODY, member, options.salted(ByteString.copyFromUtf8("salt"))));
  }

  @ParameterizedTest
  @ValueSource(strings = {"'en'", "'de'"})
  void theCheckPassesOnlyTheFiguresThatAreShown(String language) throws IOException {
    CommunityFile community = community("language", language);
    byte[] pdf = pdf(community, BODY);

    assertThat(InvoiceCheck.problems("a.pdf", pdf, BODY, community.terms())).isEmpty();
    assertThat(
            InvoiceCheck.problems(
                "a.pdf", pdf, BODY.toBuilder().setNumber(1).build(), community.terms()))
        .hasSize(1);
    assertThat(
            InvoiceCheck.problems(
                "a.pdf", pdf, BODY.toBuilder().setGainMicros(2_010_000).build(), community.terms()))
        .hasSize(3);
    assertThatThrownBy(() -> InvoiceCheck.problems("a.pdf", new byte[9], BODY, community.terms()))
        .hasMessageContaining("a.pdf: is not a PDF");
  }

  @Test
  void eachIdHasASafeFileNameOfItsOwn() {
    assertThat(
            Stream.of("a", "A", "ä", "../a", "/a", "a b", "a-b", "李", "x".repeat(64))
                .map(id -> InvoiceFiles.name(BODY.toBuilder().setMember(id).build())))
        .doesNotHaveDuplicates()
        .allMatch(name -> name.matches("invoice-2026-02-000017-[a-z0-9_-]{1,53}\\.pdf"));
  }

  @Test
  void aFinalInvoiceIsNeverReplaced() throws IOException {
    CommunityFile community = community();
    Path out = folder.resolve("out");

    Path table = write(out, community, BODY);
    write(out, community, BODY);
    write(out, community, BODY.toBuilder().setNumber(0).build());

    assertThatThrownBy(() -> write(out, community, BODY.toBuilder().setGainMicros(0).build()))
        .hasMessageContaining("never replaced");
    assertThat(out.resolve(InvoiceFiles.name(BODY))).hasBinaryContent(pdf(community, BODY));
    assertThat(table)
        .content()
        .contains(
            ",EUR,20.00,1500.00,0.00,0.00,0.00,0.00,1.00,0.00,304.20,-6.00,-2.00,0.01,1817.21,0.2,1521.01,-1.00,");
  }

  private static Path write(Path out, CommunityFile community, InvoiceBody body)
      throws IOException {
    Member member = community.members().get(0);
    return InvoiceFiles.write(
        out,
        community,
        community.terms(),
        List.of(new InvoiceFiles.Invoice(body, member, InvoicePdf.Options.of(community, member))));
  }
}
