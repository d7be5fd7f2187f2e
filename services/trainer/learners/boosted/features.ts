import type { Block, SparseBlock } from '../../../../shared/model/execution/vector.ts';
import type { LookupStage } from '../../../../shared/model/stages/lookup.ts';
import { classWeights } from '../check.ts';
import { type Binning, tableOf } from '../trees/binning.ts';
import { type SparseFeature, sparseFeatures } from '../trees/sparse-features.ts';
import { rangesOf, type StoredFeature, sampleRows } from '../trees/stored-features.ts';
import { type FeatureSource, sharedArray } from '../trees/table.ts';
import { binOf, thresholdsOf } from '../trees/thresholds.ts';
import type { TrainingSet } from '../types.ts';
import { type CategoryColumn, type CategoryStatistic, fitStatistic, scoringBins } from './category-statistics.ts';
import type { Target } from './target.ts';

/** Splits name only the commonest categories, and only those with a few rows. The others share bin 0. */
const NAMED = { max: 255, minRows: 5 };

/** From how many categories on a column also gives its mean label, and how common each category is. */
const MIN_LEVELS = { mean: 4, count: 32 };

/** With more classes than this, only the heaviest have their share in each category worked out. */
export const MAX_STATISTICS = 6;

const COUNT_BINS = 15;

/** Of a sparse block, trees see the commonest positions, among those with a few rows. */
export const SPARSE = { max: 2000, minRows: 3, bins: 16 };

/** Bin 0 of a stored feature is for missing numbers, or for the categories that no split names. */
export interface Source extends FeatureSource {
  /** What a split on each bin tests in the scoring stage: the end of an interval, or a category. */
  tests: ArrayLike<number>;
}

export interface Features extends Binning {
  sources: Source[];
  statistics: CategoryStatistic[];
  /** The numbers that the model works out from categories. They follow the other inputs of its trees. */
  lookups: LookupStage['tables'];
}

type Column = StoredFeature & Pick<Source, 'tests'>;

/** A column that stands for a lookup table. */
type Derived = Column & { table: number[]; statistic?: Omit<CategoryStatistic, 'feature'> };

const ascending = (count: number): number[] => Array.from({ length: count }, (_, at) => at);

/** The columns of a block that vary, if only by being missing. */
function numberColumns({ values, width }: Block, data: TrainingSet, sample: Int32Array, maxBins: number): Column[] {
  const [least, greatest] = rangesOf(values, width, data);
  const seen = new Float64Array(sample.length + 2);
  const weights = new Float64Array(sample.length + 2);
  return ascending(width).flatMap((column) => {
    // The extremes join the sample with no weight, so that a flag too rare to be sampled still gets its threshold.
    seen.set([least[column], greatest[column]]);
    let count = 2;
    for (const row of sample) {
      seen[count] = values[row * width + column];
      weights[count] = data.weights ? data.weights[row] : 1;
      if (!Number.isNaN(seen[count])) count++;
    }
    if (least[column] > greatest[column] || (least[column] === greatest[column] && count === seen.length)) return [];
    const thresholds = thresholdsOf(seen.subarray(0, count), weights.subarray(0, count), maxBins);
    const tests = [Number.NaN, ...thresholds, Number.MAX_VALUE];
    return [{ values, stride: width, column, thresholds, missingBin: true, bins: tests.length, tests }];
  });
}

/** A row is binned by how many others share its category, since a row that is scored is not in the count either. */
function countColumn({ indices }: CategoryColumn, counts: Float64Array): Derived {
  const thresholds = thresholdsOf(
    counts.map((count) => Math.max(0, count - 1)),
    counts,
    COUNT_BINS,
  );
  const values = Float64Array.from(indices, (category) => counts[category] - 1);
  const bins = thresholds.length + 2;
  const table = Array.from(counts, (count) => 1 + binOf(thresholds, count));
  return { values, stride: 1, column: 0, thresholds, missingBin: true, bins, tests: ascending(bins), table };
}

function statisticColumns(column: CategoryColumn, data: TrainingSet, target: Target, zeros: Float64Array): Derived[] {
  const totals = data.classes ? classWeights(data) : [];
  const heaviest = ascending(totals.length).sort((a, b) => totals[b] - totals[a]);
  const classes = data.classes ? heaviest.slice(0, data.classes === 2 ? 1 : MAX_STATISTICS) : [undefined];
  return classes.map((ofClass) => {
    const statistic = fitStatistic(column, target, ofClass);
    const { thresholds } = statistic;
    const bins = thresholds.length + 2;
    const table = scoringBins(statistic, target);
    // Each fit writes its own bins over these.
    return { values: zeros, stride: 0, column: 0, thresholds, bins, tests: ascending(bins), table, statistic };
  });
}

