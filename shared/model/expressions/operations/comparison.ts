import { define, type Operation, putFlag } from '../operation.ts';
import { compareNumbers, compareTexts } from '../order.ts';

const NUMBER_TYPES = ['double', 'float', 'integer', 'boolean', 'date', 'timestamp'] as const;

const RELATIONS: Record<string, (order: number) => boolean> = {
  eq: (order) => order === 0,
  ne: (order) => order !== 0,
  lt: (order) => order < 0,
  le: (order) => order <= 0,
  gt: (order) => order > 0,
  ge: (order) => order >= 0,
};

export const COMPARISONS: Operation[] = [
  define('not', ['boolean'], 'boolean', (out, i, a) => putFlag(out, i, a[i] === 0)),
  ...Object.entries(RELATIONS).flatMap(([name, holds]) => [
    define(name, ['string', 'string'], 'boolean', (out, i, a, b) => putFlag(out, i, holds(compareTexts(a, b, i)))),
    ...NUMBER_TYPES.map((type) =>
      define(name, [type, type], 'boolean', (out, i, a, b) => putFlag(out, i, holds(compareNumbers(a, b, i)))),
    ),
  ]),
];
