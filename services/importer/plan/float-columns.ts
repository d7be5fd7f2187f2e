import type { Builder } from './builder.ts';

/** The midpoint of two float32 values needs a few more bits than they do. */
const MAX_BITS = 28;
const MAX_WRITTEN_DIGITS = 12;

/** Whether a number has few bits and yet many decimal digits, which is what rounding a decimal to float32 leaves. */
export function looksLikeFloat32(value: number): boolean {
  if (!Number.isFinite(value) || Number(value.toPrecision(MAX_WRITTEN_DIGITS)) === value) return false;
  return Number.isInteger(value * 2 ** (MAX_BITS - 1 - Math.floor(Math.log2(Math.abs(value)))));
}

/**
 * Spark does not save that a column was FloatType, but thresholds that it took from the data show it. Such a column's
 * 0.7 is a little less than the double 0.7, and can fall on the other side of one.
 */
export function warnOfFloatColumns(builder: Builder, thresholds: readonly number[], input?: string): void {
  const open = [...builder.inputs.values()].filter(({ name, type }) => type !== 'vector' && !builder.stated.has(name));
  const settled = input === undefined && [...builder.stated.values()].some(({ type }) => type === 'float');
  const guessed = open.some(({ name, type = 'double' }) => type === 'double' && name === (input ?? name));
  if (settled || !guessed || !thresholds.some(looksLikeFloat32)) return;
  builder.warnings.push(
    `The model's thresholds suggest that Spark held ${input ? `"${input}"` : 'some columns'} as floats. They are taken as doubles, so a value on a threshold can go the other way. Import it with --input ${input ?? 'NAME'}=float for each such column.`,
  );
}
