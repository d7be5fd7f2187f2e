import { open, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { invalid } from '../../shared/base/errors.ts';
import { openBundle } from '../../shared/model/bundle/index.ts';
import { createExplainer } from '../../shared/model/explain/index.ts';
import { openSession, type RejectedRow, resolveSource } from '../../shared/table/index.ts';
import { formatOf } from './destination.ts';
import { openInput } from './input.ts';
import { deliver, openDestinations, requireEnoughScored, summarize } from './results.ts';
import { ScoreTable } from './score-table.ts';
import { REFUSED, requireCount, type Scoring, scoreAll } from './scoring.ts';
import { writeTable } from './table-output.ts';
import type { BatchModel, BatchOptions, BatchSummary, OutputFormat } from './types.ts';

type Scored = Awaited<ReturnType<typeof scoreAll>>;

const REJECTED_ROWS_PER_WRITE = 1000;

/** What tells the models' answers apart: their names, with versions where two share one. One model needs none. */
function namesOf(models: readonly BatchModel[]): string[] {
  const refs = models.map(({ model }) => model);
  if (refs.length === 0) throw invalid('no_model', 'Name at least one model to score with.');
  const twice = refs.find((ref, at) => refs.indexOf(ref) !== at);
  if (twice) throw invalid('duplicate_model', `${twice} is named twice.`);
  const names = refs.map((ref) => ref.split('@')[0]);
  return refs.length === 1
    ? []
    : names.map((name, at) => (names.indexOf(name) === names.lastIndexOf(name) ? name : refs[at]));
}

/** Scores into `file`, or into the caller's function. */
async function writeOutput(
  scoring: Scoring,
  format: OutputFormat,
  names: string[],
  file: string,
  out: BatchOptions['out'],
): Promise<Scored> {
  const { session, input, models } = scoring;
  if (format === 'jsonl') {
    const handle = await open(file, 'w');
    const write = typeof out === 'string' ? (lines: Uint8Array) => handle.appendFile(lines) : out;
    return scoreAll(scoring, ({ lines }) => lines && write(lines), { names, carried: input.carried }).finally(() =>
      handle.close(),
    );
  }
  const outputs = models.map(({ opened }) => opened.model.output);
  const table = await ScoreTable.create(session, outputs, scoring.explainers);
  const scored = await scoreAll(scoring, (frame) => table.append(frame)).finally(() => table.close());
  requireCount(
    await writeTable(session, file, format, input, { outputs, names, explainers: scoring.explainers }),
    input.table.rowCount - scored.refused,
  );
  return scored;
}

async function* asLines(rows: AsyncIterable<RejectedRow>): AsyncGenerator<string> {
  const lines: string[] = [];
  for await (const row of rows) {
    if (lines.push(`${JSON.stringify(row)}\n`) === REJECTED_ROWS_PER_WRITE) yield lines.splice(0).join('');
  }
  yield lines.join('');
}

/**
 * Scores files with one or more models. Nothing at `out` is touched until all rows are scored; then the old summary goes,
 * the rejected rows and the output are each replaced whole, and the new summary comes last. So a summary means that its
 * output is complete, and a run that was killed can simply be repeated.
 */
export async function runBatch(options: BatchOptions): Promise<BatchSummary> {
  const started = Date.now();
  const { out, shard } = options;
  const names = namesOf(options.models);
  const format = options.format ?? (typeof out === 'string' ? formatOf(out) : 'jsonl');
  if (typeof out !== 'string' && format !== 'jsonl')
    throw invalid('unknown_format', `Output in ${format} needs a file: give --out.`);
  const models = options.models.map((model) => ({ ...model, opened: openBundle(model.bundle) }));
  const explainers = options.explain ? models.map(({ bundle, opened }) => createExplainer(bundle, opened)) : undefined;
  const source = typeof options.input === 'string' ? await resolveSource(options.input) : options.input;
  const places = await openDestinations(options, source);

  const session = await openSession(options);
  try {
    const scratch = (name: string): string => join(session.folder, name);
    const input = await openInput(
      session,
      source,
      models.map(({ opened }) => opened),
      format,
      options,
    );
    const { table } = input;
    const scored = await writeOutput(
      { session, input, models, explainers, shard },
      format,
      names,
      scratch('output'),
      out,
    );
    const rejected = table.rows.rejected + scored.refused;
    const rows = {
      read: table.rows.read,
      in: table.rowCount + table.rows.rejected,
      out: table.rowCount - scored.refused,
      rejected,
    };
    const everyRejected = (): AsyncIterable<RejectedRow> => table.rejected(scored.refused > 0 ? REFUSED : undefined);
    if (!shard) await requireEnoughScored(rows, everyRejected, options.data);
    if (typeof options.rejected === 'function') for await (const row of everyRejected()) options.rejected(row);
    else if (places.rejected) await writeFile(scratch('rejected'), asLines(everyRejected()));

    for (const [at, model] of scored.models.entries()) {
      if (model.unknownLabels) table.notes.push(await input.unknownLabelNote(at, model));
    }
    const summary = summarize(source, places, { models: scored.models, rows, notes: table.notes });
    return await deliver(session, places, summary, started);
  } finally {
    await session.close();
  }
}
