import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, it } from 'vitest';
import { sealBundle } from '../../shared/model/bundle/index.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { randomTrips, TRIP, tipProbability, tripBundle, tripDraft } from '../../test/support/trip-model.ts';
import { KEYED_ROUTES, PROBE_ROUTES, SCORING_ROUTES } from './http/routes.ts';
import { KEY, testScorer } from './scorer.support.ts';

const SECOND_KEY = 'second-key-0123456789';
const scorer = await testScorer({
  keys: [KEY, SECOND_KEY],
  maxRows: 3000,
  maxBodyBytes: 400_000,
  requestTimeoutSeconds: 2,
});

describe('POST /score', () => {
  it('answers one record or many, with numbers as text, extra fields and kept ones', async () => {
    const p = tipProbability(TRIP);
    const answer = { prediction: true, probability: [expect.closeTo(1 - p, 14), expect.closeTo(p, 14)] };
    expect((await scorer.score(TRIP)).body).toEqual({
      model: 'trips@1',
      classes: [false, true],
      predictions: [answer],
    });
    const { body } = await scorer.score([{ ...TRIP, fare: '12.5', extra: [1], tripId: '007' }, TRIP]);
    expect(body.predictions).toEqual([{ tripId: '007', ...answer }, answer]);
    expect((await scorer.score([])).body.predictions).toEqual([]);
  });

  it('gives a row the same answer alone, in a large batch and compressed', async () => {
    const trips = randomTrips(2500);
    const { body } = await scorer.score(trips);
    expect(body.predictions).toHaveLength(2500);
    for (const row of [0, 255, 256, 2499])
      expect((await scorer.score(trips[row])).body.predictions).toEqual([body.predictions[row]]);
    expect((await scorer.score(gzipSync(JSON.stringify(trips)), { 'content-encoding': 'gzip' })).body).toEqual(body);
  });

  it('imputes a null and warns of an unseen category', async () => {
    const trip = { fare: null, passengers: 1, payment: 'barter' };
    const { body } = await scorer.score([TRIP, trip]);
    expect(body.predictions[1].probability[1]).toBeCloseTo(tipProbability(trip), 14);
    expect(body.warnings).toEqual([{ row: 1, column: 'payment', message: expect.stringContaining('"barter"') }]);
  });

  it('says why a model drops a row', async () => {
    const dropping = await testScorer({}, { 'trips@1': tripBundle({ invalid: 'skip' }) });
    const { body } = await dropping.score([{ ...TRIP, payment: 'barter' }, TRIP]);
    expect(body.predictions).toMatchObject([
      { prediction: null, skipped: expect.stringContaining('barter') },
      { prediction: true },
    ]);
  });

  it('gives the row, column and cause of each bad value', async () => {
    const { status, body } = await scorer.score([
      TRIP,
      { ...TRIP, passengers: null },
      { fare: 'ten', pasengers: 1, payment: 'cash' },
    ]);
    expect(status).toBe(400);
    expect(body.error.details).toEqual([
      { row: 1, column: 'passengers', message: expect.stringContaining('missing') },
      { row: 2, column: 'fare', message: '"ten" is not a number' },
      { row: 2, column: 'passengers', message: expect.stringContaining('"pasengers"') },
    ]);
  });

  it.each([
    [400, 'invalid_json', '{"fare":', {}],
    [400, 'invalid_json', '{"fare": NaN}', {}],
    [400, 'invalid_json', '', {}],
    [400, 'invalid_input', '7', {}],
    [400, 'invalid_input', '{"fare":1e999,"passengers":1,"payment":"card"}', {}],
    [400, 'invalid_input', '{"fare":1,"passengers":1,"payment":"card","tripId":9007199254740993}', {}],
    [400, 'invalid_body', Buffer.from([0x22, 0xff, 0x22]), {}],
    [400, 'invalid_body', 'plain', { 'content-encoding': 'gzip' }],
    [413, 'too_many_rows', JSON.stringify(randomTrips(3001)), {}],
    [413, 'too_many_rows', `[${'{},'.repeat(100_000)}{}]`, {}],
    [413, 'too_deep', '['.repeat(100_000), {}],
    [413, 'body_too_large', ' '.repeat(400_001), {}],
    [413, 'body_too_large', gzipSync(Buffer.alloc(50_000_000)), { 'content-encoding': 'gzip' }],
    [415, 'unsupported_media_type', '{}', { 'content-type': 'text/plain' }],
    [415, 'unsupported_media_type', '{}', { 'content-type': 'application/json; charset=latin1' }],
    [415, 'unsupported_media_type', '{}', { 'content-encoding': 'br' }],
  ])('answers %i %s (case %#)', async (status, code, body, headers) => {
    expect(await scorer.score(body, headers)).toMatchObject({
      status,
      body: { error: { code, details: expect.any(Array) } },
    });
  });

  async function rawExchange(...writes) {
    const socket = connect(Number(new URL(scorer.url).port), '127.0.0.1');
    socket.write(`POST /score HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${KEY}\r\n`);
    for (const text of writes) socket.write(text);
    const answer = await new Promise((resolve) => socket.once('data', resolve));
    socket.destroy();
    return answer.toString();
  }

  it('refuses a body of unstated length once it passes the limit', async () => {
    expect(await rawExchange('Transfer-Encoding: chunked\r\n\r\n', `80000\r\n${' '.repeat(0x80000)}\r\n`)).toMatch(
      /^HTTP\/1.1 413/,
    );
  });

  it('joins a body that comes a byte at a time', async () => {
    const pieces = [...JSON.stringify(randomTrips(100))].map((letter) => `1\r\n${letter}\r\n`);
    const answer = await rawExchange('Transfer-Encoding: chunked\r\n\r\n', pieces.join(''), '0\r\n\r\n');
    expect(JSON.parse(answer.split('\r\n\r\n')[1])).toEqual((await scorer.score(randomTrips(100))).body);
  });

  it('cuts off a sender that stalls', async () => {
    expect(await rawExchange('Content-Length: 50\r\n\r\n[')).toMatch(/^HTTP\/1.1 408/);
  });
});

