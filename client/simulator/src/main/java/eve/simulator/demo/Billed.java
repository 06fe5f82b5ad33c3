package eve.simulator.demo;

import eve.bids.BidKind;
import eve.sdk.Bill;

/** A bill as its prosumer read and checked it. */
public record Billed(String prosumer, BidKind kind, Bill bill) {}
