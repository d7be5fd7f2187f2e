// Fitting on all cores, from rows in memory to a model, as the peers' `fit` calls do.
import { fit as fitModel, type ModelSpec, type TrainingSet } from '../../services/trainer/learners/index.ts';
import type { Block } from '../../shared/model/execution/vector.ts';
import type { Frame, NumberColumn } from '../../shared/model/frame/types.ts';
import { evaluate } from '../../shared/model/metrics/index.ts';
import { compileModel } from '../../shared/model/pipeline/model.ts';
import type { Stage } from '../../shared/model/stages/index.ts';
import { literal, readFrame } from '../../shared/table/index.ts';
import { TAXI_FEATURES, taxiFile, withSession } from './models.ts';
import { type Finding, median, peer, timeFinding } from './tools.ts';

interface Fitted {
  seconds: number;
  area: number;
}

/** Quality is equal if our area under ROC is no more than this below the peer's. */
const EQUAL_AREA = 0.0005;

const valuesOf = (frame: Frame, name: string): Float64Array =>
  (frame.columns.get(name) as NumberColumn).values.subarray(0, frame.rows);

async function fitOurs(spec: ModelSpec & Record<string, unknown>, train: Frame, test: Frame): Promise<Fitted> {
  const named = Object.entries(TAXI_FEATURES);
  const features = named.map(([name, width]): Block => {
    const values = valuesOf(train, name);
    return width ? { kind: 'one-hot', width, values } : { kind: 'scalar', width: 1, values };
  });
  const data: TrainingSet = { rows: train.rows, features, labels: valuesOf(train, 'tipped'), classes: 2 };
  const runs = [];
  while (runs.length < 5) {
    const started = performance.now();
    runs.push({ fitted: await fitModel(spec, data), seconds: (performance.now() - started) / 1000 });
  }
  const { stages, prediction, probability } = runs[0].fitted;
  const encoders = named.flatMap(([name, width]): Stage[] =>
    width ? [{ type: 'encoder', input: name, output: name, categories: width, width, invalid: 'error' }] : [],
  );
  const output = { task: 'classification' as const, classes: [0, 1], prediction, probability };
  const scores = compileModel({
    inputs: named.map(([name]) => ({ name, type: 'double' })),
    stages: [
      ...encoders,
      { type: 'assembler', inputs: Object.keys(TAXI_FEATURES), output: 'features', invalid: 'error' },
      ...stages,
    ],
    output,
  }).score(test);
  const { metrics } = evaluate(output, { ...scores, label: valuesOf(test, 'tipped') });
  return { seconds: median(runs.map((run) => run.seconds)), area: metrics.areaUnderROC as number };
}

function finding(work: string, ours: Fitted, peers: Record<string, Fitted>, times: number): Finding {
  const labelled = Object.entries(peers).map(([name, { seconds, area }]) => [
    `${name} (AUC ${area.toFixed(4)})`,
    seconds,
  ]);
  const timed = timeFinding(work, ' s', ours.seconds, Object.fromEntries(labelled), times);
  const equal = Object.values(peers).every(({ area }) => ours.area >= area - EQUAL_AREA);
  return { ...timed, ours: `${timed.ours} (AUC ${ours.area.toFixed(4)})`, met: timed.met && equal };
}

export async function fit(): Promise<Finding[]> {
  const file = await taxiFile();
  const rows = (where: string): Promise<Frame> =>
    withSession((session) => readFrame(session, `FROM read_parquet(${literal(file)}) WHERE ${where}`));
  const [train, test] = [await rows('NOT test'), await rows('test')];
  const forests = {
    'scikit-learn': peer<Fitted>('bench', 'fit.py', 'forest', file),
    Spark: peer<Fitted>('spark4', 'spark.py', 'forest', file),
  };
  const forest = await fitOurs({ type: 'random-forest-classifier', numTrees: 100, maxDepth: 8 }, train, test);
  const boosters = { 'XGBoost hist': peer<Fitted>('bench', 'fit.py', 'boosted', file) };
  const boosted = await fitOurs({ type: 'gbt-classifier', maxIter: 100, maxDepth: 6 }, train, test);
  return [
    finding('Forest fit, taxi 2013, 100 × depth 8', forest, forests, 5),
    finding('Boosted fit, taxi 2013, 100 × depth 6', boosted, boosters, 1 / 1.5),
  ];
}
