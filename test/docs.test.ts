import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { expect, it, onTestFinished } from 'vitest';
import { createProgram } from '../services/cli/program.ts';
import { runJson, startServer } from './support/cli.ts';
import { temporaryFolder } from './support/temporary.ts';

const root = resolve(import.meta.dirname, '..');
const pages = ['.', 'docs']
  .flatMap((folder) => readdirSync(join(root, folder)).map((name) => join(folder, name)))
  .filter((name) => name.endsWith('.md'));

const prose = (path: string) => readFileSync(path, 'utf8').replace(/^```.*?^```/gms, '');

/** The anchors that GitHub gives a page's headings. */
const anchors = (path: string) =>
  [...prose(path).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

it.each(pages)('every relative link in %s leads somewhere', (page) => {
  const path = join(root, page);
  const links = [...prose(path).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, link]) => link);
  const broken = links.filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file ? resolve(dirname(path), file) : path;
    return !existsSync(target) || (anchor !== undefined && !anchors(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

const codeBlocks = (page: string, language: string) =>
  [...readFileSync(join(root, page), 'utf8').matchAll(/^```(\w*)\n(.*?)^```/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);

/** The arguments of each call of `command` in a page's shell blocks. */
function calls(page: string, command: string) {
  const script = codeBlocks(page, 'sh').join('').replaceAll('\\\n', '');
  const starts = new RegExp(`(?:^(?:\\w+=\\S+ )*|; do )${command} (.*?)(?: +#.*|; done)?$`, 'gm');
  return [...script.matchAll(starts)].map(([, line]) =>
    [...line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g)].map(([word, double, single]) => double ?? single ?? word),
  );
}

function withoutActions(command: Command) {
  if (command.commands.length === 0) command.action(() => {});
  for (const child of command.commands) withoutActions(child);
  return command;
}

it('shows only commands, options and values that the command line takes', async () => {
  const shown = pages.flatMap((page) => calls(page, 'foresail').map((args) => ({ page, args })));
  expect(shown.length).toBeGreaterThan(50);
  const refused = [];
  for (const { page, args } of shown) {
    await withoutActions(await createProgram(args[0]))
      .parseAsync(args, { from: 'user' })
      .catch((error) => refused.push(`${page}: foresail ${args.join(' ')}: ${error.message}`));
  }
  expect(refused).toEqual([]);
});

it("gives the answer that the README's quick start shows", async () => {
  const cwd = temporaryFolder();
  for (const name of ['pipeline.yaml', 'trips.csv']) cpSync(join(root, 'examples/quickstart', name), join(cwd, name));
  expect(codeBlocks('README.md', 'yaml')).toEqual([readFileSync(join(cwd, 'pipeline.yaml'), 'utf8')]);

  const [train, predict, serve] = calls('README.md', 'foresail').slice(-3);
  await runJson(train, { cwd });
  expect((await runJson(predict, { cwd })).rows).toMatchObject({ out: 500, rejected: 0 });
  const scorer = await startServer([...serve, '--port', '0'], { cwd, env: { FORESAIL_KEYS: 'my-key' } });
  onTestFinished(async () => void (await scorer.stop()));

  const [[url, ...flags]] = calls('README.md', 'curl');
  const valuesOf = (flag: string) => flags.filter((_, at) => flags[at - 1] === flag);
  const response = await fetch(scorer.info.url + new URL(url).pathname, {
    method: 'POST',
    headers: Object.fromEntries(valuesOf('-H').map((header) => header.split(': '))),
    body: valuesOf('-d')[0],
  });
  const shown = JSON.parse(codeBlocks('README.md', 'json')[0]);
  // The last digit of exp may differ between releases of Node.
  for (const row of shown.predictions) row.probability = row.probability.map((p) => expect.closeTo(p, 12));
  expect(await response.json()).toEqual(shown);
});
