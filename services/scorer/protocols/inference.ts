import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import type { FieldType, Scalar } from '../../../shared/model/frame/types.ts';
import { rowsRefused } from '../../../shared/model/pipeline/record-scorer.ts';
import { warningsOf } from '../../../shared/model/pipeline/result.ts';
import type { Scores } from '../../../shared/model/pipeline/types.ts';
import type { ServedModel } from '../served-model.ts';
import { type InferenceRequest, readInferenceRequest } from './inference-request.ts';
import type { Encoded, Protocol } from './protocol.ts';
import { type Datatype, type OutputDatatype, writeTensorBytes } from './tensor-bytes.ts';

interface OutputTensor {
  name: 'prediction' | 'probability';
  datatype: OutputDatatype;
  /** The shape after the rows. */
  inner: number[];
}

const INPUT_DATATYPES: Record<FieldType, Datatype> = {
  double: 'FP64',
  float: 'FP32',
  integer: 'INT64',
  boolean: 'BOOL',
  date: 'BYTES',
  timestamp: 'BYTES',
  string: 'BYTES',
  tokens: 'BYTES',
  vector: 'FP64',
};

function classDatatype(classes: readonly Scalar[]): OutputDatatype {
  if (classes.every((value) => typeof value === 'boolean')) return 'BOOL';
  if (classes.every(Number.isSafeInteger)) return 'INT64';
  return classes.every((value) => typeof value === 'number') ? 'FP64' : 'BYTES';
}

function outputsOf({ model: { output } }: ServedModel): OutputTensor[] {
  if (output.task === 'regression') return [{ name: 'prediction', datatype: 'FP64', inner: [] }];
  const prediction: OutputTensor = { name: 'prediction', datatype: classDatatype(output.classes), inner: [] };
  return output.probability
    ? [prediction, { name: 'probability', datatype: 'FP64', inner: [output.classes.length] }]
    : [prediction];
}

/** The answer to `GET /v2/models/{name}`. */
export function modelMetadata(name: string, versions: string[], served: ServedModel): object {
  return {
    name,
    versions,
    platform: 'foresail',
    inputs: served.inputs.map((field) => ({
      name: field.name,
      datatype: INPUT_DATATYPES[field.type],
      shape: field.type === 'vector' || field.type === 'tokens' ? [-1, field.size ?? -1] : [-1],
    })),
    outputs: outputsOf(served).map((output) => ({
      name: output.name,
      datatype: output.datatype,
      shape: [-1, ...output.inner],
    })),
  };
}

function chooseOutputs(request: InferenceRequest, served: ServedModel): (OutputTensor & { binary: boolean })[] {
  const all = outputsOf(served);
  const binary = request.parameters?.binary_data_output ?? false;
  if (!request.outputs?.length) return all.map((output) => ({ ...output, binary }));
  return [...new Map(request.outputs.map((asked) => [asked.name, asked])).values()].map(({ name, parameters }) => {
    const output = all.find((candidate) => candidate.name === name);
    if (output) return { ...output, binary: parameters?.binary_data ?? binary };
    throw invalid(
      'invalid_input',
      `There is no output ${quoteValue(name)}; the model gives ${all.map((known) => known.name).join(' and ')}.`,
    );
  });
}

function encode(request: InferenceRequest, served: ServedModel, scores: Scores): Encoded {
  // A tensor cannot say "no prediction", and any stand-in value could be mistaken for one.
  if (scores.problems.length > 0) throw rowsRefused(scores.problems, 'rows_skipped');
  const tail: Buffer[] = [];
  const outputs = chooseOutputs(request, served).map(({ name, datatype, inner, binary }) => {
    const data =
      name === 'probability'
        ? Array.from(scores.probability ?? [])
        : Array.from(scores.prediction, (_, row) => served.predictionAt(scores, row) as Scalar);
    const head = { name, datatype, shape: [scores.rows, ...inner] };
    if (!binary) return { ...head, data };
    const bytes = writeTensorBytes(datatype, data);
    tail.push(bytes);
    return { ...head, parameters: { binary_data_size: bytes.length } };
  });
  const [name, version] = served.name.split('@');
  const warnings = warningsOf(scores)
    ?.map((warning) => warning.message)
    .join(' ');
  const json = JSON.stringify({
    model_name: name,
    model_version: version,
    id: request.id ?? '',
    parameters: warnings === undefined ? undefined : { warnings },
    outputs,
  });
  if (tail.length === 0) return { body: json };
  const head = Buffer.from(json);
  const headers = {
    'content-type': 'application/octet-stream',
    'inference-header-content-length': String(head.length),
  };
  return { body: Buffer.concat([head, ...tail]), headers };
}

/** The Open Inference Protocol (KServe v2) with the binary tensor extension. Its clients send any Content-Type or none. */
export const inference: Protocol = {
  decode(payload, inputs, limits) {
    const { request, ...rows } = readInferenceRequest(payload, inputs, limits);
    return { ...rows, encode: (served, scores) => encode(request, served, scores) };
  },
  errorBody: ({ message }) => ({ error: message }),
};
