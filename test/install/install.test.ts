import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { temporaryFolder } from '../support/temporary.ts';

const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(FORESAIL_|AZURE_|npm_|NODE_ENV)/.test(name)),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const clone = temporaryFolder();

// What is installed is the last commit, as a user would get it.
beforeAll(() => void run(clone, 'git', 'clone', '--quiet', packagePath('.'), '.'));

function tarball() {
  run(clone, 'npm', 'ci');
  return join(clone, run(clone, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
}

it.each([
  ['a git URL', () => `git+${pathToFileURL(clone)}`],
  ['npm pack', tarball],
])('runs the demo when installed from %s', (_, source) => {
  const project = temporaryFolder();
  writeFileSync(join(project, 'package.json'), '{"private": true}');
  run(project, 'npm', 'install', '--engine-strict', source());
  const demo = JSON.parse(run(project, join(project, 'node_modules/.bin/foresail'), 'demo', '--json'));
  expect(demo.model).toBe('workload-forecast@1');
});
