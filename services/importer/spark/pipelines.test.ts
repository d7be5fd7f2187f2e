import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { draftFromSpark } from '../fitted-pipeline.ts';
import {
  assembler,
  dense,
  fileOf,
  imported,
  indexer,
  linear,
  savePipeline,
  saveStage,
  scorerOf,
} from '../importer.support.ts';
import { typeOfLabels } from './features/indexer.ts';

const feature = (name: string, params: object, data?: string) => ({ class: `feature.${name}`, params, data });
const logistic = (params = {}) => ({ ...linear([1], 0, params), class: 'classification.LogisticRegressionModel' });

describe('inputs', () => {
  it.each([
    [['1', '-20', '0'], 'integer'],
    [['1.0', '1.0E7', '2.5E-4'], 'double'],
    [['007', '1'], 'string'],
    [['1', '1.5'], 'string'],
    [['1.10', '1.2'], 'string'],
    [['9007199254740993'], 'string'],
  ])('takes the labels %j for a column of %s', (labels, type) => expect(typeOfLabels(labels)).toBe(type));

  it.each([[['7', '1']], [['7.0', '1.0']]])('matches the labels %j however a number is sent', async (labels) => {
    const { predict } = await imported(
      await savePipeline([indexer('n', 'i', labels, 'keep'), assembler(['i']), linear([1])]),
    );
    expect(predict({ n: 1 }, { n: '1' }, { n: '1.0' }, { n: 7 }, { n: 3 }, { n: null })).toEqual([1, 1, 1, 0, 2, 2]);
  });

  it('lets a stated type keep digits as text', async () => {
    const path = await savePipeline([indexer('zip', 'i', ['7', '1'], 'keep'), assembler(['i']), linear([1])]);
    const { predict } = await imported(path, { inputs: [{ name: 'zip', type: 'string' }] });
    expect(predict({ zip: '1' }, { zip: '01' }, { zip: 'none' })).toEqual([1, 2, 2]);
  });

  it('works out the size of a vector from the model, and gives it named columns', async () => {
    const path = await savePipeline([
      feature('Normalizer', { inputCol: 'v', outputCol: 'unit', p: 1 }),
      assembler(['x', 'unit']),
      linear([1, 10, 100]),
    ]);
    expect((await imported(path)).inputs).toEqual([
      { name: 'v', type: 'vector', size: 2 },
      { name: 'x', type: 'double' },
    ]);
    expect((await imported(path, { columns: ['a', 'b'] })).predict({ a: 1, b: 3, x: 2 })).toEqual([79.5]);
    await expect(imported(path, { columns: ['a'] })).rejects.toThrow('names 1 columns, but the model takes 2');
    await expect(imported(path, { columns: ['a', 'x'] })).rejects.toThrow('Two inputs would be named "x"');
  });

  it('asks for sizes that cannot be worked out', async () => {
    const path = await savePipeline([assembler(['a', 'b']), linear([1, 2, 3])]);
    await expect(imported(path)).rejects.toThrow(/fitted on 3 features.*"a", "b".*--input NAME=vector:SIZE/);
    const { predict } = await imported(path, { inputs: [{ name: 'b', type: 'vector', size: 2 }] });
    expect(predict({ a: 1, b: [1, 1] })).toEqual([6]);
  });
});

