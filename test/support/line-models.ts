import { sealBundle } from '../../shared/model/bundle/index.ts';
import { buildProfile } from '../../shared/model/drift/index.ts';
import { recordReader } from '../../shared/model/frame/records.ts';
import { compileModel } from '../../shared/model/pipeline/model.ts';

/** A model that predicts `slope` times the sum of its inputs, profiled on values spread evenly from 0 to 100. */
export function lineBundle(
  slope: number,
  { names = ['x'], keep = undefined as string[] | undefined, prepare = undefined as string | undefined } = {},
) {
  const inputs = names.map((name) => ({ name, type: 'double' as const }));
  const weights = [{ indices: names.map((_, at) => at), values: names.map(() => slope), intercept: 0 }];
  const stages = [
    ...names.map((name) => ({ type: 'imputer' as const, input: name, output: `${name} filled`, value: 50 })),
    {
      type: 'assembler' as const,
      inputs: names.map((name) => `${name} filled`),
      output: 'features',
      invalid: 'error' as const,
    },
    { type: 'linear' as const, input: 'features', output: 'prediction', features: names.length, weights },
  ];
  const output = { task: 'regression' as const, prediction: 'prediction' };
  const model = compileModel({ inputs, stages, output });
  const rows = Array.from({ length: 1000 }, (_, row) => Object.fromEntries(names.map((name) => [name, row / 10])));
  const { frame } = recordReader(inputs)(rows);
  return sealBundle({
    keep,
    inputs,
    parts: [{ name: 'regressor', stages }],
    output,
    info: { source: 'trained', algorithm: 'linear-regression', prepare },
    attachments: { profile: buildProfile(model, frame, model.score(frame)) },
  });
}

/** The store key of the one part that no bundle with another slope shares. */
export function weightsKey(bundle: ReturnType<typeof lineBundle>) {
  return `parts/${bundle.manifest.parts.find(({ name }) => name === 'regressor')?.id}`;
}
