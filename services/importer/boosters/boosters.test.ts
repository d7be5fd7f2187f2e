import { describe, expect, it } from 'vitest';
import { convertLightgbm, convertXgboost, LIGHTGBM_TEXT, scorerOf, xgboostDocument } from '../importer.support.ts';

describe('XGBoost', () => {
  const convert = (document, settings = {}) => convertXgboost('model.json', document, settings);

  it('takes an array, or named columns, and compares in float32', () => {
    const rows = [0.1, 0.0999999999, 0.09999999, null].map((x) => ({ features: [x, 0] }));
    expect(scorerOf(convert(xgboostDocument()).draft).predict(...rows)).toEqual([2.5, 2.5, 1.5, 1.5]);
    expect(scorerOf(convert(xgboostDocument(), { columns: ['a', 'b'] }).draft).predict({ a: 1, b: null })).toEqual([
      2.5,
    ]);
  });

  it('lists everything unsupported at once', () => {
    const document = xgboostDocument();
    document.learner.objective.name = 'reg:novel';
    document.learner.learner_model_param.num_target = '2';
    expect(() => convert(document)).toThrow(/reg:novel[\s\S]*several targets/);
  });

  it.each([
    [[1, 3, 0], 2],
    [[1, 3, 1], 2.5],
  ])('reads the base score of binary:logitraw as release %j does', (version, expected) => {
    const document = { ...xgboostDocument(), version };
    document.learner.objective.name = 'binary:logitraw';
    expect(scorerOf(convert(document).draft).predict({ features: [1, 1] })).toEqual([expected]);
  });

  it('refuses categorical splits from the releases that followed them differently', () => {
    const document = xgboostDocument();
    expect(() => convert({ ...document, version: [1, 6, 2] })).not.toThrow();
    const split = { categories_nodes: [0], categories_segments: [0], categories_sizes: [1], categories: [3] };
    Object.assign(document.learner.gradient_booster.model.trees[0], split, { split_type: [1, 0, 0] });
    expect(() => convert({ ...document, version: [1, 7, 2] })).toThrow('categorical splits of XGBoost 1.7.2');
    expect(scorerOf(convert({ ...document, version: [1, 7, 3] }).draft).predict({ features: [3, 0] })).toEqual([2.5]);
  });

  it('takes the labels that an old scikit-learn wrapper saved', () => {
    const document = xgboostDocument();
    document.learner.objective.name = 'binary:logistic';
    document.learner.attributes.scikit_learn = '{"missing": NaN, "classes_": ["ham", "spam"]}';
    expect(scorerOf(convert(document).draft).predict({ features: [1, 1] })).toEqual(['spam']);
  });

  it('refuses category names that XGBoost cut short, unless codes are sent instead', () => {
    const document = xgboostDocument();
    document.learner.feature_names = ['city', 'x'];
    document.learner.gradient_booster.model.cats = {
      enc: [{ offsets: [0, 4, 8], values: [...Buffer.from('KölnOslo').subarray(0, 8)] }],
    };
    expect(() => convert(document)).toThrow('--input city=integer');
    const { draft } = convert(document, { inputs: [{ name: 'city', type: 'integer' }] });
    expect(scorerOf(draft).predict({ city: 1, x: 0 })).toEqual([2.5]);
  });
});

describe('LightGBM', () => {
  const convert = (text: string, settings = {}) => scorerOf(convertLightgbm('model.txt', text, settings).draft);

  it('takes category names, or codes if told to', () => {
    expect(convert(LIGHTGBM_TEXT).predict({ x: 0.5, kind: 'b' }, { x: 1, kind: 'new' })).toEqual([11, 2]);
    expect(convert(LIGHTGBM_TEXT, { inputs: [{ name: 'kind', type: 'integer' }] }).predict({ x: 1, kind: 1 })).toEqual([
      12,
    ]);
  });

  it('refuses a v2 forest whose leaves may or may not be transformed already', () => {
    const forest = (version: string, objective: string) =>
      LIGHTGBM_TEXT.replace('v4', version).replace('=regression', `=${objective}\naverage_output`);
    for (const objective of ['poisson', 'binary sigmoid:1', 'regression sqrt'])
      expect(() => convert(forest('v2', objective))).toThrow('boosting=rf');
    expect(convert(forest('v2', 'regression')).predict({ x: 1, kind: 'a' })).toEqual([1]);
    expect(convert(forest('v3', 'poisson')).predict({ x: 1, kind: 'a' })).toEqual([Math.exp(1)]);
  });

  it('does not guess which feature a list of categories belongs to', () => {
    const text = LIGHTGBM_TEXT.replace('[0:1]', '-1:0:1');
    expect(() => convert(text)).toThrow('does not say which features');
    expect(convert(text, { inputs: [{ name: 'kind', type: 'string' }] }).predict({ x: 0, kind: 'b' })).toEqual([11]);
  });

  it('lists everything unsupported at once', () => {
    const text = LIGHTGBM_TEXT.replace('=regression', '=custom').replace('is_linear=0', 'is_linear=1');
    expect(() => convert(text)).toThrow(/"custom"[\s\S]*linear_tree/);
  });
});