function categoryColumns(block: Block, levels: number, data: TrainingSet, target: Target): (Column | Derived)[] {
  const indices = sharedArray(Int32Array, data.rows);
  const counts = new Float64Array(levels);
  for (let row = 0; row < data.rows; row++) {
    indices[row] = Math.min(block.values[row], levels - 1);
    counts[indices[row]] += Number(target.weights[row] > 0);
  }
  const present = ascending(levels).filter((category) => counts[category] > 0);
  if (present.length < 2) return [];
  const minRows = present.length < MIN_LEVELS.mean ? 1 : NAMED.minRows;
  const common = present.filter((category) => counts[category] >= minRows).sort((a, b) => counts[b] - counts[a]);
  const tests = [Number.NaN, ...common.slice(0, NAMED.max)];
  const binOfCategory = new Uint8Array(levels);
  for (let bin = 1; bin < tests.length; bin++) binOfCategory[tests[bin]] = bin;
  const values = Float64Array.from(indices, (category) => binOfCategory[category]);
  const column = { indices, levels, present: present.length };
  // Where no category repeats, no row has anything to learn from another.
  const repeats = present.length < target.totalWeight;
  const columns: Column[] = [
    { values, stride: 1, column: 0, bins: tests.length, tests },
    ...(repeats && present.length >= MIN_LEVELS.mean
      ? statisticColumns(column, data, target, new Float64Array(1))
      : []),
    ...(repeats && present.length >= MIN_LEVELS.count ? [countColumn(column, counts)] : []),
  ];
  return columns.filter(({ bins, thresholds }) => (thresholds ? thresholds.length > 0 : bins > 1));
}

function commonPositions(block: SparseBlock, data: TrainingSet, maxBins: number): SparseFeature[] {
  return sparseFeatures(block, data, Math.min(maxBins, SPARSE.bins))
    .filter(({ entries }) => entries >= SPARSE.minRows)
    .sort((a, b) => b.entries - a.entries)
    .slice(0, SPARSE.max)
    .sort((a, b) => a.position - b.position);
}

/** How many categories a block has. Undefined for numbers. */
export function levelsOf(block: Block): number | undefined {
  return block.kind === 'one-hot' ? block.width + 1 : block.kind === 'scalar' ? block.categories : undefined;
}

/** Reduces the training set to bins, and adds the numbers that are worked out from categories. */
export function featuresOf(data: TrainingSet, target: Target, maxBins: number, seed: number): Features {
  const sample = sampleRows(data, maxBins, seed);
  const inputsOf = (block: Block): number => (block.kind === 'one-hot' ? 1 : block.width);
  const given = data.features.reduce((sum, block) => sum + inputsOf(block), 0);
  const stored: (StoredFeature & Source)[] = [];
  const sparse: { block: SparseBlock; features: SparseFeature[] }[] = [];
  const sparseSources: Source[] = [];
  const statistics: CategoryStatistic[] = [];
  const lookups: Features['lookups'] = [];
  let first = 0;
  for (const [index, block] of data.features.entries()) {
    if (block.kind === 'sparse') {
      const features = commonPositions(block, data, maxBins);
      sparse.push({ block, features });
      for (const { position, thresholds: tests } of features) {
        sparseSources.push({ input: first + position, block: index, column: 0, bins: tests.length + 1, tests });
      }
    } else {
      const levels = levelsOf(block);
      const columns = levels
        ? categoryColumns(block, levels, data, target)
        : numberColumns(block, data, sample, maxBins);
      for (const column of columns) {
        const { table, statistic } = column as Partial<Derived>;
        if (statistic) statistics.push({ ...statistic, feature: stored.length });
        const input = table ? given + lookups.push({ block: index, values: table }) - 1 : first + column.column;
        stored.push({ ...column, input, block: index });
      }
    }
    first += inputsOf(block);
  }
  const table = tableOf(data.rows, stored, sparse);
  const sources = [...stored, ...sparseSources].map(({ input, block, column, bins, tests }) => ({
    input,
    block,
    column,
    bins,
    tests,
  }));
  return { table, sources, inputs: given + lookups.length, statistics, lookups };
}
