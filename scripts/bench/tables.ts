// A first model from one command, beside CatBoost and LightGBM at their defaults, on the same splits.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TrainResult } from '../../services/trainer/index.ts';
import { sum } from '../../shared/base/sum.ts';
import { type Finding, figure, foresail, kept, peer, referenceData, timeFinding } from './tools.ts';

/** Both sides are told the label, the task and what to `exclude`. The rest prepares the table for the peers alone. */
interface Table {
  label: string;
  task: 'classification' | 'regression';
  exclude?: string[];
  /** Small tables are split several times, as one test set says little. */
  splits: number;
  header?: false;
  delimiter?: string;
  identifiers?: string[];
  times?: string[];
}

const TABLES: Record<string, Table> = {
  titanic: { label: 'Survived', task: 'classification', splits: 5, identifiers: ['PassengerId', 'Name'] },
  ames: { label: 'SalePrice', task: 'regression', splits: 2, identifiers: ['Order', 'PID'] },
  bank: { label: 'y', task: 'classification', splits: 2, delimiter: ';' },
  'white-wine': { label: 'column11', task: 'classification', splits: 2, header: false },
  telco: { label: 'Churn', task: 'classification', splits: 1, identifiers: ['customerID'] },
  bike: { label: 'count', task: 'regression', splits: 1, exclude: ['casual', 'registered'], times: ['datetime'] },
  mammography: { label: 'column6', task: 'classification', splits: 2, header: false },
  adult: { label: 'column14', task: 'classification', splits: 1, header: false },
};

const MAX_BESIDE_LIGHTGBM = 1.05;

interface Fit {
  loss: number;
  seconds: number;
}

type Fits = Record<'ours' | 'CatBoost' | 'LightGBM', Fit>;

async function fitSplit(name: string, table: Table, seed: number): Promise<Fits> {
  const folder = await kept(`table-${name}-${seed}`, (path) =>
    peer('bench-tables', 'tables.py', referenceData(`tables/${name}.csv`), JSON.stringify(table), `${seed}`, path),
  );
  const { testRows, ...peers } = JSON.parse(readFileSync(join(folder, 'peers.json'), 'utf8'));
  const { result, seconds } = foresail<TrainResult>(
    ...['train', join(folder, 'train.csv'), '--test-data', join(folder, 'test.csv'), '--name', name],
    ...['--label', table.label, '--task', table.task, ...(table.exclude ? ['--exclude', table.exclude.join()] : [])],
  );
  const loss = result.metrics.test[table.task === 'regression' ? 'rmse' : 'logLoss'];
  if (result.rows.test !== testRows || loss === undefined) {
    throw new Error(
      `We tested on ${result.rows.test} rows of ${name} with loss ${loss}, and the peers on ${testRows}.`,
    );
  }
  return { ...peers, ours: { loss, seconds } };
}

/** The means over a table's splits. */
async function fitTable(name: string, table: Table): Promise<Fits> {
  const splits: Fits[] = [];
  while (splits.length < table.splits) splits.push(await fitSplit(name, table, splits.length));
  const mean = (who: keyof Fits): Fit => ({
    loss: sum(splits.map((fits) => fits[who].loss)) / splits.length,
    seconds: sum(splits.map((fits) => fits[who].seconds)) / splits.length,
  });
  return { ours: mean('ours'), CatBoost: mean('CatBoost'), LightGBM: mean('LightGBM') };
}

function tableFinding(name: string, { ours, CatBoost, LightGBM }: Fits): Finding {
  const describe = ({ loss, seconds }: Fit): string => `${Number(loss.toPrecision(4))} in ${figure(seconds)} s`;
  return {
    work: `First model, ${name}: ${TABLES[name].task === 'regression' ? 'RMSE' : 'log loss'}`,
    ours: describe(ours),
    beside: `CatBoost ${describe(CatBoost)}; LightGBM ${describe(LightGBM)}`,
    result: `${(ours.loss / CatBoost.loss).toFixed(3)}× CatBoost, ${(ours.loss / LightGBM.loss).toFixed(3)}× LightGBM`,
    target: `at most ${MAX_BESIDE_LIGHTGBM}× LightGBM`,
    met: ours.loss <= MAX_BESIDE_LIGHTGBM * LightGBM.loss,
  };
}

export async function tables(): Promise<Finding[]> {
  const all: Fits[] = [];
  for (const [name, table] of Object.entries(TABLES)) all.push(await fitTable(name, table));
  const beside = (who: keyof Fits): number =>
    Math.exp(sum(all.map((fits) => Math.log(fits.ours.loss / fits[who].loss))) / all.length);
  const seconds = (who: keyof Fits): number => sum(all.map((fits) => fits[who].seconds));
  return [
    ...Object.keys(TABLES).map((name, at) => tableFinding(name, all[at])),
    {
      work: 'First model: geometric mean of the losses',
      ours: '',
      result: `${beside('CatBoost').toFixed(3)}× CatBoost, ${beside('LightGBM').toFixed(3)}× LightGBM`,
      target: 'at most 1× CatBoost',
      met: beside('CatBoost') <= 1,
    },
    timeFinding(
      'First model: whole commands, summed',
      ' s',
      seconds('ours'),
      { "CatBoost's fits": seconds('CatBoost') },
      1,
    ),
  ];
}
