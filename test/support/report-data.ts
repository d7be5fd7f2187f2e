import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../shared/base/random.ts';

/** Serves as a column name, a category and a broken cell, to show that users' text stays text. */
export const MARKUP = '</title></svg><img src=x onerror=alert(1)>&amp;';

/** Writes trips.csv, with one broken row, and the pipeline files tipped.json, amount.json and zone.json. */
export function writeTrips(folder: string, rows = 600) {
  const random = seededRandom(7);
  const lines = Array.from({ length: rows }, (_, at) => {
    const miles = Number((0.3 - 3 * Math.log(1 - random())).toFixed(2));
    const fare = Number((3 + 2.5 * miles + 4 * random()).toFixed(1));
    const card = random() < 0.65;
    const tip = random() < (card ? 0.8 + miles / 60 : 0.15) ? (fare * (0.12 + random() / 8)).toFixed(2) : 0;
    const zone = ['Centre', 'Harbour', MARKUP][Math.min(2, Math.floor(miles / 3 + random() * 0.6))];
    const start = new Date(Date.UTC(2024, 0, 1) + random() * 30 * 86_400_000).toISOString().slice(0, 19);
    return [
      start,
      miles,
      fare,
      1 + Math.floor(random() ** 3 * 5),
      card ? 'card' : 'cash',
      zone,
      at % 9 ? at % 31 : '',
      tip,
    ].join();
  });
  lines.push(`2024-01-31T00:00:00,${MARKUP},5,1,cash,Centre,1,0`);
  writeFileSync(join(folder, 'trips.csv'), `start,miles,fare,riders,payment,zone,${MARKUP},tip\n${lines.join('\n')}\n`);
  const features = { numeric: ['miles', 'fare', MARKUP], categorical: ['payment', 'riders'] };
  const pipelines = {
    tipped: {
      label: 'tip > 0',
      model: { type: 'logistic-regression' },
      tune: { folds: 3, grid: { regParam: [0.01, 0.3], elasticNetParam: [0, 0.5] } },
    },
    amount: { label: 'tip', model: { type: 'linear-regression' } },
    zone: { label: 'zone', model: { type: 'random-forest-classifier', numTrees: 5 } },
  };
  for (const [name, own] of Object.entries(pipelines)) {
    const pipeline = { name, data: { path: 'trips.csv' }, features, split: { test: 0.3, seed: 1 }, ...own };
    writeFileSync(join(folder, `${name}.json`), JSON.stringify(pipeline));
  }
}
