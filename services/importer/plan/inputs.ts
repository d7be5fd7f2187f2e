import { invalid } from '../../../shared/base/errors.ts';
import { didYouMean } from '../../../shared/base/suggest.ts';
import type { Field } from '../../../shared/model/frame/types.ts';
import type { AssemblerStage } from '../../../shared/model/stages/specs.ts';
import { MAX_INPUT_SIZE } from '../limits.ts';
import { tooLarge } from '../problems.ts';
import type { Builder } from './builder.ts';
import { expectSize, sizeOf } from './column.ts';

export function checkColumnNames(columns: readonly string[], size: number, others: readonly string[] = []): void {
  if (columns.length !== size) {
    throw invalid(
      'invalid_columns',
      `--columns names ${columns.length} columns, but the model takes ${size} features.`,
    );
  }
  const seen = new Set(others);
  for (const name of columns) {
    if (seen.has(name))
      throw invalid('invalid_columns', `Two inputs would be named "${name}". Rename one with --columns.`);
    seen.add(name);
  }
}

export function checkInputSize(name: string, size: number): void {
  if (size <= MAX_INPUT_SIZE) return;
  throw tooLarge(`The input "${name}" would hold ${size} numbers per row; the limit is ${MAX_INPUT_SIZE}.`);
}

/** Refuses a stated type for something that is no input, which is most likely a slip. */
export function checkStatedInputs(stated: readonly Field[], inputs: readonly Field[]): void {
  const names = inputs.map(({ name }) => name);
  const stray = stated.find(({ name }) => !names.includes(name));
  if (!stray) return;
  throw invalid('unknown_input', `The prediction needs no input "${stray.name}".${didYouMean(stray.name, names)}`);
}

function fieldsOf(builder: Builder): Field[] {
  return [...builder.inputs.values()].map((column) => {
    const size = sizeOf(column);
    const { name, type = 'double', infinite } = column;
    checkInputSize(name, size);
    const field: Field = type === 'vector' ? { name, type, size } : { name, type };
    return infinite && ['double', 'float', 'vector'].includes(type) ? { ...field, infinite } : field;
  });
}

/** The pipeline's inputs. With `columns`, those stand in for its one vector input, which `assembler` then makes. */
export function settleInputs(
  builder: Builder,
  columns?: readonly string[],
): { inputs: Field[]; assembler?: AssemblerStage } {
  if (!columns) return { inputs: fieldsOf(builder) };
  const vectors = [...builder.inputs.values()].filter(({ type }) => type === 'vector');
  if (vectors.length !== 1) {
    const inputs = [...builder.inputs.keys()].join(', ');
    throw invalid(
      'invalid_columns',
      `--columns is for a model with one vector input. This one has ${vectors.length}, among: ${inputs}.`,
    );
  }
  const [vector] = vectors;
  if (vector.extents[0].width === undefined) expectSize(vector, columns.length);
  checkColumnNames(
    columns,
    sizeOf(vector),
    builder
      .known()
      .map(({ name }) => name)
      .filter((name) => name !== vector.name),
  );
  const named = columns.map(
    (name): Field => (name !== vector.name && builder.stated.get(name)) || { name, type: 'double' },
  );
  return {
    inputs: fieldsOf(builder).flatMap((field) => (field.name === vector.name ? named : field)),
    assembler: { type: 'assembler', inputs: [...columns], output: vector.name, invalid: 'keep' },
  };
}
