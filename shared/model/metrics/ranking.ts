import { ThresholdSweep } from './thresholds.ts';
import type { Costs, Curves, Point, Thresholds } from './types.ts';

/** A drawn curve keeps a point whenever it has moved this far, so it has at most a few hundred. */
const CURVE_STEP = 1 / 200;

function doubled(values: Float64Array): Float64Array<ArrayBuffer> {
  const larger = new Float64Array(values.length * 2);
  larger.set(values);
  return larger;
}

/** The scores of one class's rows: 8 bytes a row, or 16 once some weight is not 1. */
export class ScoreList {
  private scores = new Float64Array(1024);
  private weights: Float64Array | undefined;
  private length = 0;

  add(score: number, weight: number): void {
    if (this.length === this.scores.length) {
      this.scores = doubled(this.scores);
      this.weights &&= doubled(this.weights);
    }
    if (weight !== 1) this.weights ??= new Float64Array(this.scores.length).fill(1);
    if (this.weights) this.weights[this.length] = weight;
    this.scores[this.length++] = score;
  }

  ascending(): { scores: Float64Array; weights?: Float64Array; total: number } {
    const { weights, length } = this;
    const scores = this.scores.subarray(0, length);
    if (!weights) return { scores: scores.sort(), total: length };
    const order = Uint32Array.from(scores.keys()).sort((a, b) => scores[a] - scores[b]);
    const ordered = Float64Array.from(order, (at) => weights[at]);
    const total = ordered.reduceRight((sum, weight) => sum + weight, 0);
    return { scores: Float64Array.from(order, (at) => scores[at]), weights: ordered, total };
  }
}

/** A curve whose area counts every point, while only enough of them to draw it are kept. */
class Curve {
  area = 0;
  private readonly kept: Point[];

  constructor(
    private x: number,
    private y: number,
  ) {
    this.kept = [[x, y]];
  }

  lineTo(x: number, y: number): void {
    this.area += ((x - this.x) * (y + this.y)) / 2;
    // The start of a long stroke is a corner of the curve.
    if (Math.abs(x - this.x) + Math.abs(y - this.y) >= CURVE_STEP) this.keepCurrent();
    this.x = x;
    this.y = y;
    const last = this.kept[this.kept.length - 1];
    if (Math.abs(x - last[0]) + Math.abs(y - last[1]) >= CURVE_STEP) this.keepCurrent();
  }

  points(): Point[] {
    this.keepCurrent();
    return this.kept;
  }

  private keepCurrent(): void {
    const last = this.kept[this.kept.length - 1];
    if (last[0] !== this.x || last[1] !== this.y) this.kept.push([this.x, this.y]);
  }
}

export interface Ranking {
  areaUnderROC: number;
  areaUnderPR: number;
  curves: Curves;
  thresholds: Thresholds;
}

/** Exact areas, as Spark gives with `numBins` 0: equal scores form one point. Undefined unless both classes occur. */
export function rank(negativeScores: ScoreList, positiveScores: ScoreList, costs?: Costs): Ranking | undefined {
  const negatives = negativeScores.ascending();
  const positives = positiveScores.ascending();
  if (negatives.total === 0 || positives.total === 0) return undefined;
  const roc = new Curve(0, 0);
  const sweep = new ThresholdSweep(positives.total, negatives.total, costs);
  let precisionRecall: Curve | undefined;
  let falsePositives = 0;
  let truePositives = 0;
  let n = negatives.scores.length - 1;
  let p = positives.scores.length - 1;
  while (n >= 0 || p >= 0) {
    const cut = Math.max(n >= 0 ? negatives.scores[n] : -Infinity, p >= 0 ? positives.scores[p] : -Infinity);
    for (; n >= 0 && negatives.scores[n] === cut; n--) falsePositives += negatives.weights?.[n] ?? 1;
    for (; p >= 0 && positives.scores[p] === cut; p--) truePositives += positives.weights?.[p] ?? 1;
    sweep.add(cut, truePositives, falsePositives);
    const precision = truePositives / (truePositives + falsePositives);
    roc.lineTo(falsePositives / negatives.total, truePositives / positives.total);
    precisionRecall ??= new Curve(0, precision);
    precisionRecall.lineTo(truePositives / positives.total, precision);
  }
  return (
    precisionRecall && {
      areaUnderROC: roc.area,
      areaUnderPR: precisionRecall.area,
      curves: { roc: roc.points(), precisionRecall: precisionRecall.points() },
      thresholds: sweep.result(),
    }
  );
}
