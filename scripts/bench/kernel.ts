// Scoring on one thread. We start from typed input columns and run every stage; peers get ready float32 features.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openBundle, sealBundle } from '../../shared/model/bundle/index.ts';
import { readRow } from '../../shared/model/execution/vector.ts';
import { cellWriter } from '../../shared/model/frame/convert.ts';
import {
  allocateColumn,
  type Field,
  type Frame,
  isNumberColumn,
  type NumberColumn,
  type StringColumn,
} from '../../shared/model/frame/types.ts';
import { prune } from '../../shared/model/pipeline/prune.ts';
import { compileTransform } from '../../shared/model/pipeline/transform.ts';
import type { Model, Scores } from '../../shared/model/pipeline/types.ts';
import type { TreesStage } from '../../shared/model/stages/specs.ts';
import { type Kind, onnxForNode, type Scorer, STRIDES, startPythonPeers } from './kernel-peers.ts';
import { BATCH_ROWS, type BenchModel, boostedFolder, boostedTaxi, workloadForest } from './models.ts';
import {
  type Finding,
  median,
  onOneCore,
  requireAgreement,
  takeTurns,
  timeFinding,
  timeRound,
  workPath,
} from './tools.ts';

/** Float32 sums over hundreds of trees are good to about this. */
const FLOAT32_TOLERANCE = 1e-5;

const ROUNDS = { warming: 5, timed: 31 };

/** Microseconds for each row. */
interface Timings {
  ours: number;
  peers: Record<string, number>;
}

function frameOf(fields: readonly Field[], rows: readonly Record<string, unknown>[]): Frame {
  const columns = fields.map((field) => {
    const column = allocateColumn(field, rows.length);
    const write = cellWriter(column);
    for (const [at, row] of rows.entries()) write(at, row[field.name]);
    return [field.name, column] as const;
  });
  return { rows: rows.length, columns: new Map(columns) };
}

/** Scores any row of `frame` as a scorer does: by filling the one-row columns that the model was bound to. */
function rowScorer(model: Model, frame: Frame): (row: number) => Scores {
  const single = frameOf(model.inputs, [{}]).columns;
  const score = model.bind(single);
  const pairs = [...frame.columns].map(([name, from]) => ({ from, to: single.get(name) }));
  const numbers = pairs.filter(({ from }) => isNumberColumn(from)) as Record<'from' | 'to', NumberColumn>[];
  const strings = pairs.filter(({ from }) => from.type === 'string') as Record<'from' | 'to', StringColumn>[];
  return (row) => {
    for (const { from, to } of numbers) {
      to.values[0] = from.values[row];
      to.nulls[0] = from.nulls[row];
    }
    for (const { from, to } of strings) to.values[0] = from.values[row];
    return score(1);
  };
}

function ourScorer({ draft, rows }: BenchModel): Scorer {
  const { model } = openBundle(sealBundle(draft));
  const frame = frameOf(model.inputs, rows);
  const [scoreBatch, scoreRow] = [model.bind(frame.columns), rowScorer(model, frame)];
  const calls = { batch: () => scoreBatch(BATCH_ROWS), single: (count: number) => scoreRow(count % BATCH_ROWS) };
  const answersOf = ({ probability }: Scores): number[] => [...(probability ?? [])];
  const answers = { batch: answersOf(calls.batch()), single: rows.flatMap((_, row) => answersOf(scoreRow(row))) };
  requireAgreement('One row at a time', answers.single, answers.batch, 0);
  return { answers, round: (kind) => timeRound(calls[kind], STRIDES[kind]) };
}

/** Writes the trees and their ready features where the peers read them. */
function exportTrees({ name, draft, rows }: BenchModel): string {
  const stages = draft.parts.flatMap((part) => part.stages);
  const trees = stages.find((stage): stage is TreesStage => stage.type === 'trees') as TreesStage;
  const needed = prune(stages.slice(0, stages.indexOf(trees)), [trees.input]);
  const inputs = draft.inputs.filter((field) => needed.inputs.has(field.name));
  const transform = compileTransform(inputs, needed.stages);
  const vector = transform.scope.vector(trees.input);
  const features = new Float64Array(rows.length * vector.size);
  transform.run(frameOf(inputs, rows), (start, count) => {
    for (let row = 0; row < count; row++) readRow(vector, row, features, (start + row) * vector.size);
  });
  const folder = workPath(`trees-${name}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'ensemble.json'), JSON.stringify(trees.ensemble));
  writeFileSync(join(folder, 'features.f32'), Float32Array.from(features));
  return folder;
}

async function medianTimes(kind: Kind, ours: Scorer, peers: Record<string, Scorer>): Promise<Timings> {
  const rounds = await takeTurns({ ours, ...peers }, ROUNDS, (scorer) => scorer.round(kind));
  const rows = kind === 'batch' ? BATCH_ROWS : 1;
  const { ours: own, ...theirs } = Object.fromEntries(rounds.map(([name, times]) => [name, median(times) / rows]));
  return { ours: own, peers: theirs };
}

function compare(model: BenchModel, ...peerArgs: string[]): Promise<Record<Kind, Timings>> {
  const folder = exportTrees(model);
  return onOneCore(async () => {
    const python = await startPythonPeers(folder, ...peerArgs);
    try {
      const peers = { ...python.peers, 'ONNX Runtime (Node)': await onnxForNode(folder) };
      const ours = ourScorer(model);
      for (const [name, { answers }] of Object.entries(peers)) {
        // For two classes the peers give only the second one's probability.
        const expected = ours.answers.batch.filter((_, at) => answers.batch.length > BATCH_ROWS || at % 2 === 1);
        for (const theirs of Object.values(answers)) requireAgreement(name, theirs, expected, FLOAT32_TOLERANCE);
      }
      return { batch: await medianTimes('batch', ours, peers), single: await medianTimes('single', ours, peers) };
    } finally {
      python.stop();
    }
  });
}

export async function kernel(): Promise<Finding[]> {
  const forest = await compare(await workloadForest());
  const boosted = await compare(await boostedTaxi(), `${await boostedFolder()}/model.json`);
  const finding = (work: string, { ours, peers }: Timings, times?: number): Finding =>
    timeFinding(work, ' µs', ours, peers, times);
  return [
    finding('Workload forest, 1,024 rows, per row', forest.batch, 3),
    finding('Workload forest, one row', forest.single, 10),
    finding('Boosted taxi model, 500 trees, 1,024 rows, per row', boosted.batch, 1.5),
    finding('Boosted taxi model, 500 trees, one row', boosted.single),
  ];
}
