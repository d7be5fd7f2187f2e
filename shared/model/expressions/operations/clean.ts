import { invalid } from '../../../base/errors.ts';
import { defineWithOption, type Operation, put, putText } from '../operation.ts';
import type { CallNode, ColumnNode } from '../tree.ts';
import { trimWith } from './text.ts';

/** What the reader of files does to a cell, for a scorer to do to a request's value. SQL has no name for it. */
export interface Cleaning {
  /** The characters to drop from both ends of text. */
  trim?: string;
  /** Values that stand for null, once trimmed. */
  missing: (string | number)[];
}

export function cleaned(column: ColumnNode, cleaning: Cleaning): CallNode {
  return { type: column.type, op: 'clean', args: [column], option: JSON.stringify(cleaning) };
}

function readCleaning(option: string): { trim: string; missing: Set<string | number> } {
  try {
    const { trim = '', missing } = JSON.parse(option) as Cleaning;
    if (typeof trim === 'string' && Array.isArray(missing)) return { trim, missing: new Set(missing) };
  } catch {
    // Refused below, like any other shape.
  }
  throw invalid('invalid_expression', `${option} does not say how to clean a value.`);
}

export const CLEAN: Operation[] = [
  defineWithOption('clean', ['string'], 'string', (option) => {
    const { trim, missing } = readCleaning(option);
    return (out, i, a) => {
      const padded = trim.includes(a[i].charAt(0)) || trim.includes(a[i].charAt(a[i].length - 1));
      const text = padded ? trimWith(a[i], trim, 'both') : a[i];
      return missing.has(text) ? null : putText(out, i, text);
    };
  }),
  ...(['double', 'float', 'integer'] as const).map((type) =>
    defineWithOption('clean', [type], type, (option) => {
      const { missing } = readCleaning(option);
      return (out, i, a) => (missing.has(a[i]) ? null : put(out, i, a[i]));
    }),
  ),
];
