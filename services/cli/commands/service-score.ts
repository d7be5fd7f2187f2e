import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { ForesailError, invalid } from '../../../shared/base/errors.ts';
import { printNote, stderrProgress } from '../../../shared/base/stderr.ts';
import { RegistryCatalog } from '../../../shared/catalog/client/index.ts';
import { progressOf } from '../../../shared/runtime/serving/status.ts';
import { resolveSource } from '../../../shared/table/source.ts';
import { readRecordBatches, refuseToOverwrite } from '../../batch/index.ts';
import { type OutputOptions, printResult } from '../output.ts';
import { ServiceClient } from './service-client.ts';

const MAX_ATTEMPTS = 6;

interface ScoreOptions extends OutputOptions {
  out?: string;
  prepare?: boolean;
  batchSize: number;
  use: 'primary' | 'canary' | 'split';
}

interface Answer {
  model: string;
  classes?: unknown[];
  predictions: unknown[];
  warnings?: { message: string }[];
}

/** Rows are renumbered from the request's to the file's. */
function inFile(error: ForesailError, first: number, rows: number): ForesailError {
  const details = error.details.map((detail) => ({
    ...detail,
    row: detail.row === undefined ? undefined : detail.row + first,
  }));
  const cause = details.length > 0 ? '' : ` ${error.message}`;
  const message = `The service refused the batch of rows ${first} to ${first + rows - 1}, counting from 0.${cause}`;
  return new ForesailError(error.kind, error.code, message, { details });
}

/** Waits out a busy service, and halves a batch that is too large for it. */
async function post(
  client: ServiceClient,
  use: ScoreOptions['use'],
  records: unknown[],
  first: number,
): Promise<Answer[]> {
  const headers = use === 'split' ? undefined : { 'x-foresail-model': use };
  for (let attempt = 1; ; attempt++) {
    try {
      return [await client.registry.request<Answer>('POST', `${client.path}/score`, { body: records, headers })];
    } catch (error) {
      if (!(error instanceof ForesailError)) throw error;
      if (error.kind === 'too-large' && records.length > 1) {
        const half = records.length >> 1;
        const front = await post(client, use, records.slice(0, half), first);
        return [...front, ...(await post(client, use, records.slice(half), first + half))];
      }
      if (error.kind === 'invalid') throw inFile(error, first, records.length);
      if (error.kind !== 'unavailable' || attempt === MAX_ATTEMPTS) throw error;
    }
    await sleep(250 * 2 ** attempt);
  }
}

/** The file appears whole or not at all. */
async function writeWhole(path: string, lines: AsyncIterable<string>): Promise<void> {
  const partial = `${path}.${randomUUID()}.partial`;
  try {
    await pipeline(lines, createWriteStream(partial));
    await rename(partial, path);
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    throw syscall ? invalid('cannot_write', `Cannot write ${path}: ${code}.`) : error;
  } finally {
    await rm(partial, { force: true });
  }
}

export async function score(name: string, input: string, options: ScoreOptions): Promise<void> {
  if (options.out && /\.(csv|tsv|parquet)$/i.test(options.out)) {
    throw invalid(
      'usage',
      '`service score` writes JSON Lines: name a .jsonl file, or use `foresail predict` for this format.',
    );
  }
  if (options.out) refuseToOverwrite(options.out, await resolveSource(input));
  const client = new ServiceClient(name);
  const service = await client.read();
  const model = service.status.serving?.[options.use === 'canary' ? 'canary' : 'model'];
  if (!model) {
    const what = options.use === 'canary' ? 'no canary' : 'nothing yet';
    throw new ForesailError(
      'conflict',
      'service_not_ready',
      `"${name}" serves ${what}. ${progressOf(service).message}`,
    );
  }
  const { bundle } = await new RegistryCatalog(client.registry).load(model.manifest);

  const summary = { service: name, rows: 0, models: {} as Record<string, { rows: number; classes?: unknown[] }> };
  async function* predictions(): AsyncGenerator<unknown[]> {
    const progress = stderrProgress();
    let warned = false;
    for await (const records of readRecordBatches(input, {
      size: options.batchSize,
      bundle,
      prepare: options.prepare,
      onNote: (note) => printNote(`note: ${note}`),
    })) {
      for (const { model, classes, predictions, warnings = [] } of await post(
        client,
        options.use,
        records,
        summary.rows,
      )) {
        summary.rows += predictions.length;
        summary.models[model] = { rows: (summary.models[model]?.rows ?? 0) + predictions.length, classes };
        if (!warned) for (const warning of warnings) printNote(`warning: ${warning.message}`);
        warned ||= warnings.length > 0;
        yield predictions;
      }
      if (options.out) progress('Rows scored', summary.rows);
    }
  }
  async function* lines(): AsyncGenerator<string> {
    for await (const batch of predictions())
      yield batch.map((prediction) => `${JSON.stringify(prediction)}\n`).join('');
  }
  const describe = (): string =>
    `Scored ${summary.rows} rows with ${Object.keys(summary.models).join(' and ') || model.name}`;

  if (options.out) {
    await writeWhole(options.out, lines());
    printResult(options, { ...summary, out: options.out }, () => `${describe()} into ${options.out}.`);
  } else if (options.json) {
    const batches = [];
    for await (const batch of predictions()) batches.push(batch);
    printResult(options, { ...summary, predictions: batches.flat() }, describe);
  } else {
    await pipeline(lines(), process.stdout, { end: false });
    printNote(`${describe()}.`);
  }
}
