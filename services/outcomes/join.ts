import { invalid, quoteValue } from '../../shared/base/errors.ts';
import { noProgress } from '../../shared/base/progress.ts';
import { type Catalog, StoreCatalog } from '../../shared/catalog/index.ts';
import { keyOf } from '../../shared/catalog/predictions/keys.ts';
import { joinedKey, qualityKey } from '../../shared/catalog/predictions/layout.ts';
import { packLines } from '../../shared/catalog/predictions/lines.ts';
import type { ModelQuality, QualityReport } from '../../shared/catalog/predictions/quality.ts';
import type { LogStores } from '../../shared/catalog/predictions/removal.ts';
import type { Target } from '../../shared/model/metrics/index.ts';
import { readRecord, writeRecord } from '../../shared/store/index.ts';
import { LoggedPredictions } from './logged.ts';
import { type Matches, matchPredictions } from './match.ts';
import { describeModel, labelValue, measure, strangeLabels } from './measure.ts';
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

/** What the service predicts, going by the newest model in its log that is still in the store. */
async function newestTarget(catalog: Catalog, logged: LoggedPredictions): Promise<Target | undefined> {
  const deleted = new Set<string>();
  for await (const { model } of logged.newestFirst().lines()) {
    const known = deleted.has(model) ? undefined : await describeModel(catalog, model);
    if (known) return known.target;
    deleted.add(model);
  }
  return undefined;
}

/** Throws if no label of the new file fits a model that answered for its key: the file is then about something else. */
async function measureAll(
  catalog: Catalog,
  { pairs }: Matches,
  given: ReadonlySet<string>,
  warnings: string[],
): Promise<ModelQuality[]> {
  const models: ModelQuality[] = [];
  let fits = false;
  let misfit: string | undefined;
  for (const [model, byKey] of [...pairs].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))) {
    const known = await describeModel(catalog, model);
    if (!known) {
      warnings.push(`${model} is left out, since it is no longer in the store.`);
      continue;
    }
    const { target } = known;
    const isKnown = (label: string): boolean => labelValue(target, label) !== undefined;
    const newLabels = [...given].flatMap((key) => byKey.get(key)?.label ?? []);
    fits ||= newLabels.some(isKnown);
    misfit ??= strangeLabels(model, target, newLabels);

    const all = [...byKey.values()];
    const numeric = target.task === 'regression';
    const strange = strangeLabels(
      model,
      target,
      all.map(({ label }) => label),
    );
    if (strange) warnings.push(`${strange} They ${numeric ? 'are left out' : 'count as wrong'}.`);
    const usable = numeric ? all.filter(({ label }) => isKnown(label)) : all;
    if (usable.length > 0) models.push(measure(model, known, usable));
  }
  if (misfit && !fits) throw invalid('invalid_label', `${misfit} Nothing was kept.`);
  return models;
}

/** One row for each key: what the caller last sent, with the truth under the label's name, spelt as the model spells it. */
async function* joinedRows(
  logged: LoggedPredictions,
  matches: Matches,
  labels: ReadonlyMap<string, string>,
  options: JoinOptions,
  target?: Target,
): AsyncGenerator<object> {
  const waiting = new Map(matches.last);
  for await (const { inputs, time, requestId, row } of logged.lines()) {
    const key = keyOf(inputs, options.key) ?? '';
    const last = waiting.get(key);
    if (last?.time !== time || last.requestId !== requestId || last.row !== row) continue;
    waiting.delete(key);
    const label = labels.get(key) as string;
    yield { ...inputs, [options.label]: (target && labelValue(target, label)) ?? label };
  }
}

/** Takes in a file of true results, and measures every model on all outcomes so far. A refused file changes nothing. */
export async function joinOutcomes({ store, log }: LogStores, options: JoinOptions): Promise<QualityReport> {
  const { service, catalog = new StoreCatalog(store), id, key, progress = noProgress, signal } = options;
  const joinedAt = new Date().toISOString();
  const logged = await LoggedPredictions.list(log, service);
  const target = await newestTarget(catalog, logged);
  const { outcomes, unusable, notes: warnings } = await readOutcomes(options, target);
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
  const models = await measureAll(catalog, matches, given, warnings);

  const previous = (await readRecord<QualityReport>(store, qualityKey(service)))?.joinedAt ?? '';
  const count = (keys: Iterable<string>, test: (key: string) => boolean): number => [...keys].filter(test).length;
  const matched = count(given, (each) => matches.last.has(each));
  if (matched === 0 && matches.example && outcomes.length > 0) {
    const [ours, theirs] = [Object.values(outcomes[0].inputs), matches.example].map((key) =>
      key.map(quoteValue).join(' and '),
    );
    warnings.push(`No key matched. The file has such as ${ours}, and the log such as ${theirs}.`);
  }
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
  if (report.data)
    await store.put(joinedKey(service), await packLines(joinedRows(logged, matches, byKey, options, target)));
  else await store.delete(joinedKey(service));
  await writeRecord(store, qualityKey(service), report);
  return report;
}
