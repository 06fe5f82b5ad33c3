package eve.simulator.population;

import eve.bids.Bid;
import eve.bids.GridSupply;
import java.util.List;
import java.util.Optional;

/** Prosumers that a user brings, in place of generated ones. */
public sealed interface OwnProsumers permits ListedBids, Homes {
  List<SimulatedAsset> prosumers();

  /** A prosumer's bid for a window, as if it had no past. */
  Bid bid(SimulatedAsset prosumer, Day day);

  default Optional<GridSupply> gridBid(Day day) {
    return Optional.empty();
  }
}
