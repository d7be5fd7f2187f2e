import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../shared/base/paths.ts';
import { temporaryFolder } from './support/temporary.ts';

const ALLOWED = [
  ['shared/runtime', 'shared/catalog/index.ts'],
  ['shared/model/stages', 'shared/model/trees/tree.ts'],
  ['services/cli', 'services/scorer/index.ts'],
  ['services/worker', 'services/batch/index.ts'],
  ['services/trainer', 'services/importer/index.ts'],
];
const REFUSED = [
  ['shared/base', 'shared/model/frame/types.ts'],
  ['shared/model/bundle', 'shared/store/index.ts'],
  ['shared/model/trees', 'shared/model/stages/index.ts'],
  ['shared/model/expressions', 'shared/model/stages/index.ts'],
  ['shared/store', 'shared/table/index.ts'],
  ['shared/table', 'shared/catalog/index.ts'],
  ['shared/catalog', 'shared/report/format.ts'],
  ['shared/report', 'shared/runtime/http/index.ts'],
  ['shared/runtime', 'services/scorer/index.ts'],
  ['services/cli', 'services/scorer/core.ts'],
  ['services/importer', 'services/trainer/index.ts'],
  ['services/registry', 'services/worker/index.ts'],
  ['services/scorer', 'shared/table/index.ts'],
];

it('the linter refuses an import from a higher layer, or from inside another service', () => {
  const root = temporaryFolder();
  writeFileSync(
    join(root, 'biome.json'),
    JSON.stringify({ ...JSON.parse(readFileSync(packagePath('biome.json'), 'utf8')), vcs: {} }),
  );
  const write = ([folder, target]: string[], name: string) => {
    const path = `${folder}/${name}.ts`;
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `export const load = () => import('${relative(folder, target)}');\n`);
    return path;
  };
  for (const [at, pair] of ALLOWED.entries()) write(pair, `allowed${at}`);
  const refused = REFUSED.map((pair, at) => write(pair, `refused${at}`));
  const { stdout } = spawnSync(packagePath('node_modules/.bin/biome'), ['lint', '--reporter=github'], {
    cwd: root,
    encoding: 'utf8',
  });
  const named = [...stdout.matchAll(/noRestrictedImports,file=.*?((?:shared|services)\/[^,]+)/g)].map(
    ([, file]) => file,
  );
  expect(named.sort()).toEqual(refused.sort());
});
