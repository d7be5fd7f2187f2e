import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../shared/base/random.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { openBundle } from '../../shared/model/bundle/index.ts';
import { recordReader } from '../../shared/model/frame/records.ts';
import { openStore } from '../../shared/store/index.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { checkPipeline, type TrainOptions, train } from './index.ts';

export type Row = Record<string, string | number | boolean | null>;

/** Trips whose tip is exactly 2 + fare / 4, plus 3 in the north; `late` follows the fare, with noise. */
export function trips(count = 400): Row[] {
  const random = seededRandom(7);
  return Array.from({ length: count }, (_, id) => {
    const fare = Math.floor(random() * 40);
    const zone = ['north', 'south', 'south', 'east'][Math.floor(random() * 4)];
    const day = new Date(Date.UTC(2020, 0, 1 + (id >> 2))).toISOString().slice(0, 10);
    return { id, day, fare, zone, tip: 2 + fare / 4 + (zone === 'north' ? 3 : 0), late: fare + 20 * random() > 30 };
  });
}

export const REGRESSION = {
  label: 'tip',
  features: { numeric: ['fare'], categorical: ['zone'] },
  model: { type: 'linear-regression' },
};

export const CLASSIFICATION = { ...REGRESSION, label: 'late', model: { type: 'logistic-regression', regParam: 0.01 } };

/** A store and a CSV file of its own, with a way to train on them. */
export function workbench(rows: Row[] = trips()) {
  const folder = temporaryFolder();
  const path = join(folder, 'rows.csv');
  const store = openStore(join(folder, 'store'));
  const catalog = new StoreCatalog(store);
  const write = (records: Row[]) =>
    writeFileSync(path, `${[Object.keys(records[0]), ...records.map(Object.values)].join('\n')}\n`);
  write(rows);

  async function fit(settings: object, options: Partial<TrainOptions> = {}) {
    const pipeline = checkPipeline({ name: 'model', data: { path }, ...settings });
    const outcome = await train(pipeline, { catalog, store, threads: 1, ...options });
    const { bundle } = await catalog.load(outcome.result.model);
    const opened = openBundle(bundle);
    const part = (name: string) =>
      JSON.parse(`${bundle.parts.get(bundle.manifest.parts.find((entry) => entry.name === name)?.id ?? '')}`);
    const score = (records: object[]) => {
      const { frame, problems, warnings } = recordReader(opened.model.inputs, opened.model.spellings)(records);
      return { ...opened.model.score(frame, problems), warnings };
    };
    return {
      ...outcome,
      ...outcome.result,
      ...opened,
      bundle,
      part,
      score,
      record: await catalog.getRun(outcome.result.run),
    };
  }
  return { path, store, catalog, write, fit };
}
