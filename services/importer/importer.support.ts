import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import { afterAll } from 'vitest';
import { ZipFile } from 'yazl';
import { openBundle, sealBundle } from '../../shared/model/bundle/index.ts';
import { recordReader } from '../../shared/model/frame/records.ts';
import { toPredictions } from '../../shared/model/pipeline/predictions.ts';
import { literal, openSession } from '../../shared/table/index.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { convertBooster } from './boosters/draft.ts';
import { readLightgbm } from './boosters/lightgbm.ts';
import { readXgboost } from './boosters/xgboost.ts';
import { convertModel } from './convert.ts';

const opening = openSession({ threads: 1 });
afterAll(async () => (await opening).close());

/** A stage in Spark's saved form. `data` is the SELECT list of its Parquet. */
export interface FakeStage {
  class: string;
  params?: object;
  metadata?: object;
  data?: string;
  stages?: FakeStage[];
}

export const dense = (...values: number[]) =>
  `{'type': 1::TINYINT, 'size': NULL::INT, 'indices': NULL::INT[], 'values': [${values}]::DOUBLE[]}`;

export const linear = (weights: number[], intercept = 0, params = {}): FakeStage => ({
  class: 'regression.LinearRegressionModel',
  params,
  data: `${intercept}::DOUBLE AS intercept, ${dense(...weights)} AS coefficients`,
});

export const indexer = (inputCol: string, outputCol: string, labels: string[], handleInvalid = 'error'): FakeStage => ({
  class: 'feature.StringIndexerModel',
  params: { inputCol, outputCol, handleInvalid },
  data: `[${labels.map(literal)}] AS labels`,
});

export const assembler = (inputCols: string[], outputCol = 'features'): FakeStage => ({
  class: 'feature.VectorAssembler',
  params: { inputCols, outputCol },
});

export async function saveStage(stage: FakeStage, sparkVersion = '2.4.8', folder = temporaryFolder(), uid = 'top') {
  const stageUids = stage.stages?.map((_, at) => `stage${at}`);
  const className = stage.class.startsWith('com.') ? stage.class : `org.apache.spark.ml.${stage.class}`;
  const metadata = { class: className, sparkVersion, uid, paramMap: { ...stage.params, stageUids }, ...stage.metadata };
  mkdirSync(join(folder, 'metadata'), { recursive: true });
  writeFileSync(join(folder, 'metadata/part-00000'), JSON.stringify(metadata));
  if (stage.data) {
    mkdirSync(join(folder, 'data'));
    await (await opening).run(`COPY (SELECT ${stage.data}) TO ${literal(join(folder, 'data/part-0.parquet'))}`);
  }
  for (const [at, child] of (stage.stages ?? []).entries()) {
    await saveStage(child, sparkVersion, join(folder, `stages/${at}_stage${at}`), `stage${at}`);
  }
  return folder;
}

export const savePipeline = (stages: FakeStage[], sparkVersion?: string) =>
  saveStage({ class: 'PipelineModel', stages }, sparkVersion);

export function scorerOf(draft) {
  const bundle = sealBundle(draft);
  const { model } = openBundle(bundle);
  function score(...records: object[]) {
    const { frame, problems } = recordReader(model.inputs, model.spellings)(records);
    return toPredictions(model, model.score(frame, problems));
  }
  return {
    inputs: model.inputs,
    output: model.output,
    parts: bundle.manifest.parts.map(({ name }) => name),
    score,
    predict: (...records: object[]) => score(...records).map(({ prediction }) => prediction),
  };
}

export const convertXgboost = (place, document, settings) =>
  convertBooster(readXgboost(place, document, settings), settings);

export const convertLightgbm = (place, text, settings) => convertBooster(readLightgbm(place, text, settings), settings);

export async function imported(location: string, options = {}) {
  const { draft, notes } = await convertModel(location, options);
  return { ...scorerOf(draft), notes, warnings: draft.info.warnings ?? [] };
}

export function fileOf(name: string, content: string | Uint8Array, folder = temporaryFolder()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export function zipOf(files: Record<string, string | Buffer>, options = {}) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name, options);
  zip.end();
  return buffer(zip.outputStream);
}

export async function tarGzOf(
  ...entries: [header: { name: string; type?: string; linkname?: string }, content?: string | Buffer][]
) {
  const tar = pack();
  for (const [header, content = ''] of entries) tar.entry(header, content);
  tar.finalize();
  return gzipSync(await buffer(tar));
}

/** Predicts 1 where x ≤ 0.5 and otherwise 2, with 10 more for the kind "b". */
export const LIGHTGBM_TEXT = `tree
version=v4
num_class=1
num_tree_per_iteration=1
max_feature_idx=1
objective=regression
feature_names=x kind
feature_infos=[0:1] -1:0:1
tree_sizes=100 100

Tree=0
num_leaves=2
num_cat=0
split_feature=0
threshold=0.5
decision_type=2
left_child=-1
right_child=-2
leaf_value=1 2
is_linear=0

Tree=1
num_leaves=2
num_cat=1
split_feature=1
threshold=0
decision_type=1
left_child=-1
right_child=-2
leaf_value=10 0
cat_boundaries=0 1
cat_threshold=2
is_linear=0

end of trees

parameters:
[categorical_feature: 1]
end of parameters

pandas_categorical:[["a", "b"]]
`;

/** Predicts 1.5 where the first feature is below 0.1 as a float32, or missing, and otherwise 2.5. */
export function xgboostDocument() {
  const tree = {
    left_children: [1, -1, -1],
    right_children: [2, -1, -1],
    split_indices: [0, 0, 0],
    split_conditions: [0.1, 1, 2],
    default_left: [1, 0, 0],
    split_type: [0, 0, 0],
    tree_param: { size_leaf_vector: '1' },
  };
  return {
    learner: {
      attributes: {},
      gradient_booster: {
        name: 'gbtree',
        model: { gbtree_model_param: { num_trees: '1' }, tree_info: [0], trees: [tree] },
      },
      learner_model_param: { base_score: '5E-1', num_class: '0', num_feature: '2' },
      objective: { name: 'reg:squarederror' },
    },
    version: [3, 2, 0],
  };
}
