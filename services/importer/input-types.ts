import { invalid, quoteValue } from '../../shared/base/errors.ts';
import type { Field, FieldType } from '../../shared/model/frame/types.ts';

const TYPES: readonly FieldType[] = ['double', 'float', 'integer', 'boolean', 'date', 'timestamp', 'string', 'tokens'];

/** An input whose type the user wrote, such as `string` or `vector:12`. */
export function parseInputType(name: string, text: string): Field {
  const type = TYPES.find((known) => known === text);
  if (name && type) return { name, type };
  const size = Number(/^vector:([1-9]\d{0,9})$/.exec(text)?.[1]);
  if (name && size) return { name, type: 'vector', size };
  throw invalid(
    'invalid_input_type',
    `${quoteValue(`${name}=${text}`)} is not NAME=TYPE with one of these types: ${TYPES.join(', ')}, vector:SIZE.`,
  );
}

/** Reads `name=type`. The name may hold `=` itself. */
export function parseInput(text: string): Field {
  const equals = text.includes('=') ? text.lastIndexOf('=') : text.length;
  return parseInputType(text.slice(0, equals), text.slice(equals + 1));
}
