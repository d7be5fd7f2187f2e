import { isUtf8 } from 'node:buffer';
import { isNumberType } from '../../../shared/model/frame/types.ts';
import type { ConversionSettings } from '../conversion.ts';
import type { Fields } from '../fields.ts';
import type { CategoryNames } from './booster.ts';

/** Undefined where the names cannot be trusted. */
function textNames(column: Fields, countsBytes: boolean): string[] | undefined {
  const bytes = Buffer.from(column.numbers('values'));
  const offsets = column.numbers('offsets');
  const ordered = offsets.every((offset, at) => offset >= (offsets[at - 1] ?? 0));
  if (!ordered || (offsets.at(-1) ?? 0) !== bytes.length)
    throw column.damaged('its category names do not fit their offsets');
  const names = offsets.slice(1).map((end, at) => bytes.subarray(offsets[at], end));
  const sound = countsBytes ? names.every((name) => isUtf8(name)) : bytes.every((byte) => byte < 0x80);
  return sound ? names.map(String) : undefined;
}

/**
 * The category names that XGBoost has saved since 3.1. Through 3.2 it measures them in characters but stores that many
 * bytes, which cuts and shifts every name from the first non-ASCII one on; such a feature is added to `findings`.
 */
export function readCategoryNames(
  model: Fields,
  version: readonly number[],
  names: readonly string[] | undefined,
  settings: ConversionSettings,
  findings: string[],
): Map<number, CategoryNames> {
  const categories = new Map<number, CategoryNames>();
  const countsBytes = version[0] > 3 || version[1] > 2;
  for (const [position, column] of (model.has('cats') ? model.object('cats').objects('enc') : []).entries()) {
    const labels = column.has('offsets') ? textNames(column, countsBytes) : column.numbers('values');
    const name = (settings.columns ?? names)?.[position] ?? `f${position}`;
    if (labels?.length) categories.set(position, labels);
    else if (!labels && !settings.inputs?.some((field) => field.name === name && isNumberType(field.type))) {
      findings.push(
        `feature "${name}": XGBoost ${version.join('.')} does not save non-ASCII category names whole; add --input ${name}=integer to send category codes`,
      );
    }
  }
  return categories;
}
