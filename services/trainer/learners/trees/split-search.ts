import type { Impurity } from '../params.ts';
import { type CellLayout, classesIn, countOf, weightOf } from './cells.ts';
import { chanceGain, GAINS } from './impurity.ts';
import { rank } from './rank.ts';
import type { BinnedTable } from './table.ts';

/** With several classes, every subset of up to this many categories is tried. */
const EXHAUSTIVE_CATEGORIES = 6;

/** Beyond that, categories are ranked by their share of each of the node's heaviest classes in turn. */
const RANKING_CLASSES = 4;

/** The least share of its gain that a split competes with, so that one with no competitor is still made. */
const MIN_CREDIT = 0.1;

export interface SplitRules {
  impurity: Impurity;
  minInfoGain: number;
  /** The least rows and weight on each side. */
  minRows: number;
  minWeight: number;
}

export interface Split {
  feature: number;
  /** The last bin that goes left, or the categories that do. */
  test: number | number[];
  gain: number;
  /** The cell of the rows that go left. */
  left: Float64Array;
}

/** Finds a node's best split in its histogram. Of equal gains, the first one met wins. */
export class SplitSearch {
  private readonly table: BinnedTable;
  private readonly layout: CellLayout;
  private readonly rules: SplitRules;
  private readonly gainOf: (typeof GAINS)[Impurity];
  private readonly cells: Float64Array;
  private readonly left: Float64Array;
  private readonly present: Int32Array;
  private readonly keys: Float64Array;
  private readonly best: Split;
  private total: Float64Array;
  private weight = 0;
  /** Splits compete by their gain less `handicap`, or a feature of many categories would win on noise. */
  private handicap = 0;
  private bestScore = 0;

  constructor(table: BinnedTable, layout: CellLayout, rules: SplitRules, cells: Float64Array, mostBins: number) {
    this.table = table;
    this.layout = layout;
    this.rules = rules;
    this.gainOf = GAINS[rules.impurity];
    this.cells = cells;
    this.left = new Float64Array(layout.size);
    this.total = this.left;
    this.present = new Int32Array(mostBins);
    this.keys = new Float64Array(mostBins);
    this.best = { feature: -1, test: 0, gain: 0, left: new Float64Array(layout.size) };
  }

  /** `histogram` is where the node's cells start, and `total` is their sum for any one feature. */
  find(histogram: number, features: Int32Array, total: Float64Array): Split | undefined {
    const { best, table, layout } = this;
    const { fields, firstSlot, zeroBins } = table;
    this.total = total;
    this.weight = weightOf(layout, total, 0);
    this.bestScore = 0;
    for (let index = 0; index < features.length; index++) {
      const feature = features[index];
      const first = histogram + firstSlot[feature] * layout.size;
      const bins = firstSlot[feature + 1] - firstSlot[feature];
      if (feature >= fields.length && !this.fillZeroBin(first, bins, zeroBins[feature - fields.length])) continue;
      if (feature < fields.length && fields[feature].categorical) this.tryCategories(feature, first, bins);
      else this.tryThresholds(feature, first, bins);
    }
    return this.bestScore > 0 ? { ...best, left: best.left.slice() } : undefined;
  }

  /** Gives a sparse feature's zero bin whatever its other bins lack. False when they are all empty. */
  private fillZeroBin(first: number, bins: number, zeroBin: number): boolean {
    const { cells, layout, total } = this;
    const { size } = layout;
    let stored = 0;
    for (let bin = 0; bin < bins; bin++) if (bin !== zeroBin) stored += weightOf(layout, cells, first + bin * size);
    if (stored === 0) return false;
    for (let lane = 0; lane < size; lane++) {
      let rest = total[lane];
      for (let bin = 0; bin < bins; bin++) if (bin !== zeroBin) rest -= cells[first + bin * size + lane];
      cells[first + zeroBin * size + lane] = rest;
    }
    return true;
  }

  private clearLeft(): void {
    for (let lane = 0; lane < this.left.length; lane++) this.left[lane] = 0;
  }

  private addToLeft(at: number): void {
    const { left, cells } = this;
    for (let lane = 0; lane < left.length; lane++) left[lane] += cells[at + lane];
  }

