import { invalid } from '../../base/errors.ts';
import type { Scope } from '../execution/stage.ts';
import type { InputSpelling } from '../frame/spelling.ts';
import type { Field } from '../frame/types.ts';
import { denseView } from '../stages/dense.ts';
import type { Stage } from '../stages/index.ts';
import { categoriesByValue } from './categories.ts';
import { compileTransform } from './transform.ts';
import type { Model, ModelOutput } from './types.ts';

export interface ModelSpec {
  inputs: readonly Field[];
  stages: readonly Stage[];
  output: ModelOutput;
  keep?: readonly string[];
  spellings?: Model['spellings'];
}

/** The columns that hold a model's answer. */
export function outputColumns(output: ModelOutput): string[] {
  const probability = output.task === 'classification' ? output.probability : undefined;
  return probability === undefined ? [output.prediction] : [output.prediction, probability];
}

/** Copies a chunk of one output column to its place in the result, failing any row that `valid` refuses. */
function collector(
  scope: Scope,
  name: string,
  width: number,
  valid: (value: number) => boolean,
): (into: Float64Array, start: number, rows: number) => void {
  const vector = scope.vector(name);
  if (vector.size !== width) {
    throw invalid('stages_do_not_fit', `The output "${name}" holds ${vector.size} numbers where ${width} are needed.`);
  }
  const { values, refresh } = denseView(vector);
  return (into, start, rows) => {
    refresh(rows);
    for (let at = 0; at < rows * width; at++) {
      into[start * width + at] = values[at];
      if (!valid(values[at]))
        scope.report.fail(Math.floor(at / width), undefined, `the model gives ${values[at]} for this row`);
    }
  };
}

function spellingsOf({ inputs, stages, spellings }: ModelSpec): Model['spellings'] {
  const entries = inputs.map(({ name, type, infinite }): [string, InputSpelling] => {
    const categories = type === 'string' ? categoriesByValue(name, stages) : undefined;
    return [name, { ...spellings?.get(name), infinite, categories }];
  });
  return new Map(entries);
}

export function compileModel(spec: ModelSpec): Model {
  const { inputs, stages, output, keep = [] } = spec;
  const transform = compileTransform(inputs, stages);
  const classes = output.task === 'classification' ? output.classes.length : 0;
  const isClass = (value: number): boolean => Number.isInteger(value) && value >= 0 && value < classes;
  const [predictionName, probabilityName] = outputColumns(output);
  const collectPrediction = collector(
    transform.scope,
    predictionName,
    1,
    output.task === 'classification' ? isClass : Number.isFinite,
  );
  const collectProbability =
    probabilityName === undefined ? undefined : collector(transform.scope, probabilityName, classes, Number.isFinite);

  const bind: Model['bind'] = (columns, onProblem) => {
    const run = transform.bind(columns, onProblem);
    return (rows, known) => {
      const prediction = new Float64Array(rows);
      const probability = collectProbability && new Float64Array(rows * classes);
      const collect = (start: number, count: number): void => {
        collectPrediction(prediction, start, count);
        if (probability) collectProbability(probability, start, count);
      };
      const { problems, unseen } = run(rows, collect, known);
      for (const { row } of problems) {
        prediction[row] = Number.NaN;
        probability?.fill(Number.NaN, row * classes, (row + 1) * classes);
      }
      return { rows, prediction, probability, problems, unseen, warnings: undefined };
    };
  };

  return {
    inputs,
    spellings: spellingsOf(spec),
    keep,
    output,
    bind,
    score: (frame, known) => bind(frame.columns)(frame.rows, known),
  };
}
