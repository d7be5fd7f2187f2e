import { sha256 } from '../../base/hash.ts';
import type { Field } from '../frame/types.ts';
import { corrupt, decodeDocument, encodeDocument } from './encoding.ts';
import { type EncodedPart, PART_NAME } from './parts.ts';
import { type Bundle, FORMAT_VERSION, type Manifest, type PartEntry } from './types.ts';

const CONTENT_ID = /^[0-9a-f]{64}$/;

const FIELD_TYPES = new Set([
  'double',
  'float',
  'integer',
  'boolean',
  'date',
  'timestamp',
  'string',
  'tokens',
  'vector',
]);

function isField(field: Partial<Field> | null): boolean {
  if (typeof field?.name !== 'string' || !FIELD_TYPES.has(field.type as string)) return false;
  const { aliases = [] } = field;
  if (!Array.isArray(aliases) || aliases.some((alias) => typeof alias !== 'string')) return false;
  return field.type !== 'vector' || (Number.isInteger(field.size) && (field.size as number) >= 0);
}

function isPartEntry(part: Partial<PartEntry> | null): boolean {
  if (typeof part?.name !== 'string' || typeof part.id !== 'string') return false;
  return PART_NAME.test(part.name) && CONTENT_ID.test(part.id) && Number.isInteger(part.size);
}

function isListOf(value: unknown, isItem: (item: never) => boolean): boolean {
  if (!Array.isArray(value) || !value.every((item) => isItem(item as never))) return false;
  return new Set(value.map((item) => item.name)).size === value.length;
}

/** Throws unless the bytes hash to `id` and hold a manifest that this release can read. */
export function parseManifest(id: string, bytes: Buffer): Manifest {
  const what = `Manifest ${id.slice(0, 12)}`;
  if (sha256(bytes) !== id) throw corrupt(`${what} is damaged: its bytes do not match its ID.`);
  const document = decodeDocument(bytes, what);
  if (!isListOf(document.inputs, isField)) throw corrupt(`${what} has no valid list of inputs.`);
  if (!isListOf(document.parts, isPartEntry)) throw corrupt(`${what} has no valid list of parts.`);
  return document as unknown as Manifest;
}

export function bundleOf(inputs: Field[], parts: readonly EncodedPart[]): Bundle {
  const manifest = {
    formatVersion: FORMAT_VERSION,
    inputs,
    parts: parts.map(({ name, id, size }) => ({ name, id, size })),
  };
  const manifestBytes = encodeDocument(manifest);
  const id = sha256(manifestBytes);
  return {
    id,
    manifest: parseManifest(id, manifestBytes),
    manifestBytes,
    parts: new Map(parts.map((part) => [part.id, part.bytes])),
  };
}