describe('what older releases saved', () => {
  it('sizes a stateless encoder from its indexer, or else from the model', async () => {
    const encode = (inputCol: string) =>
      feature('OneHotEncoder', { inputCol, outputCol: `${inputCol}Hot`, dropLast: true });
    const stages = [
      indexer('c', 'i', ['a', 'b', 'c']),
      encode('i'),
      encode('n'),
      assembler(['iHot', 'nHot']),
      linear([1, 2, 10, 20, 30]),
    ];
    const { predict, parts } = await imported(await savePipeline(stages, '2.1.0'));
    expect(predict({ c: 'b', n: 2 }, { c: 'c', n: 9 }, { c: 'a', n: -1 })).toEqual([32, 0, null]);
    expect(parts).toEqual(['indexer', 'encoder', 'regressor', 'info', 'probes']);
  });

  it.each([
    ['2.4.8', 227410],
    ['3.0.0', 107107],
  ])('hashes terms as Spark %s does', async (version, index) => {
    const weights = `{'type': 0::TINYINT, 'size': 262144, 'indices': [${index}], 'values': [5.0]::DOUBLE[]}`;
    const model = { ...linear([]), data: `0.0::DOUBLE AS intercept, ${weights} AS coefficients` };
    const hashing = feature('HashingTF', { inputCol: 'words', outputCol: 'features', numFeatures: 262144 });
    expect((await imported(await savePipeline([hashing, model], version))).predict({ words: ['a', 'a', 'b'] })).toEqual(
      [10],
    );
  });

  it("divides in Spark 2's order when it rescales", async () => {
    const scaler = feature(
      'MinMaxScalerModel',
      { inputCol: 'v', outputCol: 'features' },
      `${dense(0)} AS originalMin, ${dense(10)} AS originalMax`,
    );
    const under = async (version: string) =>
      (await imported(await savePipeline([scaler, linear([1])], version))).predict({ v: [3] });
    expect([await under('2.4.8'), await under('3.5.0')]).toEqual([[3 / 10], [3 * (1 / 10)]]);
  });

  it('prefers thresholds to a threshold that may only be the default', async () => {
    const { predict } = await imported(await saveStage(logistic({ threshold: 0.5, thresholds: [0.1, 0.9] }), '2.0.2'));
    expect(predict({ features: [2] }, { features: [2.3] })).toEqual([0, 1]);
  });
});

describe('labels', () => {
  it("come from the label's indexer, which is then no input", async () => {
    const { inputs, predict } = await imported(
      await savePipeline([indexer('answer', 'label', ['no', 'sí']), logistic()]),
    );
    expect(inputs.map(({ name }) => name)).toEqual(['features']);
    expect(predict({ features: [-1] }, { features: [1] })).toEqual(['no', 'sí']);
  });

  it('can be stated, one for each class', async () => {
    const path = await saveStage(logistic());
    expect((await imported(path, { classes: [false, true] })).predict({ features: [1] })).toEqual([true]);
    await expect(imported(path, { classes: ['a'] })).rejects.toThrow('needs 2 different labels');
  });
});

