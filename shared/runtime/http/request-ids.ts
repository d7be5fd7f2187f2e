import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';

export const REQUEST_ID_HEADER = 'x-request-id';

const ACCEPTED = /^[\w.:-]{1,128}$/;
const prefix = randomBytes(8).toString('hex');
let count = 0;

/** The caller's own request ID if it is plain enough to log and echo, otherwise a new one. */
export function requestIdFor(request: IncomingMessage): string {
  const given = request.headers[REQUEST_ID_HEADER];
  return typeof given === 'string' && ACCEPTED.test(given) ? given : `${prefix}-${(count++).toString(36)}`;
}

/** Middleware that puts the request's ID in the response's `X-Request-Id`, where logs read it. */
export function requestIds(request: IncomingMessage, response: ServerResponse, next: () => void): void {
  response.setHeader(REQUEST_ID_HEADER, requestIdFor(request));
  next();
}
