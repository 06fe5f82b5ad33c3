package eve.formats.invoice;

import eve.formats.community.Language;

/** All that an invoice says, in English and in German. Each {@code %s} takes a text. */
enum Phrase {
  INVOICE("Invoice no. %s", "Rechnung Nr. %s"),
  PREVIEW("PREVIEW – not an invoice", "VORSCHAU – keine Rechnung"),
  VAT_ID("VAT ID: %s", "USt-IdNr./UID: %s"),
  ISSUED("Date: %s", "Datum: %s"),
  PERIOD("Period: %s to %s", "Zeitraum: %s bis %s"),
  MEMBER("Member: %s", "Mitglied: %s"),
  POINT("Metering point: %s", "Zählpunkt: %s"),
  ITEM("Item", "Posten"),
  MEAN_PRICE("Mean %s/kWh", "Ø %s/kWh"),
  LOCAL_PURCHASE("Energy from the community", "Strom aus der Gemeinschaft"),
  SUPPLIER_PURCHASE("Energy from the supplier", "Strom vom Lieferanten"),
  LOCAL_SALE("Energy sold to the community", "An die Gemeinschaft verkauft"),
  SUPPLIER_SALE("Energy sold to the supplier", "An den Lieferanten verkauft"),
  DISPATCH("Energy by your bids, bought less sold", "Strom über Ihre Gebote, Kauf minus Verkauf"),
  FEES("Fees by the kWh", "Entgelte je kWh"),
  SELLING_FEES(
      "Fees on energy sold, without VAT", "Entgelte auf verkaufte Energie, ohne Umsatzsteuer"),
  WITHOUT_CORRECTIONS(
      "Corrections of earlier months are not counted here.",
      "Korrekturen früherer Monate zählen hier nicht."),
  DUES("Membership dues, days: %s", "Mitgliedsbeitrag, Tage: %s"),
  PENALTY("Penalty for leaving the schedule", "Pönale für Abweichungen vom Fahrplan"),
  VAT("VAT, %s %% of %s", "Umsatzsteuer, %s %% von %s"),
  MIXED_VAT(
      "VAT on %s, at the rates then in force", "Umsatzsteuer auf %s, zum jeweils gültigen Satz"),
  REVISED("Correction of %s, with VAT of %s", "Korrektur für %s, darin %s Umsatzsteuer"),
  GAIN("Your share of the community's gain", "Ihr Anteil am Überschuss der Gemeinschaft"),
  ROUNDING("Rounding", "Rundung"),
  DUE("Sum due", "Zu zahlen"),
  CREDIT("Your credit", "Ihr Guthaben"),
  PAY("Please pay by %s, quoting %s.", "Bitte zahlen Sie bis %s mit dem Verwendungszweck %s."),
  PAY_TO("Account: %s, IBAN %s", "Konto: %s, IBAN %s"),
  PAY_LATER(
      "Please pay nothing yet. The invoice will follow.",
      "Bitte zahlen Sie noch nichts. Die Rechnung folgt."),
  NOTHING_DUE("There is nothing to pay.", "Es ist nichts zu zahlen."),
  CREDITED(
      "There is nothing to pay. The community owes you this sum.",
      "Es ist nichts zu zahlen. Die Gemeinschaft schuldet Ihnen diesen Betrag."),
  YOUR_ACCOUNT("Your account: IBAN %s", "Ihr Konto: IBAN %s"),
  SAVED("You saved %s this month.", "Sie haben in diesem Monat %s gespart."),
  LOST(
      "This month the community cost you %s more than it saved you.",
      "In diesem Monat hat die Gemeinschaft Sie %s mehr gekostet, als sie Ihnen erspart hat."),
  ALONE_PAID(
      "Without the community, the same readings would have cost you %s.",
      "Ohne die Gemeinschaft hätten Sie für dieselben Messwerte %s bezahlt."),
  ALONE_EARNED(
      "Without the community, the same readings would have earned you %s.",
      "Ohne die Gemeinschaft hätten Sie für dieselben Messwerte %s erhalten."),
  MISSING(
      "PROVISIONAL. Intervals without a reading of your meter: %s. They are settled once it comes.",
      "VORLÄUFIG. Intervalle ohne Messwert Ihres Zählers: %s. Sie werden abgerechnet, sobald er vorliegt."),
  UNCONFIRMED(
      "PROVISIONAL. Intervals whose reading is not yet confirmed: %s.",
      "VORLÄUFIG. Intervalle mit noch unbestätigtem Messwert: %s."),
  OTHERS_MISSING(
      "PROVISIONAL. Readings of other members are missing, so your share may still change.",
      "VORLÄUFIG. Es fehlen Messwerte anderer Mitglieder, daher kann sich Ihr Anteil noch ändern."),
  CHART(
      "Your month in kWh a day: taken above the line, given below it",
      "Ihr Monat in kWh je Tag: Bezug über der Linie, Einspeisung darunter"),
  COMMUNITY("Community", "Gemeinschaft"),
  SUPPLIER("Supplier", "Lieferant"),
  MONTHS(
      "January February March April May June July August September October November December",
      "Januar Februar März April Mai Juni Juli August September Oktober November Dezember");

  private final String english;
  private final String german;

  Phrase(String english, String german) {
    this.english = english;
    this.german = german;
  }

  String in(Language language) {
    return language == Language.DE ? german : english;
  }
}
