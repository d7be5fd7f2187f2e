import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ForesailError } from '../../shared/base/errors.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { parseUbjson } from './boosters/ubjson.ts';
import { Fields, parseJson } from './fields.ts';
import {
  assembler,
  convertLightgbm,
  convertXgboost,
  fileOf,
  imported,
  indexer,
  LIGHTGBM_TEXT,
  linear,
  savePipeline,
  scorerOf,
  tarGzOf,
  xgboostDocument,
  zipOf,
} from './importer.support.ts';
import { translateSteps } from './plan/translate.ts';
import { Budget } from './source/budget.ts';
import { unpack } from './source/unpack.ts';
import { readMatrix, readVector, toDense } from './spark/linalg.ts';
import { mllibBoostedTrees, mllibForest } from './spark/models/mllib-trees.ts';
import { readTree } from './spark/models/tree-nodes.ts';
import { translateSparkSql } from './spark/sql/index.ts';

const ABSURD = [
  null,
  -1,
  0,
  1,
  2,
  0.5,
  2 ** 31 - 1,
  1e300,
  '2147483647',
  'NaN',
  'inf',
  'x',
  '',
  true,
  [],
  {},
  [[]],
  [-1],
];

/** Passes if `work` succeeds, or fails with a message meant for users. */
async function succeedsOrExplains(work: () => unknown) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof ForesailError)) throw error;
  }
}

function check<T>(values: fc.Arbitrary<T>, numRuns: number, work: (value: T) => unknown) {
  return fc.assert(
    fc.asyncProperty(values, (value) => succeedsOrExplains(() => work(value))),
    { seed: 5, numRuns, endOnFailure: true },
  );
}

function pathsIn(value: unknown): string[][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) => [[key], ...pathsIn(child).map((path) => [key, ...path])]);
}

/** Copies of a document with one value made absurd. */
function altered<T>(document: T) {
  return fc.tuple(fc.constantFrom(...pathsIn(document)), fc.constantFrom(...ABSURD)).map(([path, value]) => {
    const copy = structuredClone(document);
    path.slice(0, -1).reduce((parent, key) => parent[key], copy)[path.at(-1)] = value;
    return copy;
  });
}

/** Copies of a file, cut short or with one byte changed. */
function harmed(bytes: Buffer) {
  const place = fc.noBias(fc.nat(bytes.length - 1));
  return fc.oneof(
    place.map((at) => bytes.subarray(0, at)),
    fc.tuple(place, fc.nat(255)).map(([at, byte]) => Buffer.from(bytes).fill(byte, at, at + 1)),
  );
}

function ubjsonOf(value: unknown): Buffer {
  const text = (content: string) => [Buffer.from([0x55, Buffer.byteLength(content)]), Buffer.from(content)];
  if (typeof value === 'string') return Buffer.concat([Buffer.from('S'), ...text(value)]);
  if (typeof value === 'number')
    return Buffer.concat([Buffer.from('D'), Buffer.from(Float64Array.of(value).buffer).reverse()]);
  if (Array.isArray(value))
    return Buffer.concat([Buffer.from('[#U'), Buffer.from([value.length]), ...value.map(ubjsonOf)]);
  if (typeof value !== 'object' || value === null) return Buffer.from(value === null ? 'Z' : value ? 'T' : 'F');
  const entries = Object.entries(value).flatMap(([key, child]) => [...text(key), ubjsonOf(child)]);
  return Buffer.concat([Buffer.from('{'), ...entries, Buffer.from('}')]);
}

describe('UBJSON', () => {
  it('decodes what was encoded, and refuses every shorter piece of it', () => {
    fc.assert(
      fc.property(fc.jsonValue({ maxDepth: 4 }), fc.nat(), (value, cut) => {
        const bytes = ubjsonOf(value);
        expect(JSON.stringify(parseUbjson('m', bytes))).toBe(JSON.stringify(value));
        expect(() => parseUbjson('m', bytes.subarray(0, cut % bytes.length))).toThrow(ForesailError);
      }),
      { seed: 5, numRuns: 200 },
    );
  });

  it.each(['[$Z#l\x7f\xff\xff\xff', '[$d#L\x7f\xff\xff\xff\xff\xff\xff\xff', '['.repeat(100_000), 'Si\xff'])(
    'refuses an absurd size or depth (%#)',
    (text) => expect(() => parseUbjson('m', Buffer.from(text, 'latin1'))).toThrow(ForesailError),
  );
});