  /** Records the split that `left` describes, but for its test, if it is allowed and the best so far. */
  private improves(feature: number): boolean {
    const { left, total, weight, layout, rules, best } = this;
    const leftWeight = weightOf(layout, left, 0);
    if (leftWeight === weight) return false;
    const gain = this.gainOf(left, total, leftWeight, weight);
    const score = Math.max(gain - this.handicap, MIN_CREDIT * gain);
    if (!(score > this.bestScore) || gain < rules.minInfoGain) return false;
    if (Math.min(leftWeight, weight - leftWeight) < rules.minWeight) return false;
    if (rules.minRows > 1) {
      const leftRows = countOf(layout, left);
      if (Math.min(leftRows, countOf(layout, total) - leftRows) < rules.minRows) return false;
    }
    this.bestScore = score;
    best.feature = feature;
    best.gain = gain;
    for (let lane = 0; lane < left.length; lane++) best.left[lane] = left[lane];
    return true;
  }

  private tryThresholds(feature: number, first: number, bins: number): void {
    const { layout, cells } = this;
    this.clearLeft();
    for (let bin = 0, at = first; bin < bins - 1; bin++, at += layout.size) {
      if (weightOf(layout, cells, at) === 0) continue;
      this.addToLeft(at);
      if (this.improves(feature)) this.best.test = bin;
    }
  }

  private tryCategories(feature: number, first: number, bins: number): void {
    const { layout, cells, present, best, total } = this;
    let count = 0;
    for (let bin = 0; bin < bins; bin++)
      if (weightOf(layout, cells, first + bin * layout.size) > 0) present[count++] = bin;
    if (count < 2) return;
    const before = this.bestScore;
    if (count > EXHAUSTIVE_CATEGORIES) this.handicap = chanceGain(this.rules.impurity, layout, total, count);
    // For a number or two classes, the best subset is a prefix of one ranking (Breiman et al., 1984).
    if (layout.classes === 0) this.tryRanking(feature, first, count, 1);
    else if (classesIn(layout, total) === 2) this.tryRanking(feature, first, count, 2 * this.heaviestClasses()[0]);
    else if (count <= EXHAUSTIVE_CATEGORIES) this.trySubsets(feature, first, count);
    else for (const heavy of this.heaviestClasses()) this.tryRanking(feature, first, count, 2 * heavy);
    this.handicap = 0;

    // The test lists the lighter side, so that a category with no rows at this node follows the heavier one.
    if (this.bestScore > before && 2 * weightOf(layout, best.left, 0) > this.weight) {
      const heavier = new Set(best.test as number[]);
      best.test = Array.from(present.subarray(0, count)).filter((bin) => !heavier.has(bin));
      for (let lane = 0; lane < layout.size; lane++) best.left[lane] = total[lane] - best.left[lane];
    }
  }

  private heaviestClasses(): number[] {
    const { total } = this;
    const classes: number[] = [];
    for (let lane = 0; lane < this.layout.classes; lane++) if (total[2 * lane] > 0) classes.push(lane);
    return classes.sort((a, b) => total[2 * b] - total[2 * a]).slice(0, RANKING_CLASSES);
  }

  private trySubsets(feature: number, first: number, count: number): void {
    const { present, layout } = this;
    let chosen = 0;
    for (let subset = 1; subset < 1 << (count - 1); subset++) {
      this.clearLeft();
      for (let at = 0; at < count; at++) if ((subset >> at) & 1) this.addToLeft(first + present[at] * layout.size);
      if (this.improves(feature)) chosen = subset;
    }
    if (chosen > 0) this.best.test = Array.from(present.subarray(0, count)).filter((_, at) => (chosen >> at) & 1);
  }

  /** Ranks the categories by one number of their cells, divided by their weight, and tries each prefix. */
  private tryRanking(feature: number, first: number, count: number, lane: number): void {
    const { present, layout, cells } = this;
    const keys = this.keys.subarray(0, count);
    for (let at = 0; at < count; at++) {
      const cell = first + present[at] * layout.size;
      keys[at] = cells[cell + lane] / weightOf(layout, cells, cell);
    }
    rank(keys);
    this.clearLeft();
    let length = 0;
    for (let at = 0; at < count - 1; at++) {
      this.addToLeft(first + present[keys[at]] * layout.size);
      if (this.improves(feature)) length = at + 1;
    }
    if (length === 0) return;
    const categories: number[] = [];
    for (let at = 0; at < length; at++) categories.push(present[keys[at]]);
    this.best.test = categories;
  }
}
