import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TRIP, tripBundle } from '../../../test/support/trip-model.ts';
import { Engine } from '../engine.ts';
import { limitsOf } from '../limits.ts';
import { testScorer } from '../scorer.support.ts';
import { mlflow } from './mlflow.ts';
import { DATATYPES, readTensorBytes, writeTensorBytes } from './tensor-bytes.ts';

const scorer = await testScorer({ service: 'tips' });
const trips = [TRIP, { fare: null, passengers: 4, payment: 'cash' }];
const table = trips.map(Object.values);
const { body: expected } = await scorer.score(trips);
const probabilities = expected.predictions.map((answer) => answer.probability);

const INFER = '/v2/models/trips/infer';
const tensors = [
  { name: 'payment', shape: [2], datatype: 'BYTES', data: ['card', 'cash'] },
  { name: 'fare', shape: [2, 1], datatype: 'FP64', data: [12.5, null] },
  { name: 'passengers', shape: [2], datatype: 'INT64', data: [2, 4] },
];

function binaryRequest(inputs, rest = {}) {
  const tail = inputs.map(({ datatype, data }) =>
    writeTensorBytes(
      datatype,
      data.map((value) => value ?? Number.NaN),
    ),
  );
  const heads = inputs.map(({ data: _, ...head }, at) => ({
    ...head,
    parameters: { binary_data_size: tail[at].length },
  }));
  const json = Buffer.from(JSON.stringify({ inputs: heads, ...rest }));
  return [
    Buffer.concat([json, ...tail]),
    { 'content-type': undefined, 'inference-header-content-length': String(json.length) },
  ];
}

describe('the Open Inference Protocol', () => {
  it.each([
    ['a tensor for each column', [{ id: 'a', inputs: tensors }]],
    ['binary tensors', binaryRequest(tensors, { id: 'a' })],
    ['one 2-D tensor', [{ id: 'a', inputs: [{ name: 'x', shape: [2, 3], datatype: 'BYTES', data: table }] }]],
  ])('takes %s', async (_, request) => {
    expect((await scorer.call(INFER, ...request)).body).toEqual({
      model_name: 'trips',
      model_version: '1',
      id: 'a',
      outputs: [
        { name: 'prediction', datatype: 'BOOL', shape: [2], data: [true, false] },
        { name: 'probability', datatype: 'FP64', shape: [2, 2], data: probabilities.flat() },
      ],
    });
  });

  it('answers in binary with the outputs asked for', async () => {
    const outputs = [{ name: 'probability', parameters: { binary_data: true } }];
    const { body, tail } = await scorer.call('/v2/models/tips/versions/1/infer', { inputs: tensors, outputs });
    expect(body.outputs).toEqual([
      { name: 'probability', datatype: 'FP64', shape: [2, 2], parameters: { binary_data_size: 32 } },
    ]);
    expect([...new Float64Array(Uint8Array.from(tail).buffer)]).toEqual(probabilities.flat());
  });

  it('reads half-precision and 64-bit elements exactly', () => {
    const halves = readTensorBytes('x', 'FP16', Buffer.from(Uint16Array.of(0x3c00, 0xc500, 0x0001, 0x7e00).buffer), 4);
    expect([0, 1, 2, 3].map(halves)).toEqual([1, -5, 2 ** -24, null]);
    expect(readTensorBytes('x', 'INT64', Buffer.from(BigInt64Array.of(2n ** 53n + 1n).buffer), 1)(0)).toBe(
      '9007199254740993',
    );
  });

  const changed = (change) => ({ inputs: [{ ...tensors[0], ...change }, ...tensors.slice(1)] });

  it.each([
    [404, 'serves trips@1', '/v2/models/other/infer', { inputs: tensors }],
    [404, 'trips@2', '/v2/models/trips/versions/2/infer', { inputs: tensors }],
    [400, 'shape [3]', INFER, changed({ shape: [3] })],
    [400, 'has 1 rows', INFER, changed({ shape: [1], data: ['card'] })],
    [400, 'has 2 columns', INFER, changed({ shape: [1, 2] })],
    [400, 'given twice', INFER, { inputs: [...tensors, tensors[0]] }],
    [400, '"payment" is absent', INFER, { inputs: tensors.slice(1) }],
    [400, 'past the end', INFER, changed({ parameters: { binary_data_size: 9 } })],
    [400, 'no output "odds"', INFER, { inputs: tensors, outputs: [{ name: 'odds' }] }],
    [400, 'the model takes 3', INFER, { inputs: [{ name: 'x', shape: [0, 1e12], datatype: 'FP32', data: [] }] }],
    [413, 'limit of 10000 rows', INFER, changed({ shape: [1e12] })],
  ])('answers %i for %s', async (status, cause, path, request) => {
    expect(await scorer.call(path, request)).toMatchObject({ status, body: { error: expect.stringContaining(cause) } });
  });

  it('refuses rather than make up a value for a dropped row', async () => {
    const dropping = await testScorer({}, { 'trips@1': tripBundle({ invalid: 'skip' }) });
    expect((await dropping.call(INFER, changed({ data: ['card', 'barter'] }))).body.error).toContain('row 1');
  });
});

