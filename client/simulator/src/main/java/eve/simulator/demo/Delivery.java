package eve.simulator.demo;

import eve.wire.Readings;
import java.util.SortedMap;

/**
 * What a community did in one window.
 *
 * @param schedulesKw by prosumer: the schedule that it kept
 * @param readings by sensor, as they were submitted
 */
public record Delivery(
    SortedMap<String, double[]> schedulesKw, SortedMap<String, Readings> readings) {}
