const SINGLE_EPSILON = 2 ** -23;
/** A double that needs this many digits has not been rounded. */
const FULL_DIGITS = 15;

/** Learns from a function's values how finely they are resolved: they may be f32, or have passed through text. */
export class Resolution {
  private isSingle = true;
  /** The most significant digits, and the finest decimal place, of any value so far. */
  private digits = 0;
  private place = Infinity;

  /** Takes a value at a point of no special kind, where only rounding would make it short. */
  observe(value: number): void {
    if ((this.digits >= FULL_DIGITS && !this.isSingle) || value === 0 || !Number.isFinite(value)) return;
    const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
    const digits = mantissa.replace('.', '').length;
    this.isSingle &&= Math.fround(value) === value;
    this.digits = Math.max(this.digits, digits);
    this.place = Math.min(this.place, 10 ** (Number(exponent) + 1 - digits));
  }

  /** The relative rounding of the format that the values seem to have, f32 or f64. */
  get precision(): number {
    return this.isSingle && this.digits > 0 ? SINGLE_EPSILON : Number.EPSILON;
  }

  /** About the least change that a value of this size can show. */
  at(value: number): number {
    const size = Math.abs(value);
    if (this.digits === 0) return Number.EPSILON * size;
    const binary = this.precision * size;
    return this.digits >= FULL_DIGITS ? binary : Math.max(binary, this.place, size / 10 ** this.digits);
  }
}
