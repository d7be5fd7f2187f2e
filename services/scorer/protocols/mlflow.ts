import { parse as parseCsv } from 'csv-parse/sync';
import { invalid, messageOf } from '../../../shared/base/errors.ts';
import { validator } from '../../../shared/base/schema/index.ts';
import type { Field } from '../../../shared/model/frame/types.ts';
import { toPredictions } from '../../../shared/model/pipeline/predictions.ts';
import { warningsOf } from '../../../shared/model/pipeline/result.ts';
import type { Scores } from '../../../shared/model/pipeline/types.ts';
import { type Limits, tooLarge } from '../limits.ts';
import type { ServedModel } from '../served-model.ts';
import { bodyText, isObject, parseJson } from './json.ts';
import { type Encoded, mediaType, type Protocol } from './protocol.ts';
import { type NamedColumn, recordsFromColumns, recordsFromPositions, recordsFromTable } from './shapes.ts';

interface Invocation {
  dataframe_split?: { columns?: unknown[]; data: unknown[] };
  dataframe_records?: unknown[];
  instances?: unknown[] | Record<string, unknown>;
  inputs?: unknown[] | Record<string, unknown>;
}

export const invocationSchema = {
  type: 'object',
  properties: {
    dataframe_split: {
      type: 'object',
      required: ['data'],
      properties: { columns: { type: 'array' }, data: { type: 'array' } },
    },
    dataframe_records: { type: 'array' },
    instances: { type: ['array', 'object'] },
    inputs: { type: ['array', 'object'] },
  },
};

const FORMS = Object.keys(invocationSchema.properties) as (keyof Invocation)[];
const checkInvocation = validator<Invocation>(invocationSchema, { subject: 'The body', code: 'invalid_input' });

const ERROR_CODES: Record<number, string> = {
  401: 'UNAUTHENTICATED',
  404: 'RESOURCE_DOES_NOT_EXIST',
  500: 'INTERNAL_ERROR',
  503: 'TEMPORARILY_UNAVAILABLE',
};

const COMMA = 0x2c;

/** A parsed cell costs far more memory than its text, so their number is bounded. */
function checkCellCount(body: Buffer, inputs: readonly Field[], { maxRows }: Limits): void {
  const most = (maxRows + 1) * Math.max(2 * inputs.length, 100);
  let commas = 0;
  for (let at = 0; at < body.length; at++) if (body[at] === COMMA) commas++;
  if (commas > most)
    throw tooLarge('too_many_cells', `The body has more than the limit of ${most} cells. Send fewer rows or columns.`);
}

function fromCsv(body: Buffer, inputs: readonly Field[], limits: Limits): readonly unknown[] {
  checkCellCount(body, inputs, limits);
  const text = bodyText(body);
  let table: string[][];
  try {
    table = parseCsv(text, { to: limits.maxRows + 2, skip_empty_lines: true });
  } catch (error) {
    throw invalid('invalid_input', `The body is not valid CSV: ${messageOf(error).slice(0, 200)}`);
  }
  if (table.length === 0) throw invalid('invalid_input', 'The body is empty; send a header and rows.');
  const rows = table.slice(1).map((cells) => cells.map((cell) => (cell === '' ? null : cell)));
  return recordsFromTable(
    table[0].map((name) => name.trim()),
    rows,
    inputs,
    limits,
  );
}

function columnOf(name: string, values: unknown): NamedColumn {
  return Array.isArray(values)
    ? { name, rows: values.length, at: (row) => values[row] }
    : { name, rows: 1, at: () => values };
}

function fromJson(body: Invocation, inputs: readonly Field[], limits: Limits): readonly unknown[] {
  const given = FORMS.filter((form) => body[form] !== undefined);
  if (given.length !== 1) throw invalid('invalid_input', `The body must hold exactly one of ${FORMS.join(', ')}.`);
  if (body.dataframe_split) {
    const { columns, data } = body.dataframe_split;
    // pandas numbers the columns of a frame that has no names.
    const named = columns?.some((name, position) => name !== position);
    return columns && named
      ? recordsFromTable(columns, data, inputs, limits)
      : recordsFromPositions(data, inputs, limits);
  }
  const rows = body.dataframe_records ?? body.instances ?? body.inputs ?? [];
  if (Array.isArray(rows)) return isObject(rows[0]) ? rows : recordsFromPositions(rows, inputs, limits);
  const columns = inputs.filter(({ name }) => Object.hasOwn(rows, name)).map(({ name }) => columnOf(name, rows[name]));
  return columns.length > 0 ? recordsFromColumns(columns, inputs, limits) : [rows];
}

/** `predictions` holds plain values, as MLflow's own flavours give them; the other keys are ours, and clients pass over them. */
function encode({ name, classes, model }: ServedModel, scores: Scores): Encoded {
  const answers = toPredictions(model, scores);
  const skipped = scores.problems.map(({ row, column, message }) => ({ row, column, message }));
  const body = {
    predictions: answers.map((answer) => answer.prediction),
    probabilities: scores.probability && answers.map((answer) => answer.probability ?? null),
    classes,
    model: name,
    skipped: skipped.length > 0 ? skipped : undefined,
    warnings: warningsOf(scores),
  };
  return { body: JSON.stringify(body) };
}

/** MLflow's `POST /invocations`. */
export const mlflow: Protocol = {
  decode(payload, inputs, limits) {
    const isCsv = mediaType(payload, ['application/json', 'text/csv']) === 'text/csv';
    const records = isCsv
      ? fromCsv(payload.body, inputs, limits)
      : fromJson(checkInvocation(parseJson(payload.body, limits, true)), inputs, limits);
    return { records, encode };
  },
  errorBody: ({ message, details }, status) => ({ error_code: ERROR_CODES[status] ?? 'BAD_REQUEST', message, details }),
};
