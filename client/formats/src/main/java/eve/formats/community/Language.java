package eve.formats.community;

import eve.formats.Labels;
import java.util.Arrays;
import java.util.List;

/** A language in which invoices are written. */
public enum Language {
  EN,
  DE;

  static final List<String> CODES = Arrays.stream(values()).map(Labels::label).toList();

  static Language of(String code) {
    return values()[CODES.indexOf(code)];
  }
}
