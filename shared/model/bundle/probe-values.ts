import type { Random } from '../../base/random.ts';
import { numberValue } from '../frame/convert.ts';
import { formatDate, formatTimestamp } from '../frame/time.ts';
import { type Field, isNumberType } from '../frame/types.ts';
import type { Stage } from '../stages/index.ts';

const WORDS = 'the a good bad service new not very price time day car 1 2 3 7 12 20 25 Café'.split(' ');

/** 2013 to 2025, in days since 1970. */
const DAYS = { first: 15_706, count: 4383 };

function pick<T>(items: readonly T[], random: Random): T {
  return items[Math.floor(random() * items.length)];
}

/** Spread over several orders of magnitude, so that some probes fall on each side of any threshold. */
function anyNumber(random: Random): number {
  const magnitude = pick([1, 1, 4, 10, 100, 1000, 100_000], random);
  const value = Math.round(random() * magnitude * 100) / 100;
  return random() < 0.3 ? Math.round(value) : value;
}

function words(random: Random): string[] {
  return Array.from({ length: 2 + Math.floor(random() * 6) }, () => pick(WORDS, random));
}

function anyValue({ type, size }: Field, random: Random): unknown {
  const day = DAYS.first + Math.floor(random() * DAYS.count);
  switch (type) {
    case 'boolean':
      return random() < 0.5;
    case 'date':
      return formatDate(day);
    case 'timestamp':
      return formatTimestamp((day * 86_400 + Math.floor(random() * 86_400)) * 1e6);
    case 'string':
      return random() < 0.3 ? String(Math.round(anyNumber(random))) : words(random).join(' ');
    case 'tokens':
      return words(random);
    case 'vector':
      return Array.from({ length: size ?? 0 }, () => anyNumber(random));
    case 'integer':
      return Math.round(anyNumber(random));
    default:
      return anyNumber(random);
  }
}

/** Makes up values for one input from the model's own labels and medians, or else from its type alone. */
export function valueMaker(field: Field, stages: readonly Stage[]): (random: Random) => unknown {
  const { type } = field;
  for (const stage of stages) {
    // A `codes` stage is passed over, since drawing from it would give imported boosters new IDs.
    const looksUp = 'labels' in stage && stage.type !== 'codes' && stage.type !== 'labels';
    if (looksUp && stage.input === field.name && stage.labels.length > 0) {
      return (random) => {
        const label = pick<string | number>(stage.labels, random);
        return typeof label === 'number' && isNumberType(type) ? numberValue(type, label) : label;
      };
    }
    if (stage.type === 'vector-indexer' && stage.input === field.name) {
      return (random) => {
        const vector = anyValue(field, random) as number[];
        for (const { position, values } of stage.features) vector[position] = pick(values, random);
        return vector;
      };
    }
    if (
      stage.type === 'imputer' &&
      stage.input === field.name &&
      stage.value &&
      (type === 'double' || type === 'integer')
    ) {
      const typical = stage.value;
      return (random) => {
        const value = Number((typical * (0.25 + 1.5 * random())).toPrecision(3));
        return type === 'integer' ? Math.round(value) : value;
      };
    }
  }
  return (random) => anyValue(field, random);
}