describe('keys', () => {
  const path = (route) => route.path.replace(':name', 'trips').replace(':version', '1');
  const guarded = [
    ...SCORING_ROUTES.map((route) => [path(route), '{}']),
    ...KEYED_ROUTES.map((route) => [path(route), undefined]),
  ];

  it.each(guarded)('guard %s', async (route, body) => {
    const wrong = [
      undefined,
      'Bearer ',
      "Bearer another-service's-key",
      `Bearer ${KEY}x`,
      `Bearer ${KEY.slice(0, -1)}`,
      `Basic ${KEY}`,
    ];
    for (const authorization of wrong) {
      const { status, headers } = await scorer.call(route, body, { authorization });
      expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
    }
    expect((await scorer.call(route, body, { authorization: `bearer ${SECOND_KEY}` })).status).toBe(body ? 400 : 200);
  });

  it.each(PROBE_ROUTES.map(path))('are not needed for %s', async (route) => {
    expect((await scorer.call(route, undefined, { authorization: undefined })).status).toBe(200);
  });

  it('never reach a log, a metric or an error', async () => {
    const errors = [
      await scorer.call(`/${KEY}?key=${KEY}`),
      await scorer.score(TRIP, { authorization: `Bearer ${KEY}x` }),
    ];
    expect(errors.map((error) => error.status)).toEqual([404, 401]);
    expect([scorer.lines, await scorer.metrics(), JSON.stringify(errors)].join()).not.toContain('key-0123456789');
  });

  it('change with their folder, while the other key keeps working', async () => {
    const keysFolder = temporaryFolder();
    writeFileSync(join(keysFolder, 'primary'), 'old\n');
    writeFileSync(join(keysFolder, 'secondary'), KEY);
    const { score } = await testScorer({ keys: undefined, keysFolder });
    const statusWith = async (key) => (await score(TRIP, { authorization: `Bearer ${key}` })).status;
    expect(await statusWith('old')).toBe(200);
    writeFileSync(join(keysFolder, 'primary'), 'new');
    await expect.poll(() => statusWith('new'), { timeout: 20_000 }).toBe(200);
    expect([await statusWith('old'), await statusWith(KEY)]).toEqual([401, 200]);
  });

  it('cannot be left out', async () => {
    await expect(testScorer({ keys: [] })).rejects.toThrow('needs a key');
  });
});

