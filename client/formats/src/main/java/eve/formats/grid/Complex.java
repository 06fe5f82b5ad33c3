package eve.formats.grid;

/** An impedance, admittance or power. Its bits are the same on any machine, as a genesis needs. */
record Complex(double real, double imaginary) {
  static final Complex ZERO = new Complex(0, 0);
  static final Complex ONE = new Complex(1, 0);

  Complex plus(Complex other) {
    return new Complex(real + other.real, imaginary + other.imaginary);
  }

  Complex times(double factor) {
    return new Complex(real * factor, imaginary * factor);
  }

  Complex times(Complex other) {
    return new Complex(
        real * other.real - imaginary * other.imaginary,
        real * other.imaginary + imaginary * other.real);
  }

  Complex over(Complex other) {
    return times(new Complex(other.real, -other.imaginary)).times(1 / other.squaredSize());
  }

  double size() {
    return Math.sqrt(squaredSize());
  }

  boolean isZero() {
    return real == 0 && imaginary == 0;
  }

  private double squaredSize() {
    return real * real + imaginary * imaginary;
  }
}
