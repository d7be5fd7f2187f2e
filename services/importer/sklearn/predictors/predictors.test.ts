import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { checkCases } from '../../../../test/differential/harness.ts';
import { loadPython } from '../../pickle/load.ts';
import { convertPython } from '../convert.ts';
import { recordedPredictors } from './recorded.support.ts';

let folders: Record<string, string>;
beforeAll(async () => {
  folders = Object.fromEntries((await recordedPredictors()).map((folder) => [basename(folder), folder]));
});

const convert = async (path: string) => convertPython('model', await loadPython('model', readFileSync(path)), {});

it.each([
  ['sklearn021', 8],
  ['sklearn12', 5],
  ['sklearn110', 16],
])('gives the answers recorded from %s', async (release, cases) => {
  expect(await checkCases(folders[release])).toMatchObject({ counts: { cases }, failures: [] });
});

it.each([
  ['unfitted', 'before it was fitted'],
  ['patched', 'its predict was replaced'],
  ['linear-targets', 'several targets'],
  ['tree-targets', 'several targets'],
  ['neighbor-targets', 'several targets'],
  ['network-targets', 'several targets'],
  ['rest-targets', 'several targets'],
  ['kernel', 'its kernel is a Python function'],
  ['precomputed', 'its kernel is "precomputed"'],
  ['metric', 'its metric is "canberra"'],
  ['weights', 'its weights are a Python function'],
  ['random', 'predicts at random'],
  ['member', 'step odd (SVC): its kernel'],
])('refuses %s with its reason', async (name, reason) => {
  await expect(convert(join(folders.refused, `${name}.pkl`))).rejects.toMatchObject({
    code: 'unsupported_model',
    message: expect.stringContaining(reason),
  });
});
