import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { openBundle, sealBundle } from '../../shared/model/bundle/index.ts';
import { createExplainer } from '../../shared/model/explain/index.ts';
import { featureMeans } from '../../shared/model/explain/means.ts';
import { recordReader } from '../../shared/model/frame/records.ts';
import { draftOf, readCase } from '../differential/harness.ts';
import { temporaryFolder } from '../support/temporary.ts';

const cases = temporaryFolder();
execFileSync('tar', ['-xzf', packagePath('test/differential/fixtures/sklearn.tar.gz'), '-C', cases]);

it.each(['union_of_texts', 'notebook'])(
  "explains %s by the caller's fields, up to the recorded log odds",
  async (name) => {
    const folder = join(cases, `sklearn110-${name}-0`);
    const recorded = readCase(folder);
    const row = recorded.expected.findIndex(({ outcome }) => outcome === 'predicted');
    const draft = await draftOf(folder, recorded);
    const { model } = openBundle(sealBundle(draft));
    const read = (rows) => recordReader(model.inputs, model.spellings)(rows).frame;
    const bundle = sealBundle({ ...draft, means: featureMeans(draft, () => [read(recorded.rows.slice(0, 10))]) });
    const { scale, fields, explain } = createExplainer(bundle, openBundle(bundle));
    const frame = read([recorded.rows[row]]);
    const sum = explain(frame, model.score(frame)).reduce((total, value) => total + value);
    expect(scale).toBe('log-odds');
    expect(1 / (1 + Math.exp(-sum))).toBeCloseTo(recorded.expected[row].probability[1], 6);
    expect(model.inputs.map(({ name }) => name)).toEqual(
      expect.arrayContaining(fields.flatMap((field) => field.split(':'))),
    );
  },
);
