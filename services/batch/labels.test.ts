import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sealBundle } from '../../shared/model/bundle/index.ts';
import { fileWith } from '../../shared/table/table.support.ts';
import { lineBundle } from '../../test/support/line-models.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { tripDraft } from '../../test/support/trip-model.ts';
import { type BatchOptions, runBatch } from './index.ts';

function score(bundle, text: string, options: Partial<BatchOptions> = {}) {
  const out = join(temporaryFolder(), 'out.jsonl');
  return runBatch({ models: [{ model: 'm@1', bundle }], input: fileWith(text), out, threads: 1, ...options });
}

describe('a label', () => {
  it.each([
    { classes: ['Unknown', 'True'], labels: ['True', 'True'] },
    { classes: ['5+', '1.50'], labels: ['1.50', ' 1.50'] },
    { classes: ['0.0', '1.0'], labels: ['1', '1'] },
    { classes: ['false', 'true'], labels: ['TRUE', 'True'] },
    { classes: ['2020-01-01T10:00:00', '2020-01-13T10:00:00'], labels: ['2020-01-13 10:00', '13.01.2020 10:00'] },
  ])('is matched with the classes $classes, whatever type it looks like', async ({ classes, labels }) => {
    const draft = tripDraft();
    const bundle = sealBundle({ ...draft, output: { ...draft.output, classes }, info: { ...draft.info, label: 'y' } });
    // The model gives these trips its second class.
    const rows = [...labels, 'N/A', ''].map((label) => `30,1,card,${label}\n`);
    const { models } = await score(bundle, `fare,passengers,payment,y\n${rows.join('')}`);
    expect(models[0]).toMatchObject({ labelled: 2, metrics: { accuracy: 1 } });
  });

  it('that is none of the classes is named', async () => {
    const draft = tripDraft();
    const output = { ...draft.output, classes: ['no', 'yes'] };
    const bundle = sealBundle({ ...draft, output, info: { ...draft.info, label: 'y' } });
    const text = 'fare,passengers,payment,y\n30,1,card,yes.\n30,1,card,yes\n';
    expect(await score(bundle, text)).toMatchObject({
      models: [{ labelled: 2, unknownLabels: 1 }],
      notes: [expect.stringContaining('"yes." are not among the classes of m@1 ("no", "yes")')],
    });
    expect(await score(bundle, text, { label: `rtrim(y, '.')` })).toMatchObject({
      metrics: { accuracy: 1 },
      notes: [],
    });
  });

  it('that is not finite leaves its row out of the metrics', async () => {
    const { models } = await score(lineBundle(2), 'x,y\n1,3\n0,3\n', { label: 'y / x' });
    expect(models[0]).toMatchObject({ labelled: 1, metrics: { rmse: 1 } });
  });

  it('that uses coalesce is measured, and a row that it fails on costs the metrics alone', async () => {
    const draft = tripDraft();
    const bundle = sealBundle({ ...draft, info: { ...draft.info, label: 'coalesce(ln(tip), 0) > 1' } });
    const text = 'fare,passengers,payment,tip\n30,1,card,9\n30,1,card,\n';
    expect((await score(bundle, text)).models[0]).toMatchObject({ labelled: 2, metrics: { accuracy: 0.5 } });
    expect(await score(bundle, `${text}30,1,card,-1\n`)).toMatchObject({
      rows: { out: 3 },
      metrics: undefined,
      notes: [expect.stringContaining('logarithm')],
    });
  });

  it('that prepare redefines comes with a note, if the input has it', async () => {
    const bundle = lineBundle(2, { prepare: 'SELECT x, ln(y) AS y FROM data' });
    const notes = async (text) => (await score(bundle, text, { label: text.includes('y') ? 'y' : undefined })).notes;
    expect([await notes('x,y\n1,3\n'), await notes('x\n1\n')]).toEqual([[expect.stringMatching(/"y".*--prepare/)], []]);
  });
});
