import { seededRandom } from '../../shared/base/random.ts';
import { sealBundle } from '../../shared/model/bundle/index.ts';
import { buildProfile } from '../../shared/model/drift/index.ts';
import { recordReader } from '../../shared/model/frame/records.ts';
import { compileModel } from '../../shared/model/pipeline/model.ts';

export const TRIP = { fare: 12.5, passengers: 2, payment: 'card' };

export function randomTrips(count: number, { seed = 1, fareScale = 1 } = {}) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => ({
    fare: Math.round(random() * 4000 * fareScale) / 100,
    passengers: 1 + Math.floor(random() * 4),
    payment: random() < 0.6 ? 'card' : 'cash',
  }));
}

/** The trip model's probability of a tip, worked out by hand. */
export function tipProbability({ fare, passengers, payment }, intercept = -0.5) {
  const margin =
    0.8 * (((fare ?? 10) - 10) * 0.2) - 0.1 * (passengers - 2) + ({ card: 1.5, cash: -2 }[payment] ?? 0.25);
  return 1 / (1 + Math.exp(-(margin + intercept)));
}

/** A small logistic model whose answers a test can compute, with one input that nothing needs. */
export function tripDraft({ intercept = -0.5, labels = ['card', 'cash'], invalid = 'keep' } = {}) {
  const weights = [{ indices: [0, 1, 2, 3, 4], values: [0.8, -0.1, 1.5, -2, 0.25], intercept }];
  return {
    inputs: [
      { name: 'fare', type: 'double' },
      { name: 'passengers', type: 'integer' },
      { name: 'payment', type: 'string' },
      { name: 'tipped', type: 'string' },
    ],
    keep: ['tripId'],
    parts: [
      { name: 'imputer', stages: [{ type: 'imputer', input: 'fare', output: 'fare', value: 10 }] },
      {
        name: 'indexer',
        stages: [
          { type: 'indexer', input: 'payment', output: 'index', labels, invalid },
          { type: 'indexer', input: 'tipped', output: 'label', labels: ['no', 'yes'], invalid: 'error' },
        ],
      },
      {
        name: 'encoder',
        stages: [{ type: 'encoder', input: 'index', output: 'hot', categories: 3, width: 3, invalid: 'error' }],
      },
      {
        name: 'scaler',
        stages: [
          { type: 'assembler', inputs: ['fare', 'passengers'], output: 'numbers', invalid: 'error' },
          { type: 'scaler', input: 'numbers', output: 'scaled', mean: [10, 2], factor: [0.2, 1] },
        ],
      },
      {
        name: 'classifier',
        stages: [
          { type: 'assembler', inputs: ['scaled', 'hot'], output: 'features', invalid: 'error' },
          { type: 'linear', input: 'features', output: 'margin', features: 5, weights },
          { type: 'link', input: 'margin', output: 'probability', function: 'logistic' },
          { type: 'decision', input: 'margin', output: 'class', cut: 0 },
        ],
      },
    ],
    output: { task: 'classification', classes: [false, true], prediction: 'class', probability: 'probability' },
    info: { source: 'trained', algorithm: 'logistic-regression' },
  };
}

/** The trip model sealed, with a profile of `randomTrips`. */
export function tripBundle(options = {}) {
  const draft = tripDraft(options);
  const stages = draft.parts.flatMap((part) => part.stages).filter((stage) => stage.input !== 'tipped');
  const model = compileModel({ inputs: draft.inputs.slice(0, 3), stages, output: draft.output });
  const { frame } = recordReader(model.inputs)(randomTrips(5000));
  return sealBundle({ ...draft, attachments: { profile: buildProfile(model, frame, model.score(frame)) } });
}
