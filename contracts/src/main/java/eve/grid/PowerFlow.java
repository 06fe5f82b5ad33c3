package eve.grid;

/**
 * The state of a radial network, by bus index. Branch i feeds bus i.
 *
 * @param flowKw active power at the upstream end of each branch, positive away from the source
 * @param flowKvar reactive power at the same place
 * @param squaredVoltage the square of each bus's voltage, in per unit
 * @param tappedSquaredVoltage the same at the upstream end of each branch, behind its tap
 * @param ratio each branch's tap, or 1
 * @param lossKw what the branches turn into heat
 * @param shuntKw what the shunts draw
 */
public record PowerFlow(
    double[] flowKw,
    double[] flowKvar,
    double[] squaredVoltage,
    double[] tappedSquaredVoltage,
    double[] ratio,
    double lossKw,
    double shuntKw) {

  public double voltagePu(int bus) {
    return Math.sqrt(squaredVoltage[bus]);
  }

  /** The voltage of the bus that a branch leaves from, which its flow sensors read. */
  public double upstreamVoltagePu(int branch) {
    return ratio[branch] * tappedVoltagePu(branch);
  }

  double tappedVoltagePu(int branch) {
    return Math.sqrt(tappedSquaredVoltage[branch]);
  }

  /** A branch's power at its end of higher voltage, where the same current carries more. */
  public double flowKva(int branch) {
    return Math.sqrt(squaredCurrent(branch)) * Math.max(voltagePu(branch), tappedVoltagePu(branch));
  }

  /** The square of a branch's current, in kVA per unit of voltage. */
  public double squaredCurrent(int branch) {
    return (flowKw[branch] * flowKw[branch] + flowKvar[branch] * flowKvar[branch])
        / tappedSquaredVoltage[branch];
  }
}