describe("MLflow's /invocations", () => {
  it.each([
    [{ dataframe_split: { columns: ['fare', 'passengers', 'payment'], index: [0, 1], data: table } }],
    [{ dataframe_split: { data: table } }],
    [JSON.stringify({ dataframe_records: trips }).replace('null', 'NaN')],
    [{ instances: trips }],
    [{ inputs: table }],
    [{ inputs: { payment: ['card', 'cash'], fare: [12.5, null], passengers: [2, 4] } }],
    ['\ufeff,payment,fare,passengers\r\n0,card,12.5,2\r\n1,"cash",,4\r\n', { 'content-type': 'text/csv' }],
  ])('takes %j', async (...request) => {
    expect((await scorer.call('/invocations', request[0], request[1])).body).toMatchObject({
      predictions: [true, false],
      probabilities,
    });
  });

  it('leaves NaN alone inside text', async () => {
    const { body } = await scorer.call('/invocations', '{"inputs": [[NaN, 1, "a \\" NaN"], [NaN, 1, "card"]]}');
    expect([body.predictions.length, body.warnings[0].message]).toEqual([2, expect.stringContaining('NaN')]);
  });

  it('refuses in its own shape', async () => {
    const { status, body } = await scorer.call('/invocations', { instances: trips, inputs: trips });
    expect([status, body.error_code, body.message]).toEqual([
      400,
      'BAD_REQUEST',
      expect.stringContaining('exactly one'),
    ]);
  });
});

it.each([[trips], [{ input_df: trips }], [{ input_df: JSON.stringify(trips) }]])(
  "takes Azure ML's %j",
  async (body) => {
    expect((await scorer.call('/api/v1/service/tips/score', body)).body).toEqual(expected);
  },
);

describe("today's Azure ML bodies", () => {
  const columns = Object.keys(trips[0]);
  const data = trips.map((trip) => columns.map((name) => trip[name]));
  const byColumn = Object.fromEntries(columns.map((name) => [name, trips.map((trip) => trip[name])]));

  it.each([
    [{ input_data: { columns, index: [0, 1], data } }],
    [{ input_data: byColumn, params: {} }],
    [{ data: trips }],
    [{ Inputs: { data: trips }, GlobalParameters: { method: 'predict' } }],
    [JSON.stringify({ data: trips }).replace('null', 'NaN')],
  ])('are answered as records are: %j', async (body) => {
    for (const path of ['/score', '/api/v1/service/tips/score']) {
      expect((await scorer.call(path, body)).body).toEqual(expected);
    }
  });

  it('take rows without names in the order of the schema, and echo a kept column', async () => {
    const unnamed = await scorer.score({
      data: trips.map(({ fare, passengers, payment }) => [fare, passengers, payment]),
    });
    expect(unnamed.body).toEqual(expected);
    const { body } = await scorer.score({
      input_data: { columns: ['tripId', ...columns], data: [['t1', ...data[0]]] },
    });
    expect(body.predictions).toEqual([{ tripId: 't1', ...expected.predictions[0] }]);
  });
});

it.each([
  ['semicolons', 'payment;fare;passengers\ncard;12,5;2\ncash;;4\n'],
  ['tabs and other letter case', 'Payment\tFARE\t Passengers\r\ncard\t12.5\t2\r\ncash\tNA\t4\r\n'],
  ["Excel's first line, and a title", 'sep=|\nTrips\npayment|fare|passengers\ncard|12.5|2\ncash||4\n'],
  ["R's row names", '"payment","fare","passengers"\n"1","card",12.5,2\n"2","cash",NA,4\n'],
])('reads a CSV body with %s', async (_, text) => {
  const { body } = await scorer.call('/invocations', text, { 'content-type': 'text/csv' });
  expect(body.probabilities).toEqual(expected.predictions.map(({ probability }) => probability));
});

