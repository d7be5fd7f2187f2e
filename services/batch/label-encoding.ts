import { parseTimestamp } from '../../shared/model/frame/time.ts';
import type { Scalar } from '../../shared/model/frame/types.ts';
import type { ModelOutput } from '../../shared/model/pipeline/types.ts';
import { literalList } from '../../shared/table/sql.ts';

/** A way to compare a label with the classes by value, since files spell one class as 1, 1.0 or true. */
interface Reading {
  /** NaN for a class that cannot be read this way. */
  ofClass(value: Scalar): number;
  /** SQL for a double. */
  ofLabel(value: string): string;
}

const READINGS: Reading[] = [
  {
    ofClass(value) {
      if (typeof value !== 'string' || /^[+-]?\d+(\.\d*)?(e[+-]?\d+)?$/i.test(value)) return Number(value);
      return /^(true|false)$/i.test(value) ? Number(/^t/i.test(value)) : Number.NaN;
    },
    ofLabel: (value) => `coalesce(TRY_CAST(${value} AS DOUBLE), TRY_CAST(${value} AS BOOLEAN)::DOUBLE)`,
  },
  {
    ofClass: (value) => parseTimestamp(String(value)),
    ofLabel: (value) => `epoch_us(TRY_CAST(${value} AS TIMESTAMP))::DOUBLE`,
  },
];

/** The reading that tells all the classes apart, if there is one. */
function readingFor(classes: readonly Scalar[]): Reading | undefined {
  return READINGS.find(({ ofClass }) => new Set(classes.map(ofClass).filter(Number.isFinite)).size === classes.length);
}

/** Whether a label has to be spelt exactly as its class is. */
export function hasTextClasses(output: ModelOutput): boolean {
  return output.task === 'classification' && !readingFor(output.classes);
}

/**
 * SQL for a label as the metrics take it: an amount, or a class index with one past the last for any other class. As in
 * training, a number that is not finite is no label, and nor is text among `missing` unless it is a class.
 */
export function encodeLabel(value: string, output: ModelOutput, missing: readonly string[] = []): string {
  if (output.task === 'regression') {
    const amount = `TRY_CAST(${value} AS DOUBLE)`;
    return `CASE WHEN isfinite(${amount}) THEN ${amount} END`;
  }
  const { classes } = output;
  const reading = readingFor(classes);
  const key = reading ? reading.ofLabel(value) : `CAST(${value} AS VARCHAR)`;
  const list = (items: readonly Scalar[]): string => literalList(items.map(String));
  const known = reading ? `${list(classes.map(reading.ofClass))}::DOUBLE[]` : list(classes);
  const absent = reading ? `NOT isfinite(${key})` : `list_contains(${list(missing)}::VARCHAR[], ${key})`;
  const other = `CASE WHEN ${value} IS NULL OR ${absent} THEN NULL ELSE ${classes.length} END`;
  return `coalesce(list_position(${known}, ${key}) - 1, ${other})::DOUBLE`;
}
