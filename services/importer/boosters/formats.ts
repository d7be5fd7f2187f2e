import type { ConversionSettings } from '../conversion.ts';
import { parseJson } from '../fields.ts';
import { decodeText, encodingOf } from '../source/text.ts';
import type { Booster } from './booster.ts';
import { readLightgbm } from './lightgbm.ts';
import { parseUbjson } from './ubjson.ts';
import { readXgboost } from './xgboost.ts';
import { isXgboostBinary, parseXgboostBinary } from './xgboost-binary.ts';

export type BoosterFormat = 'xgboost-json' | 'xgboost-ubjson' | 'xgboost-binary' | 'lightgbm';

/** Tells a booster's own file by its first few thousand bytes. */
export function boosterFormat(head: Buffer): BoosterFormat | undefined {
  const bytes = head.toString('latin1');
  if (/^\{[iUIlL#]/.test(bytes) && /learner|Config|version/.test(bytes)) return 'xgboost-ubjson';
  if (isXgboostBinary(head)) return 'xgboost-binary';
  const text = new TextDecoder(encodingOf(head)).decode(head).trimStart();
  if (/^tree[ \t]*[\r\n]/.test(text)) return 'lightgbm';
  return /^\{\s*"(learner|Config)"|^\{\s*"version"\s*:\s*\[/.test(text) ? 'xgboost-json' : undefined;
}

/** Decodes a model in any of XGBoost's formats into the layout of its JSON. */
export function parseXgboost(place: string, bytes: Buffer): unknown {
  const format = boosterFormat(bytes.subarray(0, 4096));
  if (format === 'xgboost-ubjson') return parseUbjson(place, bytes);
  return format === 'xgboost-json' ? parseJson(place, decodeText(place, bytes)) : parseXgboostBinary(place, bytes);
}

export function readBooster(
  format: BoosterFormat,
  place: string,
  bytes: Buffer,
  settings: ConversionSettings,
): Booster {
  if (format === 'lightgbm') return readLightgbm(place, decodeText(place, bytes), settings);
  return readXgboost(place, parseXgboost(place, bytes), settings);
}
