package eve.simulator.demo;

import eve.simulator.population.Flow;
import eve.wire.Readings;
import java.util.SortedMap;

/**
 * What a community did in one window.
 *
 * @param schedulesKw by prosumer: the schedule that it kept
 * @param readings by sensor, as they were submitted
 * @param flows by prosumer: what really happened
 * @param alone the same without a market, for those who are compared or passive
 * @param unserved bids that were refused, and those that found no plan alone
 * @param hiddenKw by zone: the mean power that a theft or shading kept from its meters
 */
public record Delivery(
    SortedMap<String, double[]> schedulesKw,
    SortedMap<String, Readings> readings,
    SortedMap<String, Flow> flows,
    SortedMap<String, Flow> alone,
    int unserved,
    SortedMap<Integer, Double> hiddenKw) {}
