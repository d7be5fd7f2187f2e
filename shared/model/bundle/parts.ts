import { sha256 } from '../../base/hash.ts';
import type { Field } from '../frame/types.ts';
import type { ModelOutput } from '../pipeline/types.ts';
import type { Stage } from '../stages/index.ts';
import { corrupt, decodeDocument, encodeDocument } from './encoding.ts';
import type { PartEntry } from './types.ts';

export const PART_NAME = /^[a-z][a-z0-9-]{0,62}$/;

/** What the `classifier` or `regressor` part says beyond its stages. */
export interface Predictor {
  inputs: Field[];
  keep: string[];
  output: ModelOutput;
  /** The parts before it when it was fitted. After any others its answers would be wrong, even if the sizes agreed. */
  fittedOn: Pick<PartEntry, 'name' | 'id'>[];
}

/** A part holds either stages or other content. */
export interface PartDocument {
  name: string;
  stages?: Stage[];
  predictor?: Predictor;
  content?: unknown;
  /** For content that is true of one model only: the model ID of that model's predictor. */
  describes?: string;
}

export interface EncodedPart extends PartEntry {
  bytes: Buffer;
}

export function encodePart(document: PartDocument): EncodedPart {
  const bytes = encodeDocument(document);
  return { name: document.name, id: sha256(bytes), size: bytes.length, bytes };
}

export function decodePart(bytes: Buffer, what: string): PartDocument {
  const document = decodeDocument(bytes, what);
  if (typeof document.name !== 'string' || !PART_NAME.test(document.name)) throw corrupt(`${what} has no valid name.`);
  return document as unknown as PartDocument;
}

/** How messages refer to a part. */
export function partLabel({ name, id }: Pick<PartEntry, 'name' | 'id'>): string {
  return `"${name}" (${id.slice(0, 12)})`;
}
