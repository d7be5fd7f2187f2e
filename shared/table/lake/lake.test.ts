import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { type Azurite, startAzurite } from '../../../test/support/azurite.ts';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { openRemote } from '../../store/index.ts';
import { resolveSource, type Source, sourceOf } from '../index.ts';
import { folderWith, recorded, sharedReader, uploadFolder } from '../table.support.ts';
import { deltaLogsOf } from './delta-export.ts';

const read = sharedReader();
const tables = recorded('delta');
const expected = (name: string) => JSON.parse(readFileSync(join(tables, `${name}.json`), 'utf8'));
const commit = (table: string, version: number) =>
  join(table, '_delta_log', `${String(version).padStart(20, '0')}.json`);

async function records(source: string | Source) {
  const { types, values } = await read(source);
  const rows = values.map((row) => Object.fromEntries(Object.keys(types).map((name, at) => [name, row[at]])));
  return rows.sort((a, b) => Number(a.id) - Number(b.id));
}

/** A copy of a recorded table, with these actions as one more commit. */
function copyOf(name: string, ...actions: object[]) {
  const table = join(temporaryFolder(), name);
  cpSync(join(tables, name), table, { recursive: true });
  const next = readdirSync(join(table, '_delta_log')).filter((file) => file.endsWith('.json')).length;
  if (actions.length > 0)
    writeFileSync(commit(table, next), actions.map((action) => JSON.stringify(action)).join('\n'));
  return table;
}

describe('a Delta table', () => {
  it.each(['changed', 'restored', 'checkpointed', 'multipart', 'partitioned', 'evolved', 'vectors_allowed'])(
    'gives the rows and the column order that deltalake does: %s',
    async (name) => {
      const rows = await records(join(tables, name));
      expect(rows).toEqual(expected(name));
      expect(Object.keys(rows[0])).toEqual(Object.keys(expected(name)[0]));
    },
  );

  it.each<[string, number[]]>([
    ['checkpointed/**/*.parquet', [0, 2, 3, 4, 5, 6, 7]],
    ['checkpointed/part=a', [0, 3, 6]],
    ['checkpointed/part=[bc]/*', [4, 5]],
    ['check*ed', [0, 2, 3, 4, 5, 6, 7]],
  ])('leaves out replaced files when reached as %s', async (path, ids) => {
    expect(await records(join(tables, path))).toEqual(expected('checkpointed').filter(({ id }) => ids.includes(id)));
  });

  it('is found in a parent folder, whose other files are read too', async () => {
    const table = copyOf('restored');
    const [{ location }] = (await resolveSource(join(tables, 'vectors_allowed'))).files;
    cpSync(location, join(table, '../plain.parquet'));
    cpSync(location, join(table, 'never-committed.parquet'));
    expect((await records(dirname(table))).map(({ id }) => id)).toEqual([0, 0, 1, 1, 2, 2]);
  });

  it('leaves alone a glob for other files in its folder', async () => {
    const table = copyOf('mapped');
    writeFileSync(join(table, 'notes.csv'), 'id\n7\n');
    expect(await records(join(table, '*.csv'))).toEqual([{ id: 7 }]);
  });

  it.each(['partitioned', 'evolved'])(
    'gives the same rows a file at a time, as shards and watches read it: %s',
    async (name) => {
      const { location, files } = JSON.parse(JSON.stringify(await resolveSource(join(tables, name))));
      const rows = [];
      for (const file of files) rows.push(...(await records(sourceOf(location, [file]))));
      expect(rows.sort((a, b) => a.id - b.id)).toEqual(expected(name));
    },
  );

  it.each(['partitioned', 'evolved', 'checkpointed/part=a'])(
    'gives the same rows after an upload: %s',
    async (path) => {
      const { files } = await resolveSource(join(tables, path));
      const data = files.map(({ name, location }) => [name, readFileSync(location)]);
      const copy = folderWith(
        Object.fromEntries([...data, ...deltaLogsOf(files).map(({ name, text }) => [name, text])]),
      );
      expect(await records(copy)).toEqual(await records(join(tables, path)));
    },
  );

  it('has another fingerprint once a column is added, though no file has changed', async () => {
    const table = copyOf('evolved');
    const { fingerprint } = await resolveSource(table);
    rmSync(commit(table, 2));
    expect((await resolveSource(table)).fingerprint).not.toBe(fingerprint);
  });

  it('has no data once every row is deleted', async () => {
    await expect(resolveSource(join(tables, 'emptied'))).rejects.toMatchObject({ code: 'data_not_found' });
  });
});

