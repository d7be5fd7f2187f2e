import { hitRates } from './confusion.ts';
import type { Costs, ThresholdMetrics, Thresholds } from './types.ts';

const TABLE_STEPS = 20;
const MAX_DIGITS = 15;

/** The rows whose score is at least `score`. `below` is the next lower score, once it is known. */
interface Cut {
  score: number;
  below: number;
  truePositives: number;
  falsePositives: number;
}

/** The number with the fewest digits that selects the same rows as the cut, so that it can be copied as printed. */
function shortestThreshold({ score, below }: Cut): number {
  // The cut that selects no row has no score of its own.
  const top = Math.min(score, below < 1 ? 1 : 2);
  for (let digits = 1; digits <= MAX_DIGITS; digits++) {
    const rounded = Number(((top + Math.max(below, 0)) / 2).toPrecision(digits));
    if (rounded > below && rounded <= top) return rounded;
  }
  return top;
}

/** Finds the best thresholds in one pass over the distinct scores, which must come highest first. */
export class ThresholdSweep {
  private last: Cut = { score: Number.POSITIVE_INFINITY, below: -1, truePositives: 0, falsePositives: 0 };
  private bestF1 = this.last;
  private leastCost = this.last;
  private readonly table: ThresholdMetrics[] = [];

  constructor(
    private readonly positives: number,
    private readonly negatives: number,
    private readonly costs?: Costs,
  ) {}

  /** The counts are of all rows with this score or a higher one. */
  add(score: number, truePositives: number, falsePositives: number): void {
    this.fillTableAbove(score);
    this.last.below = score;
    this.last = { score, below: -1, truePositives, falsePositives };
    if (this.f1(this.last) > this.f1(this.bestF1)) this.bestF1 = this.last;
    if (this.costs && this.cost(this.last, this.costs) < this.cost(this.leastCost, this.costs))
      this.leastCost = this.last;
  }

  result(): Thresholds {
    this.fillTableAbove(0);
    const { costs } = this;
    const at = (cut: Cut): ThresholdMetrics => this.measure(shortestThreshold(cut), cut);
    return {
      table: this.table.toReversed(),
      bestF1: at(this.bestF1),
      ...(costs && { leastCost: at(this.leastCost), costs }),
    };
  }

  private fillTableAbove(score: number): void {
    for (let step = TABLE_STEPS - 1 - this.table.length; step > 0 && step / TABLE_STEPS > score; step--)
      this.table.push(this.measure(step / TABLE_STEPS, this.last));
  }

  private f1({ truePositives, falsePositives }: Cut): number {
    return (2 * truePositives) / (this.positives + truePositives + falsePositives);
  }

  private cost({ truePositives, falsePositives }: Cut, costs: Costs): number {
    const total = falsePositives * costs.falsePositive + (this.positives - truePositives) * costs.falseNegative;
    return total / (this.positives + this.negatives);
  }

  private measure(threshold: number, cut: Cut): ThresholdMetrics {
    const { truePositives, falsePositives } = cut;
    return {
      threshold,
      ...hitRates(truePositives, this.positives, truePositives + falsePositives),
      truePositives,
      falsePositives,
      falseNegatives: this.positives - truePositives,
      trueNegatives: this.negatives - falsePositives,
      ...(this.costs && { cost: this.cost(cut, this.costs) }),
    };
  }
}
