import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { convertModel, parseInputType } from '../../services/importer/index.ts';
import { openBundle, sealBundle } from '../../shared/model/bundle/index.ts';
import { recordReader } from '../../shared/model/frame/records.ts';
import { isNumberColumn, type Scalar } from '../../shared/model/frame/types.ts';
import { describeProblem, toPredictions } from '../../shared/model/pipeline/predictions.ts';
import type { Model } from '../../shared/model/pipeline/types.ts';

export interface Outcome {
  outcome: 'predicted' | 'skipped' | 'error';
  prediction?: Scalar | null;
  probability?: number[];
  why?: string;
}

/** What a generator writes as case.json: rows, and what the original library made of each. */
export interface Case {
  about: string;
  model: string;
  base?: string;
  inputs?: Record<string, string>;
  /** Absolute up to 1, and relative beyond. */
  tolerance: number;
  rows: Record<string, unknown>[];
  expected: Outcome[];
}

export function caseFolders(root: string) {
  const holdsCase = (name: string) => readdirSync(join(root, name)).includes('case.json');
  const folders = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return folders.flatMap(({ name }) => (holdsCase(name) ? join(root, name) : []));
}

export function readCase(folder: string): Case {
  return JSON.parse(readFileSync(join(folder, 'case.json'), 'utf8'));
}

export async function draftOf(folder: string, { model, base, inputs = {} }: Case) {
  const stated = Object.entries(inputs).map(([name, type]) => parseInputType(name, type));
  return (await convertModel(resolve(folder, model), { base, inputs: stated })).draft;
}

/** The model as a scorer would load it: imported, sealed into bytes, and opened from them. */
export async function importCase(folder: string, recorded: Case) {
  return openBundle(sealBundle(await draftOf(folder, recorded))).model;
}

/** A number given as "NaN" is scored as NaN and not as null, which a Parquet file can hold though JSON cannot. */
export function outcomesOf(model: Model, rows: Case['rows']): Outcome[] {
  const withNulls = rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, value === 'NaN' ? null : value])),
  );
  const { frame, problems } = recordReader(model.inputs, model.spellings)(withNulls);
  for (const [name, column] of frame.columns) {
    for (const [at, row] of rows.entries()) if (row[name] === 'NaN' && isNumberColumn(column)) column.nulls[at] = 0;
  }
  const scores = model.score(frame, problems);
  return toPredictions(model, scores).map(({ prediction, probability }, row) => {
    const problem = scores.problems.find((candidate) => candidate.row === row);
    if (!problem) return { outcome: 'predicted', prediction, probability };
    return { outcome: problem.kind === 'skipped' ? 'skipped' : 'error', why: describeProblem(problem) };
  });
}

function agrees(actual: Outcome, expected: Outcome, tolerance: number) {
  const near = (ours: unknown, theirs: unknown) =>
    typeof ours === 'number' && typeof theirs === 'number'
      ? Math.abs(ours - theirs) <= tolerance * Math.max(1, Math.abs(theirs))
      : ours === theirs;
  if (actual.outcome !== expected.outcome || !near(actual.prediction, expected.prediction)) return false;
  // Some originals give no probabilities where Foresail does.
  const { probability } = expected;
  if (!probability) return true;
  return (
    actual.probability?.length === probability.length && probability.every((p, at) => near(actual.probability?.[at], p))
  );
}

/** Every way in which `actual` departs from the case, as text. */
export function disagreements({ rows, expected, tolerance }: Case, actual: Outcome[]) {
  if (actual.length !== rows.length || expected.length !== rows.length) {
    return [`${rows.length} rows have ${expected.length} recorded outcomes and ${actual.length} of ours`];
  }
  if (!expected.some(({ outcome }) => outcome === 'predicted')) return ['the case has no prediction to compare'];
  return rows.flatMap((row, at) =>
    agrees(actual[at], expected[at], tolerance)
      ? []
      : `row ${at}: expected ${JSON.stringify(expected[at])}, got ${JSON.stringify(actual[at])} for ${JSON.stringify(row).slice(0, 400)}`,
  );
}

/** Imports and scores every case under `root`. Gives the counts of outcomes, and the first few failures of each case. */
export async function checkCases(root: string) {
  const counts = { cases: 0, predicted: 0, skipped: 0, error: 0 };
  const failures: string[] = [];
  for (const folder of caseFolders(root)) {
    const recorded = readCase(folder);
    const found = await importCase(folder, recorded).then(
      (model) => disagreements(recorded, outcomesOf(model, recorded.rows)),
      (error) => [String(error)],
    );
    if (found.length > 0)
      failures.push(`${folder} (${recorded.about}): ${found.length} failures\n${found.slice(0, 3).join('\n')}`);
    counts.cases++;
    for (const { outcome } of recorded.expected) counts[outcome]++;
  }
  return { counts, failures };
}
