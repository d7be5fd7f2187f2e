import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { runBatch } from '../../services/batch/index.ts';
import { loadModel } from '../../services/library/index.ts';
import { Engine } from '../../services/scorer/engine.ts';
import { limitsOf } from '../../services/scorer/limits.ts';
import { checkPipeline, train } from '../../services/trainer/index.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { sealBundle } from '../../shared/model/bundle/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { temporaryFolder } from '../support/temporary.ts';

const folder = temporaryFolder();
const store = openStore(join(folder, 'store'));
const catalog = new StoreCatalog(store);
let files = 0;

export function fileOf(text, extension = 'csv') {
  const path = join(folder, `${files++}.${extension}`);
  writeFileSync(path, text);
  return path;
}

export const csvOf = (rows, delimiter = ',') =>
  `${rows.map((cells) => cells.map((cell) => `"${cell}"`).join(delimiter)).join('\n')}\n`;

/** Trains a line through `y`, with `x` or what `derive` makes of it as the feature `f`. */
export async function fitLine(path, { data = {}, ...settings } = {}) {
  const pipeline = checkPipeline({
    name: 'line',
    data: { path, ...data },
    label: 'y',
    features: { numeric: [settings.derive ? 'f' : 'x'] },
    model: { type: 'linear-regression' },
    split: { test: 0 },
    ...settings,
  });
  const { result } = await train(pipeline, { catalog, store, threads: 1 });
  return { ...(await catalog.load(result.model)), run: await catalog.getRun(result.run) };
}

export async function publish(draft) {
  return catalog.load((await catalog.publish('made', sealBundle(draft))).model);
}

export const publishBundle = async (bundle) => catalog.load((await catalog.publish('made', bundle)).model);

const rounded = (value) => Number(value.toFixed(4)) + 0;

/** What every route gives: its predictions and whether it warned, or the reason it refused. */
const answer = (predictions, warnings) => ({ values: predictions.map(rounded), said: warnings.join(' ') });

export async function predictFile(model, input, options = {}) {
  const out = join(folder, `${files++}.jsonl`);
  try {
    const { notes } = await runBatch({ models: [model], input, out, threads: 1, data: { maxRejected: 0 }, ...options });
    const lines = readFileSync(out, 'utf8').trim().split('\n');
    return answer(
      lines.map((line) => JSON.parse(line).prediction),
      notes,
    );
  } catch (error) {
    return { refused: error.message };
  }
}

export function post({ model, bundle }, protocol, body, contentType) {
  const engine = new Engine({
    sources: [{ role: 'primary', name: model, bundle }],
    limits: limitsOf({}),
    countInputs: true,
  });
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const { reply } = engine.answer({ model: 0, protocol, body: Buffer.from(text), contentType });
  const json = JSON.parse(reply.body);
  if (reply.status !== 200) return { refused: json.error?.message ?? json.error ?? json.message };
  const predictions = json.outputs?.[0].data ?? json.predictions.map((each) => each.prediction ?? each);
  const warnings = json.warnings?.map(({ message }) => message) ?? [json.parameters?.warnings ?? ''];
  return answer(predictions, warnings);
}

async function inLibrary({ model }, records) {
  vi.stubEnv('FORESAIL_STORE', join(folder, 'store'));
  const loaded = await loadModel(model).finally(() => vi.unstubAllEnvs());
  try {
    const { predictions, warnings = [] } = loaded.score(records);
    return answer(
      predictions.map(({ prediction }) => prediction),
      warnings.map(({ message }) => message),
    );
  } catch (error) {
    return { refused: error.message };
  }
}

/** The answers of every route to one column of values for the input `x`. CSV and tensors of text carry only text. */
export async function everyRoute(model, values) {
  const records = values.map((x) => ({ x }));
  const table = { columns: ['x'], data: values.map((x) => [x]) };
  const answers = {
    library: await inLibrary(model, records),
    score: post(model, 'native', records),
    azure: post(model, 'azureMl', { input_data: table }),
    mlflow: post(model, 'mlflow', { dataframe_split: table }),
  };
  const lines = records.map((record) => JSON.stringify(record)).join('\n');
  const allText = values.every((value) => typeof value === 'string');
  // Text in JSON Lines is read as in CSV, so only lone values, which nothing else explains, go through both.
  if (!allText || values.length === 1) answers.jsonl = await predictFile(model, fileOf(lines, 'jsonl'));
  if (!allText) return answers;
  const csv = csvOf([['id', 'x'], ...values.map((x) => ['a', x])]);
  const tensor = { name: 'x', shape: [values.length], datatype: 'BYTES', data: values };
  return {
    ...answers,
    csv: await predictFile(model, fileOf(csv)),
    csvBody: post(model, 'mlflow', csv, 'text/csv'),
    inference: post(model, 'inference', { inputs: [tensor] }),
  };
}