describe('unsupported stages', () => {
  const dct = feature('DCT', { inputCol: 'v', outputCol: 'waves' });

  it('are all listed at once, by stage and class', async () => {
    const path = await savePipeline([
      dct,
      feature('RegexTokenizer', { inputCol: 't', outputCol: 'words', pattern: '(?=a)\\1' }),
      feature('Word2VecModel', { inputCol: 'words', outputCol: 'meaning' }),
      feature('SQLTransformer', { statement: 'SELECT *, soundex(t) AS s FROM __THIS__' }),
      assembler(['waves', 'meaning', 's']),
      { class: 'clustering.KMeansModel', params: { featuresCol: 'features', predictionCol: 'prediction' } },
    ]);
    const error = await imported(path).catch((thrown) => thrown);
    expect(error.code).toBe('unsupported_model');
    expect(error.details.map(({ message }) => message)).toEqual([
      expect.stringMatching(/stages\/0_stage0 \(.*\.DCT\)/),
      expect.stringMatching(/1_stage1 .*RegexTokenizer.*a lookahead/),
      expect.stringMatching(/1_stage1 .*a back-reference/),
      expect.stringMatching(/2_stage2 .*Word2VecModel/),
      expect.stringMatching(/3_stage3 .*SQLTransformer.*soundex/),
      expect.stringMatching(/5_stage5 .*KMeansModel/),
    ]);
  });

  it('are left out, with a note, when the prediction does not need them', async () => {
    const label = feature('SQLTransformer', { statement: 'SELECT *, soundex(t) AS label FROM __THIS__' });
    const { predict, notes } = await imported(await savePipeline([dct, label, linear([2])]));
    expect(predict({ features: [4] })).toEqual([8]);
    expect(notes).toEqual([expect.stringContaining('DCT')]);
  });

  it('block the import when their effect is unknown, until an import file leaves them out', async () => {
    const path = await savePipeline([linear([2]), { class: 'com.example.Audit' }]);
    await expect(imported(path)).rejects.toThrow('does not say which columns it changes');
    const without = (uid: string) =>
      imported(fileOf('import.yaml', `parts: [{spark: ${JSON.stringify(path)}, without: [${uid}]}]`));
    expect((await without('stage1')).predict({ features: [4] })).toEqual([8]);
    await expect(without('stage9')).rejects.toThrow('no stage with the uid stage9');
  });

  it("include SQL that replaces a classifier's answer", async () => {
    const flip = feature('SQLTransformer', { statement: 'SELECT 1 - prediction AS prediction FROM __THIS__' });
    await expect(imported(await savePipeline([logistic(), flip]))).rejects.toThrow(
      `replaces the classifier's "prediction"`,
    );
  });

  it.each([
    [() => saveStage(linear([1]), '1.6.3'), 'saved by Spark 1.6.3'],
    [() => saveStage({ class: 'Pipeline', stages: [] }), 'has not been fitted'],
    [() => savePipeline([assembler(['a'])]), 'only transforms features'],
    [
      () =>
        saveStage({
          ...linear([]),
          data: `0.0 AS intercept, {'type': 0, 'size': 2000000000, 'indices': [1], 'values': [1.0]} AS coefficients`,
        }),
      'the limit is',
    ],
  ])('are told from other reasons to refuse (%#)', async (save, message) => {
    await expect(imported(await save())).rejects.toThrow(message);
  });
});

it('warns of cuts that came from a float column, until its type is stated', async () => {
  const params = { inputCol: 'x', outputCol: 'bucket', splits: [0, Math.fround(0.1), 1] };
  const model = await savePipeline([{ class: 'feature.Bucketizer', params }, assembler(['bucket']), linear([1])]);
  const [guessed, stated] = [await imported(model), await imported(model, { inputs: [{ name: 'x', type: 'float' }] })];
  expect([guessed.warnings, guessed.predict({ x: 0.1 })]).toEqual([[expect.stringContaining('--input x=float')], [0]]);
  expect([stated.warnings, stated.predict({ x: 0.1 })]).toEqual([[], [1]]);
});

it('names what a partly copied model lacks', async () => {
  for (const [lost, message] of [
    ['stages/0_stage0', 'the folder of stage 0 (stage0) is missing'],
    ['stages/1_stage1/data', 'stages/1_stage1/data is damaged or incomplete'],
  ]) {
    const path = await savePipeline([assembler(['a']), linear([1])]);
    rmSync(join(path, lost), { recursive: true });
    await expect(imported(path)).rejects.toThrow(message);
  }
});

it('reads a folder whose name looks like a glob or a partition', async () => {
  const path = join(temporaryFolder(), "intercept=9/run[1]*'s");
  cpSync(await saveStage(linear([2], 1)), path, { recursive: true });
  expect((await imported(path)).predict({ features: [4] })).toEqual([9]);
});

it('drafts a pipeline fitted on derived columns of known types', async () => {
  const path = await savePipeline([indexer('flag', 'i', ['true', 'false']), assembler(['i']), logistic()]);
  const derive = [{ type: 'derive', output: 'flag', expression: { type: 'boolean', column: 'raw' } }];
  const { draft } = await draftFromSpark(path, {
    inputs: [{ name: 'raw', type: 'boolean' }],
    derive,
    classes: [10, 20],
  });
  const { predict, parts } = scorerOf(draft);
  expect(predict({ raw: true }, { raw: false })).toEqual([10, 20]);
  expect(parts.slice(0, 3)).toEqual(['derive', 'indexer', 'classifier']);
  await expect(draftFromSpark(path, { inputs: [] })).rejects.toThrow('reads "flag"');
});