describe('a harmed file gives a model or a clear error', () => {
  const xgboost = (document: unknown) => scorerOf(convertXgboost('m', document, {}).draft);

  it('XGBoost', async () => {
    await check(altered(xgboostDocument()), 500, xgboost);
    await check(harmed(ubjsonOf(xgboostDocument())), 200, (bytes) => xgboost(parseUbjson('m', bytes)));
    await check(harmed(Buffer.from(JSON.stringify(xgboostDocument()))), 200, (bytes) =>
      xgboost(parseJson('m', String(bytes))),
    );
  });

  it('LightGBM', async () => {
    const lightgbm = (text: unknown) => scorerOf(convertLightgbm('m', String(text), {}).draft);
    await check(harmed(Buffer.from(LIGHTGBM_TEXT)), 300, lightgbm);
    await check(altered(LIGHTGBM_TEXT.split(/(-?\d[\d.]*)/)), 500, (pieces) => lightgbm(pieces.join('')));
  });

  it("Spark's vectors, matrices and trees", async () => {
    const vector = { type: 0, size: 4, indices: [1, 3], values: [1, 2] };
    const matrix = {
      type: 0,
      numRows: 2,
      numCols: 2,
      colPtrs: [0, 1, 2],
      rowIndices: [1, 0],
      values: [1, 2],
      isTransposed: false,
    };
    const split = { featureIndex: 0, leftCategoriesOrThreshold: [0, 2], numCategories: 3 };
    const nodes = [
      { id: 0, leftChild: 1, rightChild: 2, split },
      { id: 1, leftChild: -1 },
      { id: 2, leftChild: -1 },
    ];
    await check(altered({ vector }), 200, (row) => toDense(readVector(new Fields('m', row), 'vector')));
    await check(altered({ matrix }), 400, (row) => readMatrix(new Fields('m', row), 'matrix', 'rows'));
    await check(altered({ nodes }), 400, (row) => readTree(new Fields('m', row).objects('nodes'), () => [1]));
  });

  it("Spark's metadata and Parquet", async () => {
    const path = await savePipeline([indexer('c', 'i', ['a', 'b']), assembler(['i']), linear([1])]);
    for (const name of [
      'metadata/part-00000',
      'stages/1_stage1/metadata/part-00000',
      'stages/2_stage2/data/part-0.parquet',
    ]) {
      const sound = readFileSync(join(path, name));
      const variants = name.endsWith('parquet')
        ? harmed(sound)
        : altered(JSON.parse(String(sound))).map(JSON.stringify);
      await check(variants, 20, (content) => {
        writeFileSync(join(path, name), content);
        return imported(path);
      });
      writeFileSync(join(path, name), sound);
    }
  });

  it("spark.mllib's trees", async () => {
    const leaf = (nodeId: number, predict: number) => ({ treeId: 0, nodeId, isLeaf: true, predict: { predict } });
    const split = { feature: 1, featureType: 1, threshold: 0, categories: [2] };
    const sound = {
      metadata: { algo: 'Classification', treeWeights: [1] },
      rows: [{ treeId: 0, nodeId: 1, isLeaf: false, split, leftNodeId: 2, rightNodeId: 3 }, leaf(2, 1), leaf(3, 0)],
    };
    for (const translator of [mllibForest, mllibBoostedTrees]) {
      const convert = async (document) => {
        const metadata = new Fields('m', document);
        const rows = async () => metadata.objects('rows');
        const saved = { className: '.mllib.', params: new Fields('m', {}), metadata, rows, dataWriterVersion() {} };
        return scorerOf((await translateSteps(await translator(saved), {})).draft);
      };
      expect((await convert(sound)).predict({ features: [0, 2] }, { features: [0, 1] })).toEqual([1, 0]);
      await check(altered(sound), 400, convert);
    }
  });

  it("Spark's SQL", async () => {
    const words =
      `SELECT * , CASE WHEN a IN ( 1 , 2.5 ) THEN round ( b / 3.0 , 1 ) ELSE CAST ( s AS decimal ( 4 , 1 ) ) END
      AS x , extract ( day FROM t + INTERVAL 1 day ) AS y , concat_ws ( '-' , s , x ) AS z FROM __THIS__ WHERE s LIKE 'a%'`.split(
        /\s+/,
      );
    const translate = (pieces: string[]) => translateSparkSql(pieces.join(' '), { known: [], ansi: true });
    expect((await translate(words)).unsupported).toEqual([]);
    const word = fc.constantFrom(...words, '', 'NULL', '1e999', '-', "'\\U00110000'", '`', '99');
    const edits = fc.array(fc.tuple(fc.nat(words.length - 1), word), { minLength: 1, maxLength: 2 });
    await check(fc.noBias(edits), 300, (changes) => translate(Object.assign([...words], Object.fromEntries(changes))));
  });

  it('an import file', async () => {
    const model = await savePipeline([linear([1, 2])]);
    const assemble = { inputs: ['a', 'b'], output: 'features', handleInvalid: 'skip' };
    const sound = { parts: [{ assemble }, { spark: model }], inputs: { a: 'integer' } };
    const convert = (document: unknown) => imported(fileOf('import.yaml', JSON.stringify(document)));
    expect((await convert(sound)).predict({ a: 1, b: 2 })).toEqual([5]);
    await check(altered(sound), 20, convert);
  });

  it('a folder where a file should be', async () => {
    const path = await savePipeline([linear([1])]);
    mkdirSync(join(path, 'metadata/part-0'));
    await expect(imported(path)).rejects.toMatchObject({ code: 'unreadable_model' });
  });

  it('a small sparse matrix that stands for a huge one', () => {
    const shape = { type: 0, numRows: 1000, numCols: 2 ** 24, isTransposed: true };
    const matrix = { ...shape, colPtrs: new Array(1001).fill(0), rowIndices: [], values: [] };
    expect(() => readMatrix(new Fields('m', { matrix }), 'matrix', 'rows')).toThrow('the limit is');
  });

  it('zip and tar.gz, whose checksums also keep a changed model out', async () => {
    const archives = {
      zip: await zipOf({ m: LIGHTGBM_TEXT }),
      'tar.gz': await tarGzOf([{ name: 'm' }, LIGHTGBM_TEXT]),
    };
    for (const [kind, sound] of Object.entries(archives)) {
      await check(harmed(sound), 100, async (bytes) => {
        const folder = temporaryFolder();
        await unpack(fileOf('archive', bytes), kind, folder, new Budget(100_000), 'm');
        for (const name of readdirSync(folder)) expect(readFileSync(join(folder, name), 'utf8')).toBe(LIGHTGBM_TEXT);
      });
    }
  });
});
