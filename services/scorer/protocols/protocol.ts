import { ForesailError, quoteValue } from '../../../shared/base/errors.ts';
import type { Records } from '../../../shared/model/frame/records.ts';
import type { Field } from '../../../shared/model/frame/types.ts';
import type { Scores } from '../../../shared/model/pipeline/types.ts';
import type { HttpFailure } from '../../../shared/runtime/http/errors.ts';
import type { TrainedLayout } from '../../../shared/table/settings.ts';
import type { Limits } from '../limits.ts';
import type { ServedModel } from '../served-model.ts';

export interface Payload {
  body: Buffer;
  contentType?: string;
  /** The `Inference-Header-Content-Length` header. */
  jsonLength?: string;
}

/** A response body, which is JSON unless `headers` say otherwise. */
export interface Encoded {
  body: string | Uint8Array;
  headers?: Record<string, string>;
}

export interface Decoded {
  records: Records;
  encode(served: ServedModel, scores: Scores): Encoded;
}

/** A wire format. It only reshapes: every value still goes through the one conversion and the one scoring path. */
export interface Protocol {
  /** `layout` is that of the model's training files, for a body that is one of their kind. */
  decode(payload: Payload, inputs: readonly Field[], limits: Limits, layout?: TrainedLayout): Decoded;
  errorBody(error: HttpFailure['error'], status: number): unknown;
}

/** The media type without its parameters, if it is among `accepted`. The first of those stands in for none at all. */
export function mediaType({ contentType }: Payload, accepted: readonly string[]): string {
  if (contentType === undefined || contentType === accepted[0]) return accepted[0];
  const type = contentType.split(';')[0].trim().toLowerCase();
  const charset = /;\s*charset="?([\w-]+)/i.exec(contentType)?.[1] ?? 'utf-8';
  if (accepted.includes(type) && /^(utf-?8|us-ascii)$/i.test(charset)) return type;
  const message = `The Content-Type is ${quoteValue(contentType)}; send ${accepted.join(' or ')}, in UTF-8.`;
  throw new ForesailError('unsupported-media', 'unsupported_media_type', message);
}
