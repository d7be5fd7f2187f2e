/**
 * Introselect over positions, making the moves of NumPy's portable `argpartition`: they decide which of several equal
 * values end up among the least.
 */
export class Selection {
  readonly values: Float64Array;
  readonly order: Int32Array;

  constructor(size: number) {
    this.values = new Float64Array(size);
    this.order = new Int32Array(size);
  }

  /** Puts the positions of the `count` least values first in `order`. */
  selectLeast(count: number): void {
    for (let at = 0; at < this.order.length; at++) this.order[at] = at;
    this.select(0, this.order.length - 1, count - 1);
  }

  private less(a: number, b: number): boolean {
    return this.values[this.order[a]] < this.values[this.order[b]];
  }

  private swap(a: number, b: number): void {
    const held = this.order[a];
    this.order[a] = this.order[b];
    this.order[b] = held;
  }

  private sortPair(lower: number, upper: number): void {
    if (this.less(upper, lower)) this.swap(lower, upper);
  }

  private select(first: number, last: number, target: number): void {
    if (target - first < 3) {
      for (let place = first; place <= target; place++) {
        let least = place;
        for (let at = place + 1; at <= last; at++) if (this.less(at, least)) least = at;
        this.swap(place, least);
      }
    } else if (target === last) {
      let greatest = first;
      for (let at = first + 1; at <= last; at++) if (!this.less(at, greatest)) greatest = at;
      this.swap(last, greatest);
    } else this.narrow(first, last, target);
  }

  private narrow(first: number, last: number, target: number): void {
    let [low, high] = [first, last];
    for (let quickRounds = 2 * (31 - Math.clz32(last - first + 1)); low + 1 < high; quickRounds--) {
      let [up, down] = [low + 1, high];
      if (quickRounds > 0 || down - up < 5) {
        const middle = (low + high) >> 1;
        this.sortPair(middle, high);
        this.sortPair(low, high);
        this.sortPair(middle, low);
        this.swap(middle, low + 1);
      } else {
        this.swap(low, this.medianOfMedians(up, down - up));
        [up, down] = [low, high + 1];
      }
      for (;;) {
        do up++;
        while (this.less(up, low));
        do down--;
        while (this.less(low, down));
        if (down < up) break;
        this.swap(up, down);
      }
      this.swap(low, down);
      if (down >= target) high = down - 1;
      if (down <= target) low = up;
    }
    if (high === low + 1) this.sortPair(low, high);
  }

  private medianOfMedians(first: number, count: number): number {
    const groups = Math.floor(count / 5);
    for (let group = 0, at = first; group < groups; group++, at += 5) {
      this.sortPair(at, at + 1);
      this.sortPair(at + 3, at + 4);
      this.sortPair(at, at + 3);
      this.sortPair(at + 1, at + 4);
      this.sortPair(at + 1, at + 2);
      const median = this.less(at + 3, at + 2) ? (this.less(at + 3, at + 1) ? 1 : 3) : 2;
      this.swap(at + median, first + group);
    }
    if (groups > 2) this.select(first, first + groups - 1, first + (groups >> 1));
    return first + (groups >> 1);
  }
}
