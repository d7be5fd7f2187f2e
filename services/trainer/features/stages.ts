import type { NumberColumn, StringColumn } from '../../../shared/model/frame/types.ts';
import type { Stage } from '../../../shared/model/stages/index.ts';
import type { Dataset } from '../data/dataset.ts';
import type { ValueColumn } from '../data/order.ts';
import { type RowList, thinRows } from '../data/rows.ts';
import { isLinear } from '../learners/index.ts';
import { DEFAULTS } from '../pipeline/types.ts';
import type { Factor, Term } from '../plan/terms.ts';
import { categoriesOf, summarize } from './statistics.ts';
import { vocabularyOf, wordStages } from './words.ts';

/** The vector that the learner reads. The `#` keeps made-up names apart from users' own. */
export const FEATURES = '#features';

/** Enough rows to find the commonest words. */
const VOCABULARY_ROWS = 50_000;

const PART_NAMES = ['imputer', 'indexer', 'encoder', 'text', 'scaler'] as const;
type PartName = (typeof PART_NAMES)[number];

export interface FeatureStages {
  parts: { name: string; stages: Stage[] }[];
  /** Interactions and the assembler, which go into the model's own part. */
  joining: Stage[];
  /** The column that holds each of the plan's terms. */
  termColumns: string[];
  /** Columns with no value in any of the rows, as a long lag has in a short history. They come out constant. */
  empty: string[];
}

/** Fits each stage the first time that a term asks for its output. */
class StageFitter {
  readonly parts: Record<PartName, Stage[]> = { imputer: [], indexer: [], encoder: [], text: [], scaler: [] };
  readonly empty = new Set<string>();
  private readonly numbers = new Map<string, string>();
  private readonly categoryCounts = new Map<string, number>();
  private readonly encoded = new Set<string>();
  private readonly invalid: 'keep' | 'error';
  /** `boosted-trees` learns where missing numbers belong, and takes words in place of hashes. */
  private readonly boosted: boolean;

  constructor(
    private readonly data: Dataset,
    private readonly rows: RowList,
  ) {
    this.invalid = data.pipeline.features.handleInvalid ?? 'keep';
    this.boosted = data.pipeline.model.type === 'boosted-trees';
  }

  outputOf({ column, kind }: Factor, term: Term, dropLast: boolean): string {
    if (kind === 'categorical') return this.oneHot(column.name, dropLast);
    if (kind === 'text') return this.text(column.name);
    const unfilled = this.boosted && this.invalid === 'keep' && term.factors.length === 1;
    // The assembler's output would hide a column of the same name.
    if (unfilled && column.name !== FEATURES) return this.unfilled(column.name);
    const output = this.numbers.get(column.name) ?? this.number(column.name);
    this.numbers.set(column.name, output);
    return output;
  }

  private unfilled(input: string): string {
    const { values } = this.data.features.columns.get(input) as NumberColumn;
    if (this.rows.every((row) => Number.isNaN(values[row]))) this.empty.add(input);
    return input;
  }

  private number(input: string): string {
    const { median, deviation } = summarize((this.data.features.columns.get(input) as NumberColumn).values, this.rows);
    if (Number.isNaN(median)) this.empty.add(input);
    const output = `${input}#imputed`;
    this.parts.imputer.push({ type: 'imputer', input, output, ...(this.invalid === 'keep' && { value: median || 0 }) });
    if (!this.data.plan.scaled.has(input)) return output;
    const factor = [deviation > 0 ? 1 / deviation : 0];
    this.parts.scaler.push({ type: 'scaler', input: output, output: `${input}#scaled`, factor });
    return `${input}#scaled`;
  }

  private index(input: string): number {
    const labels = categoriesOf(this.data.features.columns.get(input) as ValueColumn, this.rows);
    if (labels.length === 0) this.empty.add(input);
    this.parts.indexer.push({ type: 'indexer', input, output: `${input}#index`, labels, invalid: this.invalid });
    return labels.length + (this.invalid === 'keep' ? 1 : 0);
  }

  private oneHot(name: string, dropLast: boolean): string {
    const categories = this.categoryCounts.get(name) ?? this.index(name);
    this.categoryCounts.set(name, categories);
    const output = `${name}#${dropLast ? 'contrasts' : 'encoded'}`;
    if (this.encoded.has(output)) return output;
    this.encoded.add(output);
    const width = dropLast ? Math.max(1, categories - 1) : categories;
    this.parts.encoder.push({ type: 'encoder', input: `${name}#index`, output, categories, width, invalid: 'error' });
    return output;
  }

  private text(input: string): string {
    if (!this.boosted || this.invalid === 'error' || this.data.pipeline.features.numFeatures) return this.hashed(input);
    const { values } = this.data.features.columns.get(input) as StringColumn;
    const vocabulary = vocabularyOf(Array.from(thinRows(this.rows, VOCABULARY_ROWS), (row) => values[row]));
    // A vector needs a position, and no text holds the empty word.
    this.parts.text.push(...wordStages(input, `${input}#words`, vocabulary.length > 0 ? vocabulary : ['']));
    return `${input}#words`;
  }

  private hashed(input: string): string {
    const [tokens, output] = [`${input}#tokens`, `${input}#hashed`];
    const size = this.data.pipeline.features.numFeatures ?? DEFAULTS.numFeatures;
    this.parts.text.push(
      { type: 'tokenizer', input, output: tokens, invalid: this.invalid },
      { type: 'hashing', input: tokens, output, size, binary: false, hash: 'murmur3' },
    );
    return output;
  }
}

/**
 * The terms whose last category is left as a linear model's reference level, as Spark leaves it. Without an intercept
 * the first keeps all of its own. Listed features that have a slot for unknown values keep it, and so do trees.
 */
export function referenceCoded({ pipeline, plan }: Pick<Dataset, 'pipeline' | 'plan'>): Term[] {
  const { model, features } = pipeline;
  if (!isLinear(model.type)) return [];
  if (features.formula === undefined && features.handleInvalid !== 'error') return [];
  const categorical = plan.terms.filter(({ factors }) => factors.length === 1 && factors[0].kind === 'categorical');
  return (model.fitIntercept ?? plan.intercept) ? categorical : categorical.slice(1);
}

/** Fits every stage between `derive` and the learner, looking at `rows` alone. */
export function fitFeatureStages(data: Dataset, rows: RowList): FeatureStages {
  const fitter = new StageFitter(data, rows);
  const dropping = new Set(referenceCoded(data));
  const joining: Stage[] = [];
  const termColumns = data.plan.terms.map((term) => {
    const inputs = term.factors.map((factor) => fitter.outputOf(factor, term, dropping.has(term)));
    if (inputs.length === 1) return inputs[0];
    joining.push({ type: 'interaction', inputs, output: `${term.name}#product` });
    return `${term.name}#product`;
  });
  // A number that is still missing here is meant to reach the learner.
  joining.push({ type: 'assembler', inputs: termColumns, output: FEATURES, invalid: 'keep' });
  const parts = PART_NAMES.map((name) => ({ name, stages: fitter.parts[name] }));
  return { parts, joining, termColumns, empty: [...fitter.empty] };
}
