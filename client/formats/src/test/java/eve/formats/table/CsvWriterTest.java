package eve.formats.table;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CsvWriterTest {
  @ParameterizedTest
  @ValueSource(strings = {"=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r=1", "\uff1d1"})
  void textNeverOpensWithAFormulaSign(String name) {
    assertThat(new CsvWriter("name").row(name).text()).matches("(?s)name\n\"?'.*");
  }

  @Test
  void aSpreadsheetThatSplitsAtSemicolonsFindsNoFormulaEither() {
    assertThat(new CsvWriter("name").row("a;=1").text()).isEqualTo("name\n\"a;'=1\"\n");
  }

  @Test
  void numbersAndPlainTextAreLeftAlone() {
    assertThat(
            new CsvWriter("a", "b", "c", "d", "e", "f")
                .row(-1.5, 1e-7, 1200L, Double.NaN, "p-1", "say \"no\", twice")
                .text())
        .isEqualTo("a,b,c,d,e,f\n-1.5,0.0000001,1200,,p-1,\"say \"\"no\"\", twice\"\n");
  }
}
