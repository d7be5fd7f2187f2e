import type { Block, SparseBlock } from '../../../../shared/model/execution/vector.ts';
import type { LookupStage } from '../../../../shared/model/stages/lookup.ts';
import { type Binning, tableOf } from '../trees/binning.ts';
import { type SparseFeature, sparseFeatures } from '../trees/sparse-features.ts';
import { levelsOf, rangesOf, type StoredFeature, sampleRows } from '../trees/stored-features.ts';
import type { FeatureSource } from '../trees/table.ts';
import { thresholdsOf } from '../trees/thresholds.ts';
import type { TrainingSet } from '../types.ts';
import { type Column, categoryColumns } from './category-columns.ts';
import type { CategoryStatistic } from './category-statistics.ts';
import type { Target } from './target.ts';

/** Of a sparse block, trees see the commonest positions, among those with a few rows. */
export const SPARSE = { max: 2000, minRows: 3, bins: 16 };

type Source = FeatureSource & Pick<Column, 'tests'>;

export interface Features extends Binning {
  sources: Source[];
  statistics: CategoryStatistic[];
  /** The numbers that the model works out from categories. They follow the other inputs of its trees. */
  lookups: LookupStage['tables'];
}

/** The columns of a block that vary, if only by being missing. */
function numberColumns({ values, width }: Block, data: TrainingSet, sample: Int32Array, maxBins: number): Column[] {
  const [least, greatest] = rangesOf(values, width, data);
  const seen = new Float64Array(sample.length + 2);
  const weights = new Float64Array(sample.length + 2);
  return Array.from(least).flatMap((_, column) => {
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

function commonPositions(block: SparseBlock, data: TrainingSet, maxBins: number): SparseFeature[] {
  return sparseFeatures(block, data, Math.min(maxBins, SPARSE.bins))
    .filter(({ entries }) => entries >= SPARSE.minRows)
    .sort((a, b) => b.entries - a.entries)
    .slice(0, SPARSE.max)
    .sort((a, b) => a.position - b.position);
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
        const { table, statistic } = column;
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
