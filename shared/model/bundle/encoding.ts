import { ForesailError } from '../../base/errors.ts';
import { FORMAT_VERSION } from './types.ts';

/** JSON has no NaN or infinity, so they are stored as `{"$number": "NaN"}`. */
const SPECIAL = '$number';

export function corrupt(message: string, cause?: unknown): ForesailError {
  return new ForesailError('corrupt', 'corrupt_bundle', message, { cause });
}

/** Key order is kept as written, since it carries meaning in places such as `derive`. */
export function encodeDocument(document: object): Buffer {
  const replace = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? { [SPECIAL]: String(value) } : value;
  return Buffer.from(JSON.stringify({ formatVersion: FORMAT_VERSION, ...document }, replace));
}

function revive(_: string, value: unknown): unknown {
  const special = (value as Record<string, unknown> | null)?.[SPECIAL];
  return special === 'NaN' || special === 'Infinity' || special === '-Infinity' ? Number(special) : value;
}

/** Parses a manifest or part, which messages call `what`, and refuses a format newer than this release's. */
export function decodeDocument(bytes: Buffer, what: string): Record<string, unknown> {
  let document: Record<string, unknown> | null;
  try {
    const text = bytes.toString('utf8');
    document = JSON.parse(text, text.includes(`{"${SPECIAL}":`) ? revive : undefined);
  } catch (cause) {
    throw corrupt(`${what} is not valid JSON.`, cause);
  }
  const version = document?.formatVersion;
  if (document === null || typeof version !== 'number' || !Number.isInteger(version) || version < 1) {
    throw corrupt(`${what} has no format version.`);
  }
  if (version > FORMAT_VERSION) {
    const message = `${what} has format version ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade Foresail.`;
    throw new ForesailError('corrupt', 'unsupported_format', message);
  }
  return document;
}