describe('what is refused by name', () => {
  const [path] = readdirSync(join(tables, 'vectors_allowed')).filter((name) => name.endsWith('.parquet'));
  const deletionVector = { storageType: 'u', pathOrInlineDv: 'ab^-aqEH.-t@S}K{vb[*k^', offset: 1, cardinality: 1 };
  const feature = (name: string) => ({ protocol: { minReaderVersion: 3, readerFeatures: [name] } });

  it.each<[string, object[]]>([
    ['deletion vectors', [{ add: { path, deletionVector } }, { remove: { path } }]],
    ['v2Checkpoint', [feature('v2Checkpoint')]],
    ['typeWidening', [feature('typeWidening')]],
    ['reader version 4', [{ protocol: { minReaderVersion: 4 } }]],
    ['shallow clone', [{ add: { path: 'abfss://c@a.dfs.core.windows.net/t/a.parquet' } }]],
    ['shallow clone', [{ add: { path: '%2E%2E/a.parquet' } }]],
    ['gone.parquet is missing', [{ add: { path: 'gone.parquet' } }]],
  ])('%s', async (words, actions) => {
    await expect(resolveSource(copyOf('vectors_allowed', ...actions))).rejects.toThrow(words);
  });

  it('column mapping', async () => {
    await expect(resolveSource(join(tables, 'mapped/**/*.parquet'))).rejects.toThrow('column mapping');
  });

  it('a log with a gap, or with a commit that is cut short', async () => {
    const table = copyOf('changed');
    appendFileSync(commit(table, 6), '\n{"add": {"pa');
    await expect(resolveSource(table)).rejects.toThrow('00006.json is damaged');
    rmSync(commit(table, 3));
    await expect(resolveSource(table)).rejects.toThrow('lacks version 3');
  });

  it.each([
    ['Iceberg', 'metadata/00001-7c5f3d0e-8a53-4c1b-9d0a-2f6f1f6f9b11.metadata.json'],
    ['Iceberg', 'metadata/v3.metadata.json'],
    ['Hudi', '.hoodie/hoodie.properties'],
  ])('%s, by %s', async (format, marker) => {
    const lake = folderWith({ [`t/${marker}`]: '{}', 't/data/k=1/a.parquet': 'x', 'plain/metadata/a.json': '{}' });
    for (const path of ['.', 't', 't/data', 't/data/k=1', 't/data/*/*.parquet', '**/*.parquet'])
      await expect(resolveSource(join(lake, path))).rejects.toThrow(`/t is an Apache ${format} table`);
    expect((await resolveSource(join(lake, 'p*'))).files).toHaveLength(1);
  });
});

describe('in blob storage', () => {
  let azurite: Azurite;
  beforeAll(async () => {
    azurite = await startAzurite();
    vi.stubEnv('AZURE_STORAGE_CONNECTION_STRING', azurite.connectionString);
    const { store } = openRemote('az://lake');
    await uploadFolder(join(tables, 'multipart'), store, 'a/multipart');
    await uploadFolder(join(tables, 'partitioned'), openRemote('az://whole').store, '');
    for (const key of ['b/t/.hoodie/hoodie.properties', 'b/t/k=1/a.parquet']) await store.put(key, 'x');
  });
  afterAll(() => azurite.stop());

  it.each([
    ['az://whole', 'partitioned'],
    ['az://lake/a/multipart/', 'multipart'],
    ['az://lake/a', 'multipart'],
    ['az://lake/a/multi', 'multipart'],
    ['az://lake/a/multipart/part', 'multipart'],
    ['az://lake/a/*/*/*.parquet', 'multipart'],
  ])('%s gives the current rows', async (url, name) => {
    expect(await records(url)).toEqual(expected(name));
  });

  it('finds the table above a partition, and refuses Hudi', async () => {
    expect((await records('az://lake/a/multipart/part=a')).map(({ id }) => id)).toEqual([0, 3, 6]);
    for (const url of ['az://lake', 'az://lake/b/t/k=1'])
      await expect(resolveSource(url)).rejects.toThrow('Apache Hudi');
  });
});
