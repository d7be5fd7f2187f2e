import {
  BinCounter,
  type BinnedCounts,
  type Binning,
  binCount,
  binLabels,
  defaultPredictionBinning,
  type ModelStats,
  type Profile,
} from '../../shared/model/drift/index.ts';
import type { Column, Frame } from '../../shared/model/frame/types.ts';
import type { Model, Scores } from '../../shared/model/pipeline/types.ts';

/** A tally's figures in a form that can cross threads, be added and be subtracted. */
export interface TallyCounts {
  totals: Record<'rows' | 'skipped' | 'compared' | 'disagreed', number>;
  bins: Float64Array;
  unseen: Map<string, number>;
  /** See `ModelStats.sample`. */
  sample?: number[];
}

const SAMPLE_SIZE = 1000;

function addToSample(sample: number[], values: ArrayLike<number>, count: number): void {
  // Evenly spaced, since a large request may be sorted.
  const step = Math.ceil(count / SAMPLE_SIZE);
  for (let at = 0; at < count; at += step) sample.push(values[at]);
  if (sample.length > 2 * SAMPLE_SIZE) sample.splice(0, sample.length - SAMPLE_SIZE);
}

interface Counted {
  name: string;
  labels: string[];
  expected?: number[];
  start: number;
  counter: BinCounter;
}

export interface TallyOptions {
  countInputs: boolean;
  /** Whether there is a canary to compare with the primary. */
  compared: boolean;
}

/** Counts the rows that one model has scored, in the bins of its training profile. */
export class Tally {
  readonly counts: TallyCounts;
  private readonly inputs: Counted[];
  private readonly prediction: Counted;

  constructor(model: Model, profile: Profile | undefined, { countInputs, compared }: TallyOptions) {
    type Wanted = Binning & { name: string; shares?: number[] };
    const inputs: Wanted[] = countInputs ? (profile?.inputs ?? model.inputs.map(({ name }) => ({ name }))) : [];
    const prediction: Wanted = {
      name: 'prediction',
      ...(profile?.prediction ?? defaultPredictionBinning(model.output)),
    };
    const bins = new Float64Array([...inputs, prediction].reduce((total, binning) => total + binCount(binning), 0));
    this.counts = { totals: { rows: 0, skipped: 0, compared: 0, disagreed: 0 }, bins, unseen: new Map() };
    if (compared && model.output.task === 'regression') this.counts.sample = [];

    let end = 0;
    const count = (wanted: Wanted): Counted => {
      const start = end;
      end += binCount(wanted);
      const counter = new BinCounter(wanted, bins.subarray(start, end));
      return { name: wanted.name, labels: binLabels(wanted), expected: wanted.shares, start, counter };
    };
    this.inputs = inputs.map(count);
    this.prediction = count(prediction);
    if (model.output.task === 'classification') {
      const categories = model.output.classes.slice(0, binCount(prediction) - 2);
      this.prediction.labels = binLabels({ categories });
    }
  }

  /** Gives the function that counts the first rows of `columns`, with their scores. */
  bind(columns: Frame['columns']): (scores: Scores) => void {
    const { totals, unseen, sample } = this.counts;
    const inputs = this.inputs.map(({ name, counter }) => ({ counter, column: columns.get(name) as Column }));
    return (scores) => {
      const { rows } = scores;
      totals.rows += rows;
      totals.skipped += scores.problems.length;
      for (const { counter, column } of inputs) counter.add(column, rows);
      this.prediction.counter.addNumbers(scores.prediction, rows);
      if (sample) addToSample(sample, scores.prediction, rows);
      for (const { column, count } of scores.unseen) unseen.set(column, (unseen.get(column) ?? 0) + count);
    };
  }

  /** Hands over everything counted so far, and starts again from zero. */
  drain(): TallyCounts {
    const drained = structuredClone(this.counts);
    Object.assign(this.counts.totals, { rows: 0, skipped: 0, compared: 0, disagreed: 0 });
    this.counts.bins.fill(0);
    this.counts.unseen.clear();
    this.counts.sample?.splice(0);
    return drained;
  }

  absorb(other: TallyCounts): void {
    const { totals, bins, unseen, sample } = this.counts;
    if (sample && other.sample) addToSample(sample, other.sample, other.sample.length);
    for (const key of Object.keys(totals) as (keyof typeof totals)[]) totals[key] += other.totals[key];
    for (let at = 0; at < bins.length; at++) bins[at] += other.bins[at];
    for (const [column, count] of other.unseen) unseen.set(column, (unseen.get(column) ?? 0) + count);
  }

  /** The binned counts since an earlier copy of `counts`, or since the start. */
  since(earlier?: TallyCounts): Pick<ModelStats, 'inputs' | 'prediction' | 'unseen' | 'sample'> {
    const binned = ({ labels, expected, start, counter }: Counted): BinnedCounts => ({
      bins: labels,
      counts: Array.from(counter.counts, (count, bin) => count - (earlier?.bins[start + bin] ?? 0)),
      expected,
    });
    return {
      inputs: this.inputs.map((input) => ({ name: input.name, ...binned(input) })),
      prediction: binned(this.prediction),
      sample: this.counts.sample?.map((value) => (Number.isNaN(value) ? null : value)),
      unseen: [...this.counts.unseen].map(([name, rows]) => ({ name, rows: rows - (earlier?.unseen.get(name) ?? 0) })),
    };
  }
}
