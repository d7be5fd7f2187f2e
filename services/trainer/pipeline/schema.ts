import { type JsonSchema, objectSchema } from '../../../shared/base/schema/index.ts';
import { nameSchema } from '../../../shared/catalog/schemas.ts';
import { METRIC_NAMES } from '../../../shared/model/metrics/index.ts';
import { dataSettingsSchema } from '../../../shared/table/settings.ts';
import { evaluationSchemas, holdOutSchemas } from '../evaluation/settings.ts';
import { MODEL_SCHEMAS } from '../learners/index.ts';
import { DEFAULTS, TASKS } from './types.ts';

const text = { type: 'string', minLength: 1 };
const expression = { anyOf: [text, { type: 'number' }, { type: 'boolean' }], 'x-expected': 'SQL, as text' };
const names = { type: 'array', items: text, uniqueItems: true };
const values = { type: 'array', minItems: 1, uniqueItems: true };

const about = (description: string, schema: object): JsonSchema => ({ description, ...schema });
const mapOf = (value: object): JsonSchema => ({ type: 'object', propertyNames: text, additionalProperties: value });

const formula = about('In place of label and the lists: `label ~ a + b + a:b`, or `label ~ . - c`.', text);

const features = objectSchema(
  {},
  {
    numeric: about('Columns used as numbers.', names),
    categorical: about('Columns that are indexed and one-hot encoded.', names),
    text: about('Columns that are tokenized and hashed into term counts.', names),
    formula,
    exclude: about('Columns to leave out when the features are chosen from the data.', names),
    scale: about('Divides every numeric feature, or the listed ones, by its standard deviation.', {
      anyOf: [{ type: 'boolean' }, names],
    }),
    numFeatures: about('Hash buckets for each text feature.', {
      type: 'integer',
      minimum: 1,
      maximum: 2 ** 24,
      default: DEFAULTS.numFeatures,
    }),
    handleInvalid: about('`keep` imputes missing numbers and gives unknown categories a slot; `error` refuses both.', {
      enum: ['keep', 'error'],
      default: 'keep',
    }),
  },
);

const split = objectSchema(
  {},
  {
    test: about('The share of rows held out; with `time`, the latest ones.', {
      type: 'number',
      minimum: 0,
      exclusiveMaximum: 1,
      default: DEFAULTS.test,
    }),
    seed: about('Seeds the split, the sample, the search and the model.', { type: 'integer', default: DEFAULTS.seed }),
    by: about('Rows that agree in these columns stay on one side, and in one fold.', { ...names, minItems: 1 }),
    time: about('A date, timestamp or number. Later rows are held out, and folds run forward in time.', text),
    at: about('The first held-out value of `time`.', { anyOf: [text, { type: 'number' }] }),
    ...holdOutSchemas,
  },
);

const range = objectSchema(
  { min: { type: 'number' }, max: { type: 'number' } },
  { log: about('Draws evenly among orders of magnitude.', { type: 'boolean' }) },
);

const tune = objectSchema(
  {},
  {
    folds: about('Cross-validation folds.', { type: 'integer', minimum: 2, maximum: 100, default: DEFAULTS.folds }),
    metric: about('By default areaUnderROC for two classes, f1 for more, and rmse for regression.', {
      enum: METRIC_NAMES,
    }),
    grid: about('Values by model parameter. Every combination is tried.', { ...mapOf(values), minProperties: 1 }),
    random: about('Values or a range by model parameter, to draw from.', {
      ...mapOf({ anyOf: [values, range] }),
      minProperties: 1,
    }),
    trials: about('Draws for a random search.', {
      type: 'integer',
      minimum: 1,
      maximum: 10_000,
      default: DEFAULTS.trials,
    }),
  },
);

const modelSchema: JsonSchema = {
  description: "The model's type and its parameters. By default, boosted-trees.",
  type: 'object',
  required: ['type'],
  discriminator: { propertyName: 'type' },
  oneOf: Object.values(MODEL_SCHEMAS),
};

export const pipelineSchema: JsonSchema = objectSchema(
  {
    name: about('The name that the model is registered under.', nameSchema('model name')),
    data: about('Where the rows are, and how to read them.', dataSettingsSchema),
  },
  {
    $schema: about('For editors; ignored.', text),
    description: about('A note that is kept with each run.', { type: 'string' }),
    where: about('An SQL condition that cuts the raw rows before `prepare`.', text),
    prepare: about('One DuckDB SELECT over the table `data`.', text),
    sample: about('Trains on this share of the prepared rows, or on this many.', {
      anyOf: [
        { type: 'number', exclusiveMinimum: 0, maximum: 1 },
        { type: 'integer', minimum: 2 },
      ],
      'x-expected': 'a share above 0 and up to 1, or a number of rows',
    }),
    derive: about('New columns, in order: row-wise SQL that also runs in the scorer.', mapOf(expression)),
    label: about('What to predict: a column or an SQL expression.', text),
    task: about('By default, what the model or else the label suggests.', { enum: TASKS }),
    weight: about('How much each row counts: a column or an SQL expression.', text),
    baselines: about('Other ways to predict the label, by name, to report beside the model.', mapOf(expression)),
    features: about('What the model learns from. With no list and no formula, they are chosen.', features),
    formula,
    model: modelSchema,
    split: about('How rows are held out for testing.', split),
    tune: about('A search over model parameters, by cross-validation on the training rows.', tune),
    ...evaluationSchemas,
    keep: about('Inputs that are echoed beside each prediction.', names),
  },
);

/** The text of schemas/pipeline.schema.json: the same rules, without the keywords that only shape our messages. */
export function publishedSchema(): string {
  const schema = { $schema: 'http://json-schema.org/draft-07/schema#', title: 'Foresail pipeline', ...pipelineSchema };
  const standard = (key: string, value: unknown): unknown =>
    key === 'x-expected' || key === 'discriminator' ? undefined : value;
  return `${JSON.stringify(schema, standard, 2)}\n`;
}
