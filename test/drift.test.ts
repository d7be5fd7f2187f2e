import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../shared/base/paths.ts';
import { startPlatform } from './jobs/support.ts';
import { describeWithReferenceData, referencePath } from './support/reference-data.ts';
import { temporaryFolder } from './support/temporary.ts';

describeWithReferenceData('drift on real taxi trips', () => {
  it('stays low on held-out trips, and rises when fares do', async () => {
    const folder = temporaryFolder();
    const [header, ...lines] = readFileSync(referencePath('taxi/yellow-2016.csv'), 'utf8').trim().split('\n');
    const fare = header.split(',').indexOf('fareAmount');
    const dearer = (line) =>
      line
        .split(',')
        .map((cell, at) => (at === fare ? cell * 1.6 : cell))
        .join();
    const heldOut = lines.filter((_, row) => row % 3 === 0);
    const files = {
      training: lines.filter((_, row) => row % 3 > 0),
      'held-out': heldOut,
      shifted: heldOut.map(dearer),
    };
    for (const [name, rows] of Object.entries(files))
      writeFileSync(join(folder, `${name}.csv`), [header, ...rows].join('\n'));

    const { foresail, client, stop } = await startPlatform({ FORESAIL_STORE: join(folder, 'store') });
    onTestFinished(() => void stop());
    await foresail('train', packagePath('examples/taxi-tip/pipeline.yaml'), '--data', join(folder, 'training.csv'));
    async function driftOf(name) {
      await foresail('service', 'create', name, '--model', 'taxi-tip');
      await foresail(
        'service',
        'score',
        name,
        join(folder, `${name}.csv`),
        '--prepare',
        '--out',
        join(folder, `${name}.jsonl`),
      );
      return (await client.request('GET', `/v1/services/${name}/traffic`)).models[0];
    }
    const [steady, moved] = [await driftOf('held-out'), await driftOf('shifted')];
    console.log(JSON.stringify({ heldOut: steady.psi, shifted: moved.psi }));
    expect(steady.psi).toBeGreaterThan(0);
    expect(steady.psi).toBeLessThan(0.1);
    expect(moved.columns.filter(({ psi }) => psi > 0.25).map(({ name }) => name)).toEqual(['fareAmount']);
  });
});
