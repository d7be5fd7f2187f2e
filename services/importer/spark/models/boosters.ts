import { join } from 'node:path';
import { answerStages, type Booster, classCount } from '../../boosters/booster.ts';
import { parseXgboost } from '../../boosters/formats.ts';
import { readLightgbm } from '../../boosters/lightgbm.ts';
import { asClassifier, asRegressor } from '../../boosters/roles.ts';
import { readXgboost, type XgboostFacts } from '../../boosters/xgboost.ts';
import { expectSize, vectorColumn } from '../../plan/column.ts';
import { damaged, Unsupported } from '../../problems.ts';
import { readWhole } from '../../source/read-whole.ts';
import { compressed, invalidHandling, type Translator } from '../column-steps.ts';
import { namesIn, partFiles } from '../parquet.ts';
import type { SavedStage } from '../saved-stage.ts';
import { type ModelWriter, model } from './model-step.ts';

/** Reads the booster of a stage, whose features are the vector column `input`. */
type Reader = (writer: ModelWriter, input: string) => Promise<Booster>;

/** XGBoost's stages can take number columns in place of a vector, which they then assemble. */
function numberColumns({ params }: SavedStage): string[] {
  return ['featuresCols', 'features_cols'].flatMap((key) => (params.has(key) ? params.strings(key) : []));
}

function featureVector({ saved, builder, features, margin }: ModelWriter): string {
  const inputs = numberColumns(saved);
  if (inputs.length === 0) return features;
  const output = `${margin}:columns`;
  const invalid = saved.params.has('handleInvalid') ? invalidHandling(saved) : 'keep';
  for (const name of inputs) builder.number(name);
  builder.add(
    { type: 'assembler', inputs, output, invalid },
    vectorColumn(output, inputs.length, { storage: compressed(saved, output) }),
  );
  return output;
}

function boosterModel(classifies: boolean, read: Reader): Translator {
  async function translate(writer: ModelWriter): Promise<void> {
    const { builder, margin, raw, probability, prediction } = writer;
    const input = featureVector(writer);
    const booster = (classifies ? asClassifier : asRegressor)(await read(writer, input));
    const { objective } = booster;
    expectSize(builder.vector(input), booster.features);
    const [answer] = answerStages(objective, { margin, probability, prediction });
    for (const stage of [...booster.marginStages(input, margin), ...(answer ? [answer] : [])]) builder.add(stage);
    builder.tolerance ??= booster.tolerance;
    builder.boosters.push(booster.source);
    builder.warnings.push(...booster.warnings);
    if (!classifies) return writer.finishRegressor();
    if (objective.task === 'binary') writer.mirrorMargin();
    else builder.add({ type: 'alias', input: margin, output: raw });
    writer.decideLargest(classCount(booster));
    writer.finishClassifier(classCount(booster), !(objective.task === 'binary' && objective.hard));
  }
  return model(classifies, translate, numberColumns);
}

async function readInside(
  { folder, place }: SavedStage,
  path: string,
  names: readonly string[],
): Promise<[string, Buffer]> {
  const name = (await namesIn(join(folder, path))).find((entry) => names.includes(entry));
  if (name === undefined) throw damaged(place, `it has no ${path}/${names[0]}`);
  return [name, await readWhole(join(folder, path, name), `${place}/${path}/${name}`)];
}

/** Before 3.0, which saves the booster as `model`, the zeros that a sparse vector leaves out were missing values. */
const readXgboost4j: Reader = async ({ saved, builder }, input) => {
  const { params, place, shortName } = saved;
  const [name, bytes] = await readInside(saved, 'data', [shortName, 'model']);
  const missing = params.number('missing', Number.NaN);
  const trees = params.number('treeLimit', 0);
  const facts: XgboostFacts = { missing, sparse: false, coded: true, rounds: trees > 0 ? { trees } : 'all' };
  // Where this is false, Spark refuses sparse vectors, so the model can only have been trained on dense ones.
  if (name !== 'model' && missing !== 0 && params.boolean('allowNonZeroForMissing', true)) {
    facts.storage = builder.vector(input).storage;
    if (!facts.storage && builder.missing !== 0)
      throw new Unsupported(`it reads a zero of "${input}" as missing where that vector is sparse, which is not known`);
    if (builder.inputs.has(input) && builder.missing === undefined)
      builder.warnings.push(
        `"${input}" is taken as a dense vector. If Spark held it as sparse, its zeros were missing values: import it with --missing 0 if so, or with --missing ${missing} if not.`,
      );
  }
  return readXgboost(place, parseXgboost(place, bytes), { missing: builder.missing }, facts);
};

/** XGBoost's own PySpark estimators save the booster's JSON as text, and predict through the scikit-learn wrapper. */
const readXgboostPython: Reader = async ({ saved, builder }) => {
  const { params, place, folder } = saved;
  if (params.string('base_margin_col', '')) throw new Unsupported('it adds a base margin column');
  const parts: Buffer[] = [];
  for (const file of await partFiles(join(folder, 'model'))) parts.push(await readWhole(file, `${place}/model`));
  if (parts.length === 0) throw damaged(place, 'it has no model/part-* file');
  const text = Buffer.from(Buffer.concat(parts).toString().replaceAll('\n', ''));
  const facts: XgboostFacts = {
    missing: params.number('missing', Number.NaN),
    sparse: false,
    coded: true,
    rounds: 'best',
  };
  return readXgboost(place, parseXgboost(place, text), { missing: builder.missing }, facts);
};

/** The booster is a serialized Java object, of which only the string that holds LightGBM's text is read. */
const readSynapse: Reader = async ({ saved }) => {
  const { params, place } = saved;
  if (params.number('startIteration', 0) > 0) throw new Unsupported('it starts from a later iteration');
  const [, bytes] = await readInside(saved, 'complexParams', ['lightGBMBooster']);
  const start = bytes.indexOf('tree\nversion=');
  if (start < 9) throw damaged(place, 'its booster holds no LightGBM model');
  // A string follows its length: two bytes after the mark "t", or eight after "|".
  const isLong = bytes.toString('latin1', start - 9, start - 4) === '|\0\0\0\0';
  const length = isLong ? bytes.readUInt32BE(start - 4) : bytes.readUInt16BE(start - 2);
  const rounds = params.number('numIterations', -1);
  const facts = { rounds: rounds > 0 ? rounds : undefined, rawScores: true };
  return readLightgbm(place, bytes.toString('utf8', start, start + length), { precision: 'float64' }, facts);
};

function family(prefix: string, [classifier, ...regressors]: string[], read: Reader): [string, Translator][] {
  return [classifier, ...regressors].map((name) => [`${prefix}.${name}`, boosterModel(name === classifier, read)]);
}

const XGBOOST4J = ['XGBoostClassificationModel', 'XGBoostRegressionModel', 'XGBoostRankerModel'];
const XGBOOST_PYTHON = ['SparkXGBClassifierModel', 'SparkXGBRegressorModel', 'SparkXGBRankerModel'];
const SYNAPSE = ['LightGBMClassificationModel', 'LightGBMRegressionModel', 'LightGBMRankerModel'];

/** By full class name. */
export const BOOSTER_TRANSLATORS = [
  ...family('ml.dmlc.xgboost4j.scala.spark', XGBOOST4J, readXgboost4j),
  ...family('xgboost.spark.estimator', XGBOOST_PYTHON, readXgboostPython),
  ...family('com.microsoft.azure.synapse.ml.lightgbm', SYNAPSE, readSynapse),
  ...family('com.microsoft.ml.spark.lightgbm', SYNAPSE, readSynapse),
];
