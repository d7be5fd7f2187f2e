import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openRemote } from '../../../shared/store/index.ts';
import { startAzurite } from '../../../test/support/azurite.ts';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import {
  fileOf,
  imported,
  LIGHTGBM_TEXT,
  linear,
  saveStage,
  tarGzOf,
  xgboostDocument,
  zipOf,
} from '../importer.support.ts';

const ROW = { x: 0, kind: 'b' };

async function sparkFiles(prefix: string) {
  const folder = await saveStage(linear([2], 1));
  return Object.fromEntries(
    ['metadata/part-00000', 'data/part-0.parquet'].map((name) => [prefix + name, readFileSync(join(folder, name))]),
  );
}

describe('archives', () => {
  it('are searched for their one model, whatever they are called', async () => {
    const zip = await zipOf({
      ...(await sparkFiles('run/sparkml/')),
      'run/MLmodel': 'flavors: {spark: {model_data: sparkml}}',
      '__MACOSX/run/._x': 'x',
    });
    expect((await imported(fileOf('download', zip))).predict({ features: [4] })).toEqual([9]);
    const tar = await tarGzOf([{ name: './model.txt' }, LIGHTGBM_TEXT]);
    expect((await imported(fileOf('m.tgz', tar))).predict(ROW)).toEqual([11]);
  });

  it('name their models when they hold several, and a path can pick one', async () => {
    const file = fileOf('two.zip', await zipOf({ ...(await sparkFiles('a/')), 'b.txt': LIGHTGBM_TEXT }));
    await expect(imported(file)).rejects.toThrow('holds 2 models: a, b.txt');
    expect((await imported(`${file}/b.txt`)).predict(ROW)).toEqual([11]);
  });

  it('cannot write outside their folder', async () => {
    const target = join(temporaryFolder(), 'escaped');
    const climbing = `${'../'.repeat(8)}${target.slice(1)}`;
    const disguised = climbing.replaceAll('.', 'x');
    const zip = Buffer.from(
      (await zipOf({ [disguised]: 'x' })).toString('latin1').replaceAll(disguised, climbing),
      'latin1',
    );
    const archives = [
      zip,
      await zipOf({ link: target }, { mode: 0o120777 }),
      await tarGzOf([{ name: climbing }, 'x']),
      await tarGzOf([{ name: target }, 'x']),
      await tarGzOf([{ name: 'link', type: 'symlink', linkname: target }], [{ name: 'link' }, 'x']),
    ];
    for (const archive of archives)
      await expect(imported(fileOf('m', archive))).rejects.toMatchObject({ code: 'unsafe_path' });
    expect(existsSync(target)).toBe(false);
  });

  it('cannot unpack past the stated size', async () => {
    const zeros = Buffer.alloc(3_000_000);
    for (const archive of [await zipOf({ zeros }), await tarGzOf([{ name: 'zeros' }, zeros])]) {
      await expect(imported(fileOf('m', archive), { maxBytes: 100_000 })).rejects.toThrow('more than 100000 bytes');
    }
  });

  it('are refused when a stored byte has changed, or a name comes twice', async () => {
    const zip = await zipOf({ 'model.txt': LIGHTGBM_TEXT }, { compress: false });
    zip.write('7', zip.indexOf('leaf_value=1') + 'leaf_value='.length);
    await expect(imported(fileOf('m.zip', zip))).rejects.toThrow('fails its checksum');
    const twice = await tarGzOf([{ name: 'm' }, LIGHTGBM_TEXT], [{ name: 'm' }, LIGHTGBM_TEXT]);
    await expect(imported(fileOf('m.tgz', twice))).rejects.toThrow('one name twice');
  });

  it('may bring an import file, which cannot reach outside them', async () => {
    const withPart = async (path: string) =>
      imported(
        fileOf('m.zip', await zipOf({ ...(await sparkFiles('a/')), 'import.yaml': `parts: [{spark: "${path}"}]` })),
      );
    expect((await withPart('a')).predict({ features: [4] })).toEqual([9]);
    for (const path of ['../a', await saveStage(linear([1]))])
      await expect(withPart(path)).rejects.toMatchObject({ code: 'unsafe_path' });
  });
});

describe('files', () => {
  it.each([
    ['model.bin', Buffer.from([0x80, 4, 0x4e, 0x2e]), 'no_model'],
    ['model.joblib', Buffer.from([0x78, 0x9c]), 'damaged_model'],
    ['model.bst', 'binf\0\0', 'damaged_model'],
    ['dump.json', '[ { "nodeid": 0 } ]', 'unsupported_format'],
    ['data.csv', 'a,b\n1,2\n', 'unknown_format'],
    ['empty', '', 'unknown_format'],
    ['import.yaml', 'parts: [{sprak: a}]', 'invalid_import_file'],
    ['import.yaml', 'parts: [', 'invalid_import_file'],
    ['import.yaml', 'parts: [{spark: absent}]', 'model_files_not_found'],
  ])('refuses %s (%#)', async (name, content, code) => {
    await expect(imported(fileOf(name, content))).rejects.toMatchObject({ code });
  });

  it.each([
    ['parts: [{spark: absent}]', '--base'],
    ['{data: {path: a.csv}, model: {type: linear-regression}}', 'foresail train'],
  ])('says what to do with %s', async (content, advice) => {
    await expect(imported(fileOf('file.yaml', content))).rejects.toThrow(advice);
  });

  it.each([' \n', '\t \r\n', '\r'])('reads LightGBM text whose lines end in %j', async (end) => {
    expect((await imported(fileOf('model.txt', LIGHTGBM_TEXT.replaceAll('\n', end)))).predict(ROW)).toEqual([11]);
  });

  it('reads models that Windows saved again', async () => {
    const text = `\ufeff${LIGHTGBM_TEXT.replaceAll('\n', '\r\n')}`;
    for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le')]) {
      expect((await imported(fileOf('model.txt', bytes))).predict(ROW)).toEqual([11]);
    }
    const json = `\ufeff${JSON.stringify(xgboostDocument(), null, 2)}`;
    expect((await imported(fileOf('model', json))).predict({ features: [1, 1] })).toEqual([2.5]);
  });
});

describe('blob storage', () => {
  let azurite;
  beforeAll(async () => {
    azurite = await startAzurite();
  });
  afterAll(() => azurite.stop());

  it('gives a prefix, a single blob, an archive or an import file', async () => {
    const env = { AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString };
    const { store } = openRemote('az://models', env);
    const blobs = {
      ...(await sparkFiles('runs/a/')),
      ...(await sparkFiles('runs/a2/')),
      'runs/a': '',
      'runs/a/metadata': '',
      'runs/a.zip': await zipOf(await sparkFiles('')),
      'runs/import.yaml': 'parts: [{spark: a}]',
      'model.txt': LIGHTGBM_TEXT,
    };
    for (const [key, content] of Object.entries(blobs)) await store.put(key, content);
    for (const path of ['runs/a', 'runs/a.zip', 'runs/import.yaml']) {
      expect((await imported(`az://models/${path}`, { env })).predict({ features: [4] })).toEqual([9]);
    }
    expect((await imported('az://models/model.txt', { env })).predict(ROW)).toEqual([11]);
    await expect(imported('az://models/runs/b', { env })).rejects.toMatchObject({ kind: 'not-found' });
    await expect(imported('az://models/runs/a', { env, maxBytes: 10 })).rejects.toMatchObject({ kind: 'too-large' });
  });
});