describe('what a scorer tells', () => {
  it('describes its inputs, with an example that scores and fits its OpenAPI document', async () => {
    const { body: schema } = await scorer.call('/schema');
    expect(schema.inputs.map((input) => input.name)).toEqual(['fare', 'passengers', 'payment']);
    const answer = await scorer.score(schema.example);
    const { components } = (await scorer.call('/openapi.json')).body;
    const fits = (name, value) => new Ajv2020({ strict: false }).validate(components.schemas[name], value);
    expect([fits('Record', schema.example), fits('Record', {}), fits('Answer', answer.body)]).toEqual([
      true,
      false,
      true,
    ]);
  });

  it('tells of the SQL that made its training rows, which it does not run', async () => {
    const draft = tripDraft();
    const prepare = 'SELECT * REPLACE (ln(fare) AS fare) FROM data';
    const prepared = await testScorer({}, { 'trips@1': sealBundle({ ...draft, info: { ...draft.info, prepare } }) });
    expect((await prepared.call('/schema')).body.prepare).toBe(prepare);
    expect((await prepared.call('/openapi.json')).body.components.schemas.Record.description).toContain(prepare);
    expect((await scorer.call('/schema')).body).not.toHaveProperty('prepare');
  });

  it('stops a request at the first text on which a pattern runs away', async () => {
    const draft = tripDraft();
    const words = {
      input: 'payment',
      output: 'words',
      pattern: '[ac]*b|a',
      gaps: false,
      shortest: 1,
      lowercase: false,
    };
    const [assembler, linear] = draft.parts.at(-1).stages;
    assembler.inputs.push('counts');
    linear.features++;
    draft.parts
      .at(-1)
      .stages.unshift(
        { type: 'regex-tokenizer', ...words },
        { type: 'hashing', input: 'words', output: 'counts', size: 1, binary: false, hash: 'murmur3' },
      );
    const { score } = await testScorer({}, { 'trips@1': sealBundle(draft) });
    const { status, body } = await score([TRIP, ...new Array(90).fill({ ...TRIP, payment: 'a'.repeat(100_000) })]);
    expect([status, body.error.details]).toEqual([
      400,
      [{ row: 1, column: 'payment', message: expect.stringContaining('takes too long') }],
    ]);
    expect((await score(TRIP)).status).toBe(200);
  });

  it('points at a wrapper around the rows', async () => {
    const { status, body } = await scorer.score({ rows: [TRIP] });
    expect([status, body.error.message]).toEqual([400, expect.stringContaining('inside "rows"')]);
  });

  it('logs requests by ID and counts them, on another port', async () => {
    const fresh = await testScorer();
    const { headers } = await fresh.score([TRIP, TRIP], { 'x-request-id': 'mine-1' });
    await fresh.score({});
    expect(headers.get('x-request-id')).toBe('mine-1');
    expect(fresh.lines.map((line) => JSON.parse(line))).toContainEqual(
      expect.objectContaining({ requestId: 'mine-1', status: 200, rows: 2 }),
    );
    const metrics = await fresh.metrics();
    expect(metrics).toContain('foresail_rows_total{model="trips@1",role="primary"} 2');
    expect(metrics).toContain('foresail_requests_total{model="trips@1",role="primary",outcome="error"} 1');
    expect(metrics).toContain('foresail_request_duration_seconds_count{model="trips@1",role="primary"} 2');
    expect((await fresh.call('/metrics')).status).toBe(404);
  });
});
