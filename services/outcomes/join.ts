import { invalid } from '../../shared/base/errors.ts';
import { noProgress } from '../../shared/base/progress.ts';
import { type Catalog, StoreCatalog } from '../../shared/catalog/index.ts';
import { keyOf } from '../../shared/catalog/predictions/keys.ts';
import { joinedKey, qualityKey } from '../../shared/catalog/predictions/layout.ts';
import { packLines } from '../../shared/catalog/predictions/lines.ts';
import type { ModelQuality, QualityReport } from '../../shared/catalog/predictions/quality.ts';
import type { LogStores } from '../../shared/catalog/predictions/removal.ts';
import { readRecord, writeRecord } from '../../shared/store/index.ts';
import { LoggedPredictions } from './logged.ts';
import { type Matches, matchPredictions } from './match.ts';
import { describeModel, measure, strangeLabels } from './measure.ts';
import { type OutcomeFile, readOutcomes } from './read.ts';
import { mergeLabels, receivedKey } from './received.ts';

export interface JoinOptions extends OutcomeFile {
  service: string;
  /** Where its models are. By default, beside the outcomes. */
  catalog?: Catalog;
  /** Names this file's outcomes in the store. It must sort by time, as run and job IDs do. */
  id: string;
  /** A logged field that says which day a prediction is for. By default, the day of the request. */
  time?: string;
}

/** Whether the service predicts numbers, going by the newest answers in its log. */
async function predictsNumbers(catalog: Catalog, logged: LoggedPredictions): Promise<boolean> {
  for await (const { model } of logged.newestFile().lines())
    return (await describeModel(catalog, model))?.target.task === 'regression';
  return false;
}

async function measureAll(catalog: Catalog, { pairs }: Matches, warnings: string[]): Promise<ModelQuality[]> {
  const models: ModelQuality[] = [];
  for (const model of [...pairs.keys()].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))) {
    const known = await describeModel(catalog, model);
    if (!known) {
      warnings.push(`${model} is left out, since it is no longer in the store.`);
      continue;
    }
    const ofModel = [...(pairs.get(model)?.values() ?? [])];
    const strange = strangeLabels(model, known.target, ofModel);
    if (strange?.all) throw invalid('invalid_label', `${strange.message} Nothing was kept.`);
    if (strange) warnings.push(`${strange.message} They count as wrong.`);
    models.push(measure(model, known, ofModel));
  }
  return models;
}

/** One row for each key: what the caller last sent, with the truth under the label's name. */
async function* joinedRows(
  logged: LoggedPredictions,
  matches: Matches,
  labels: ReadonlyMap<string, string>,
  options: JoinOptions,
): AsyncGenerator<object> {
  const waiting = new Map(matches.last);
  for await (const { inputs, time, requestId, row } of logged.lines()) {
    const key = keyOf(inputs, options.key) ?? '';
    const last = waiting.get(key);
    if (last?.time !== time || last.requestId !== requestId || last.row !== row) continue;
    waiting.delete(key);
    const label = labels.get(key) as string;
    yield { ...inputs, [options.label]: String(Number(label)) === label ? Number(label) : label };
  }
}

/** Takes in a file of true results, and measures every model on all outcomes so far. A refused file changes nothing. */
export async function joinOutcomes({ store, log }: LogStores, options: JoinOptions): Promise<QualityReport> {
  const { service, catalog = new StoreCatalog(store), id, key, progress = noProgress, signal } = options;
  const joinedAt = new Date().toISOString();
  const logged = await LoggedPredictions.list(log, service);
  const { outcomes, unusable, notes: warnings } = await readOutcomes(options, await predictsNumbers(catalog, logged));
  if (logged.files.length === 0) {
    warnings.push(
      `No predictions of "${service}" are logged yet. If its log is off, run \`foresail service update ${service} --log\`.`,
    );
  }
  const { byKey, given, fresh, corrected, keyless } = await mergeLabels(store, service, id, key, outcomes);
  const lines = logged.lines((done) => {
    signal?.throwIfAborted();
    progress('Reading the log (files)', done, logged.files.length);
  });
  const matches = await matchPredictions(lines, byKey, options);
  const models = await measureAll(catalog, matches, warnings);

  const previous = (await readRecord<QualityReport>(store, qualityKey(service)))?.joinedAt ?? '';
  const count = (keys: Iterable<string>, test: (key: string) => boolean): number => [...keys].filter(test).length;
  const matched = count(given, (each) => matches.last.has(each));
  const report: QualityReport = {
    joinedAt,
    matched,
    unmatched: given.size - matched,
    late: count(fresh.keys(), (each) => (matches.last.get(each)?.time ?? joinedAt) < previous),
    corrected,
    repeated: count(given, (each) => matches.repeated.has(each)),
    unusable: unusable + keyless,
    models,
    data: matches.last.size > 0 ? `${store.location}/${joinedKey(service)}` : undefined,
    warnings,
  };
  if (fresh.size > 0) await store.put(receivedKey(service, id), await packLines(fresh.values()));
  if (report.data) await store.put(joinedKey(service), await packLines(joinedRows(logged, matches, byKey, options)));
  else await store.delete(joinedKey(service));
  await writeRecord(store, qualityKey(service), report);
  return report;
}
