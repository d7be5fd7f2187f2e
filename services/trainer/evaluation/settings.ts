// The pipeline file's settings for evaluation, and what can be checked of them without the data.
import { type JsonSchema, objectSchema } from '../../../shared/base/schema/index.ts';
import type { Scalar } from '../../../shared/model/frame/types.ts';
import type { Costs } from '../../../shared/model/metrics/index.ts';
import type { Pipeline } from '../pipeline/types.ts';

export interface EvaluationSettings {
  positive?: Scalar;
  classWeights?: 'balanced' | Record<string, number>;
  costs?: Costs;
  learningCurve?: boolean;
}

export interface HoldOutSettings {
  stratify?: boolean;
  testData?: string;
}

const aboveZero = { type: 'number', exclusiveMinimum: 0 };

export const evaluationSchemas: Record<keyof EvaluationSettings, JsonSchema> = {
  positive: {
    description: 'The one of two classes that precision, recall and thresholds describe. By default the second.',
    anyOf: [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }],
    'x-expected': 'one of the classes',
  },
  classWeights: {
    description: 'How much each class counts in the fit. Unlike `weight`, it does not enter the metrics.',
    anyOf: [{ const: 'balanced' }, { type: 'object', additionalProperties: aboveZero, minProperties: 1 }],
    'x-expected': 'balanced, or a weight above 0 by class, such as {fraud: 20}',
  },
  costs: {
    description: 'What each kind of mistake costs. The report gives the threshold with the least cost.',
    ...objectSchema({ falsePositive: aboveZero, falseNegative: aboveZero }),
  },
  learningCurve: {
    description: 'Whether to refit on parts of the rows for a learning curve. By default, unless the model is boosted.',
    type: 'boolean',
  },
};

export const holdOutSchemas: Record<keyof HoldOutSettings, JsonSchema> = {
  stratify: {
    description: "Gives each class, or each tenth of a regression's labels, the same share of every side and fold.",
    type: 'boolean',
  },
  testData: {
    description: 'Files to test on, read and prepared as `data` is. All of `data` is then trained on.',
    type: 'string',
    minLength: 1,
  },
};

/** Why the settings contradict each other, if they do. */
export function holdOutFault({ split = {} }: Pipeline): string | undefined {
  const [cut] = (['test', 'at'] as const).filter((key) => split[key] !== undefined);
  if (split.testData !== undefined && cut) return `"split" takes "testData" or "${cut}", not both.`;
  const [order] = (['by', 'time'] as const).filter((key) => split[key] !== undefined);
  return split.stratify && order ? `"split" takes "stratify" or "${order}", not both.` : undefined;
}
