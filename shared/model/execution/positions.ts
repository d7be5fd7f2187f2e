/** Whole numbers below this are looked up in an array, which is several times faster than a Map. */
const DIRECT_LIMIT = 1 << 16;

/** Finds a number's position in a list. */
export class NumberPositions {
  private readonly direct: Int32Array;
  private readonly others = new Map<number, number>();

  constructor(numbers: readonly number[]) {
    const isDirect = (value: number): boolean => Number.isInteger(value) && value >= 0 && value < DIRECT_LIMIT;
    const largest = numbers.reduce((most, value) => (isDirect(value) ? Math.max(most, value) : most), -1);
    this.direct = new Int32Array(largest + 1).fill(-1);
    for (const [position, value] of numbers.entries()) {
      if (isDirect(value)) this.direct[value] = position;
      else this.others.set(value, position);
    }
  }

  /** −1 when the number is not in the list. */
  of(value: number): number {
    const whole = value | 0;
    if (whole === value && whole >= 0 && whole < this.direct.length) return this.direct[whole];
    return this.others.get(value) ?? -1;
  }
}
