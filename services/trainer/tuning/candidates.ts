import { type Random, seededRandom } from '../../../shared/base/random.ts';
import { MODEL_SCHEMAS, type ModelType } from '../learners/index.ts';
import { DEFAULTS, type Range, type TuneSettings } from '../pipeline/types.ts';

export type Parameters = Record<string, unknown>;

/** Draws per wanted trial before a small space counts as used up. */
const ATTEMPTS = 50;

function everyCombination(grid: Record<string, unknown[]>): Parameters[] {
  let combinations: Parameters[] = [{}];
  for (const [name, values] of Object.entries(grid)) {
    combinations = combinations.flatMap((others) => values.map((value) => ({ ...others, [name]: value })));
  }
  return combinations;
}

function draw(space: unknown[] | Range, whole: boolean, random: Random): unknown {
  if (Array.isArray(space)) return space[Math.floor(random() * space.length)];
  const { min, max, log } = space;
  const end = whole ? max + 1 : max;
  const value = log ? min * (end / min) ** random() : min + (end - min) * random();
  // Four digits are as good as sixteen, and can be copied into a pipeline file.
  return Math.max(min, Math.min(max, whole ? Math.floor(value) : Number(value.toPrecision(4))));
}

/** The parameter sets to try, in order and without repeats. */
export function candidatesOf(tune: TuneSettings, type: ModelType, seed: number): Parameters[] {
  if (tune.grid) return everyCombination(tune.grid);
  const { random: spaces = {}, trials = DEFAULTS.trials } = tune;
  const random = seededRandom(seed);
  const drawn = new Map<string, Parameters>();
  for (let attempt = 0; attempt < trials * ATTEMPTS && drawn.size < trials; attempt++) {
    const entries = Object.entries(spaces).map(([name, space]) => [
      name,
      draw(space, MODEL_SCHEMAS[type].properties[name].type === 'integer', random),
    ]);
    drawn.set(JSON.stringify(entries), Object.fromEntries(entries));
  }
  return [...drawn.values()];
}