it('reads a CSV body by its byte-order mark or its charset, and guesses no code page', async () => {
  const text = 'payment,fare,passengers\ncarté,1,1\n';
  const send = (bytes, type) => scorer.call('/invocations', bytes, { 'content-type': type });
  for (const { body } of [
    await send(Buffer.from(`\ufeff${text}`, 'utf16le'), 'text/csv'),
    await send(Buffer.from(text, 'latin1'), 'text/csv; charset=windows-1252'),
  ]) {
    expect(body.warnings[0].message).toContain('"carté"');
  }
  expect((await send(Buffer.from(text, 'latin1'), 'text/csv')).body.message).toContain('charset=');
});

it('gives a blank line of a one-column CSV body its own row', () => {
  const payload = { body: Buffer.from('x\r\n1\r\n\r\n3\r\n\r\n'), contentType: 'text/csv' };
  const { records } = mlflow.decode(payload, [{ name: 'x', type: 'double' }], limitsOf({}));
  expect([...records]).toEqual([{ x: '1' }, { x: null }, { x: '3' }]);
});

describe('any body at all', () => {
  const engine = new Engine({
    sources: [{ role: 'primary', name: 'trips@1', bundle: tripBundle() }],
    limits: limitsOf({}),
    countInputs: true,
  });
  const anything = fc.jsonValue({ maxDepth: 3 });
  const sometimes = (usual) => fc.oneof({ arbitrary: usual, weight: 4 }, anything);
  const row = fc.record({
    fare: sometimes(fc.double()),
    passengers: sometimes(fc.nat(9)),
    payment: sometimes(fc.string()),
    tripId: anything,
  });
  const rows = sometimes(fc.array(sometimes(row), { maxLength: 3 }));
  const tensor = fc.record({
    name: sometimes(fc.constantFrom('fare', 'passengers', 'payment', 'x', '__proto__')),
    shape: sometimes(fc.array(fc.oneof(fc.nat(3), fc.double()), { minLength: 1, maxLength: 2 })),
    datatype: sometimes(fc.constantFrom(...DATATYPES)),
    data: sometimes(fc.array(anything, { maxLength: 3 })),
    parameters: fc.option(fc.record({ binary_data_size: sometimes(fc.nat(24)) })),
  });
  const forms = {
    dataframe_records: rows,
    instances: rows,
    inputs: fc.oneof(rows, row),
    dataframe_split: fc.record({ columns: anything, data: rows }),
  };
  const bodies = {
    native: fc.oneof(rows, fc.record({ input_data: fc.oneof(rows, row, forms.dataframe_split) })),
    azureMl: fc.record({ input_df: fc.oneof(rows, rows.map(JSON.stringify)) }),
    mlflow: fc.oneof(...Object.entries(forms).map(([form, value]) => fc.record({ [form]: value }))),
    inference: fc.record({ inputs: sometimes(fc.array(tensor, { maxLength: 3 })) }),
  };
  const expectNoFault = (task) =>
    expect(engine.answer({ model: 0, ...task }).reply).toMatchObject({ status: expect.toBeOneOf([200, 400, 413]) });

  it.each(Object.keys(bodies))('is answered or refused by the %s decoder, never a fault', (protocol) => {
    const property = fc.property(bodies[protocol], fc.uint8Array({ maxLength: 24 }), (value, tail) => {
      const json = Buffer.from(JSON.stringify(value));
      expectNoFault({ protocol, body: json });
      expectNoFault({ protocol, body: Buffer.concat([json, tail]), jsonLength: String(json.length) });
      if (protocol === 'mlflow')
        expectNoFault({
          protocol,
          body: Buffer.concat([Buffer.from('fare,passengers,payment\n'), tail]),
          contentType: 'text/csv',
        });
    });
    fc.assert(property, { seed: 3, numRuns: 1000 });
  });

  it('survives any changed byte of a binary request', () => {
    const [body, headers] = binaryRequest(tensors);
    const property = fc.property(fc.nat(body.length - 1), fc.nat(255), (at, byte) => {
      expectNoFault({
        protocol: 'inference',
        body: Buffer.from(body).fill(byte, at, at + 1),
        jsonLength: headers['inference-header-content-length'],
      });
    });
    fc.assert(property, { seed: 4, numRuns: 2000 });
  });
});
