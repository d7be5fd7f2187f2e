import { asRecords, scoreResult } from '../../../shared/model/pipeline/result.ts';
import type { Limits } from '../limits.ts';
import { isObject, parseJson } from './json.ts';
import { type Decoded, mediaType, type Protocol } from './protocol.ts';

const JSON_ONLY = ['application/json'];

function decodeRecords(body: unknown): Decoded {
  const records = asRecords(body);
  return {
    records,
    encode: ({ name, model }, scores) => ({ body: JSON.stringify(scoreResult(name, model, scores, records)) }),
  };
}

/** `POST /score`. */
export const native: Protocol = {
  decode(payload, _inputs, limits) {
    mediaType(payload, JSON_ONLY);
    return decodeRecords(parseJson(payload.body, limits));
  },
  errorBody: (error) => ({ error }),
};

/** `input_df` holds the records, or the text that pandas' `to_json` made of them. */
function unwrap(body: unknown, limits: Limits): unknown {
  if (!isObject(body) || body.input_df === undefined) return body;
  return typeof body.input_df === 'string' ? parseJson(Buffer.from(body.input_df), limits, true) : body.input_df;
}

/** Azure ML's first generation: the same records and answer, with or without an `input_df` wrapper. */
export const azureMl: Protocol = {
  decode(payload, _inputs, limits) {
    mediaType(payload, JSON_ONLY);
    return decodeRecords(unwrap(parseJson(payload.body, limits, true), limits));
  },
  errorBody: native.errorBody,
};
