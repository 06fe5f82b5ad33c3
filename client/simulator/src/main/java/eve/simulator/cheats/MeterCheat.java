package eve.simulator.cheats;

/** A way of making the readings themselves lie. */
public sealed interface MeterCheat {

  /**
   * A steady load at a load bus, given by id, that no meter sees. It draws 0.62 kvar for each kW.
   */
  record Theft(int bus, double kw) implements MeterCheat {}

  /** All of a zone's sensors stamp their readings so much too late. Only in the field. */
  record Late(int zone, int seconds) implements MeterCheat {}

  /**
   * A zone's sensors describe a world, true to physics, in which its injections are smaller by a
   * share.
   *
   * @param flowSensorsToo false if only its customers' meters lie, which looks like theft
   */
  record Shade(int zone, double share, boolean flowSensorsToo) implements MeterCheat {
    /** All the zone's sensors hide 30%, which shows even in a zone on the trunk. */
    public Shade(int zone) {
      this(zone, 0.3, true);
    }
  }
}
