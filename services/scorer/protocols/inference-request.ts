import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import { validator } from '../../../shared/base/schema/index.ts';
import { nameFinder } from '../../../shared/model/frame/names.ts';
import type { Field } from '../../../shared/model/frame/types.ts';
import { checkRowCount, type Limits, tooLarge } from '../limits.ts';
import { isObject, parseJson } from './json.ts';
import type { Decoded, Payload } from './protocol.ts';
import { flatWidth, keptFields, recordsFromColumns, recordsFromPositions } from './shapes.ts';
import { badTensor, DATATYPES, type Datatype, readTensorBytes } from './tensor-bytes.ts';

interface RequestTensor {
  name: string;
  shape: unknown[];
  datatype: Datatype;
  data?: unknown[] | null;
  parameters?: { binary_data_size?: number } | null;
}

export interface InferenceRequest {
  id?: string | null;
  parameters?: { binary_data_output?: boolean } | null;
  inputs: RequestTensor[];
  outputs?: { name: string; parameters?: { binary_data?: boolean } | null }[] | null;
}

interface Tensor {
  name: string;
  rows: number;
  /** Elements in a row. */
  width: number;
  rank: number;
  element(index: number): unknown;
}

const MAX_TENSORS = 10_000;

const parameters = (name: string, schema: object): object => ({
  type: ['object', 'null'],
  properties: { [name]: schema },
});

export const inferenceRequestSchema = {
  type: 'object',
  required: ['inputs'],
  properties: {
    id: { type: ['string', 'null'], maxLength: 1024 },
    parameters: parameters('binary_data_output', { type: 'boolean' }),
    inputs: {
      type: 'array',
      minItems: 1,
      items: {
        type: 'object',
        required: ['name', 'shape', 'datatype'],
        properties: {
          name: { type: 'string' },
          shape: { type: 'array', minItems: 1, maxItems: 2 },
          datatype: { enum: DATATYPES },
          data: { type: ['array', 'null'] },
          parameters: parameters('binary_data_size', { type: 'integer', minimum: 0 }),
        },
      },
    },
    outputs: {
      type: ['array', 'null'],
      items: {
        type: 'object',
        required: ['name'],
        properties: { name: { type: 'string' }, parameters: parameters('binary_data', { type: 'boolean' }) },
      },
    },
  },
};

const checkRequest = validator<InferenceRequest>(inferenceRequestSchema, {
  subject: 'The request',
  code: 'invalid_input',
});

/** Splits a body into its JSON and the binary tensors that follow it. */
function split({ body, jsonLength }: Payload, limits: Limits): { request: InferenceRequest; binary: Buffer } {
  const length = jsonLength === undefined ? body.length : /^\d+$/.test(jsonLength) ? Number(jsonLength) : Number.NaN;
  if (!(length <= body.length)) {
    throw invalid(
      'invalid_input',
      `Inference-Header-Content-Length is ${quoteValue(jsonLength)}, and the body has ${body.length} bytes.`,
    );
  }
  const json = parseJson(body.subarray(0, length), limits, true);
  if (isObject(json) && [json.inputs, json.outputs].some((list) => Array.isArray(list) && list.length > MAX_TENSORS)) {
    throw tooLarge('too_many_tensors', `The request names more than the limit of ${MAX_TENSORS} tensors.`);
  }
  return { request: checkRequest(json), binary: body.subarray(length) };
}

/** A tensor has no null, so empty text is its missing value, like an empty cell. */
function emptyAsMissing(value: unknown): unknown {
  return value === '' ? null : value;
}

function readTensors(request: InferenceRequest, binary: Buffer, limits: Limits): Tensor[] {
  let offset = 0;
  const tensors = request.inputs.map(({ name, shape, datatype, data, parameters: given }): Tensor => {
    if (!shape.every((size) => Number.isInteger(size) && (size as number) >= 0))
      throw badTensor(name, 'has a shape that is not whole numbers');
    const [rows, width = 1] = shape as number[];
    checkRowCount(rows, limits);
    const size = given?.binary_data_size;
    let element: Tensor['element'];
    if (size !== undefined) {
      if (offset + size > binary.length) throw badTensor(name, 'runs past the end of the body');
      element = readTensorBytes(name, datatype, binary.subarray(offset, offset + size), rows * width);
      offset += size;
    } else {
      const flat = Array.isArray(data?.[0]) ? data.flat() : (data ?? []);
      const ragged = Array.isArray(data?.[0]) && data.some((row) => !Array.isArray(row) || row.length !== width);
      if (ragged || flat.length !== rows * width)
        throw badTensor(name, `does not have the shape [${shape}] that it states`);
      element = (index) => flat[index];
    }
    const read = element;
    return {
      name,
      rows,
      width,
      rank: shape.length,
      element: datatype === 'BYTES' ? (index) => emptyAsMissing(read(index)) : read,
    };
  });
  if (offset < binary.length)
    throw invalid('invalid_input', `The body has ${binary.length - offset} bytes that no tensor claims.`);
  return tensors;
}

function rowOf({ width, element }: Tensor, row: number): unknown[] {
  return Array.from({ length: width }, (_, at) => element(row * width + at));
}

/** One tensor for each input, by name; or a single 2-D tensor that holds all inputs, in order. */
function toRecords(
  tensors: Tensor[],
  inputs: readonly Field[],
  limits: Limits,
  keep: readonly string[] = [],
): readonly unknown[] {
  const names = tensors.map(({ name }) => name);
  const find = nameFinder(inputs, names);
  const fields = new Map(inputs.map((field) => [names[find(field)], field]));
  const [only] = tensors;
  if (tensors.length === 1 && !fields.has(only.name) && (only.rank === 2 || flatWidth(inputs) === 1)) {
    if (only.width !== flatWidth(inputs))
      throw badTensor(only.name, `has ${only.width} columns, and the model takes ${flatWidth(inputs)}`);
    return recordsFromPositions(
      Array.from({ length: only.rows }, (_, row) => rowOf(only, row)),
      inputs,
      limits,
    );
  }
  const columns = tensors.map((tensor) => {
    const { name, rows, width } = tensor;
    const field = fields.get(name);
    if (field && field.type !== 'tokens' && width !== (field.size ?? 1))
      throw badTensor(name, `has ${width} columns, and the model takes ${field.size ?? 1}`);
    if (field?.type === 'tokens')
      return { name, rows, at: (row: number) => rowOf(tensor, row).filter((token) => token !== null) };
    return { name, rows, at: field?.type === 'vector' ? (row: number) => rowOf(tensor, row) : tensor.element };
  });
  return recordsFromColumns(columns, [...inputs, ...keptFields(keep)], limits);
}

export function readInferenceRequest(
  payload: Payload,
  inputs: readonly Field[],
  limits: Limits,
): Omit<Decoded, 'encode'> & { request: InferenceRequest } {
  const { request, binary } = split(payload, limits);
  const tensors = readTensors(request, binary, limits);
  return {
    request,
    records: toRecords(tensors, inputs, limits),
    withKept: (keep) => toRecords(tensors, inputs, limits, keep),
  };
}
