import { sealBundle } from '../../shared/model/bundle/index.ts';

/** A real, tiny regression: y = weight × (x, or `fill` where x is missing). Bundles with one `fill` share a part. */
export function tinyBundle(weight = 1, fill = 0) {
  return sealBundle({
    inputs: [{ name: 'x', type: 'double' }],
    parts: [
      { name: 'imputer', stages: [{ type: 'imputer', input: 'x', output: 'filled', value: fill }] },
      {
        name: 'regressor',
        stages: [
          { type: 'assembler', inputs: ['filled'], output: 'features', invalid: 'error' },
          {
            type: 'linear',
            input: 'features',
            output: 'y',
            features: 1,
            weights: [{ indices: [0], values: [weight], intercept: 0 }],
          },
        ],
      },
    ],
    output: { task: 'regression', prediction: 'y' },
    info: { source: 'trained', algorithm: 'linear-regression' },
  });
}

export function partId(bundle: ReturnType<typeof tinyBundle>, name: string) {
  return bundle.manifest.parts.find((part) => part.name === name)?.id as string;
}
