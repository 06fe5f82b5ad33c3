package eve.cli.prosumer;

import eve.billing.Sharing;
import eve.network.community.CommunityLedger;
import eve.sdk.EveClient;
import eve.wire.SupplierPrices;
import eve.wire.WindowRecord;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A window's prices by the meters, for each interval. A list is empty while they are not known.
 *
 * @param buy what the supplier asks for a kWh
 * @param sell what it pays for one
 * @param local the price among members, once the window is settled
 */
record CommunityPrices(List<Double> buy, List<Double> sell, List<Double> local) {
  static CommunityPrices of(EveClient client, WindowRecord record) {
    SupplierPrices supplier =
        record.hasCommunity() && !record.hasSettlement()
            ? CommunityLedger.supplierPrices(client, record.getWindow())
                .orElse(SupplierPrices.getDefaultInstance())
            : record.getSettlement().getPrices();
    return new CommunityPrices(
        List.copyOf(supplier.getBuyPerKwhList()),
        List.copyOf(supplier.getSellPerKwhList()),
        IntStream.range(0, record.getSettlement().getDeficitMwhCount())
            .mapToObj(
                t -> Sharing.of(record.getCommunity(), record.getSettlement(), t).localPrice())
            .toList());
  }
}
