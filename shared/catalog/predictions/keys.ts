import { nameKey } from '../../model/frame/names.ts';

const WHOLE_NUMBER = /^(-?\d+)\.0*$/;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,3}0*)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

/** ISO 8601 text as epoch milliseconds. A time without a zone is UTC, as everywhere else. */
export function parseIsoTime(text: string): number | undefined {
  const [, date, time = '00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  const ms = date
    ? Date.parse(`${date}T${time}${zone.replace(/^([+-]\d\d):?(\d\d)?$/, (_, h, m = '00') => `${h}:${m}`)}`)
    : Number.NaN;
  return Number.isNaN(ms) ? undefined : ms;
}

/** The same text for a value whether JSON or a file spelt it: 17, "17" and "17.0" are one key, and "017" is another. */
function keyPart(value: unknown): string | undefined {
  if (value === null || value === undefined || typeof value === 'object') return undefined;
  const text = String(value).trim();
  if (/^(true|false)$/i.test(text)) return text.toLowerCase();
  return String(parseIsoTime(text) ?? text.replace(WHOLE_NUMBER, '$1')) || undefined;
}

/** What joins a prediction to its outcome; undefined if one of the fields is missing. */
export function keyOf(fields: Record<string, unknown>, names: readonly string[]): string | undefined {
  const parts = names.map((name) => keyPart(fields[name]));
  return parts.includes(undefined) ? undefined : parts.join('\0');
}

/** What spellings of a field's name share, so that one to be left out is, in any case and even if LightGBM renamed it. */
export const looseName = (name: string): string => nameKey(name).replaceAll(' ', '_');
