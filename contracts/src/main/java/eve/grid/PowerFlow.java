package eve.grid;

/**
 * The state of a radial network, by bus index. Branch i feeds bus i.
 *
 * @param flowKw active power at the upstream end of each branch, positive away from the source
 * @param flowKvar reactive power at the same place
 * @param squaredVoltage the square of each bus's voltage, in per unit
 * @param upstreamSquaredVoltage the same at the upstream end of each branch
 * @param lossKw what the branches turn into heat
 * @param shuntKw what the shunts draw
 */
public record PowerFlow(
    double[] flowKw,
    double[] flowKvar,
    double[] squaredVoltage,
    double[] upstreamSquaredVoltage,
    double lossKw,
    double shuntKw) {

  public double voltagePu(int bus) {
    return Math.sqrt(squaredVoltage[bus]);
  }

  public double upstreamVoltagePu(int branch) {
    return Math.sqrt(upstreamSquaredVoltage[branch]);
  }

  /** The square of a branch's current, in kVA per unit of voltage. */
  public double squaredCurrent(int branch) {
    return (flowKw[branch] * flowKw[branch] + flowKvar[branch] * flowKvar[branch])
        / upstreamSquaredVoltage[branch];
  }
}
