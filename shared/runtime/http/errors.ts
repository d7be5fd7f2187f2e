import type { ErrorRequestHandler, RequestHandler } from 'express';
import { type ErrorDetail, type ErrorKind, ForesailError, invalid, messageOf } from '../../base/errors.ts';
import type { Logger } from './logger.ts';
import { REQUEST_ID_HEADER } from './request-ids.ts';

const STATUS: Record<ErrorKind, number> = {
  invalid: 400,
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  'unsupported-media': 415,
  corrupt: 422,
  unavailable: 503,
};

const HEADERS: Record<number, Record<string, string>> = {
  401: { 'www-authenticate': 'Bearer' },
  503: { 'retry-after': '1' },
};

export interface HttpFailure {
  status: number;
  headers: Record<string, string>;
  error: { code: string; message: string; details: ErrorDetail[] };
}

/** Express marks a caller's mistake, such as a path that cannot be decoded, with a 4xx `status`. */
function fromExpress(error: unknown): ForesailError | undefined {
  const { status } = (error ?? {}) as { status?: number };
  return status !== undefined && status >= 400 && status < 500 ? invalid('bad_request', messageOf(error)) : undefined;
}

/** What a caller is told of an error. One that is not a ForesailError is a fault of ours, and its text is withheld. */
export function describeFailure(error: unknown): HttpFailure {
  const known = error instanceof ForesailError ? error : fromExpress(error);
  if (!known) {
    const message = "Something went wrong in the server. Its log has the cause, under this response's X-Request-Id.";
    return { status: 500, headers: {}, error: { code: 'internal', message, details: [] } };
  }
  const status = STATUS[known.kind];
  return {
    status,
    headers: HEADERS[status] ?? {},
    error: { code: known.code, message: known.message, details: known.details },
  };
}

export function errorHandler(log: Logger): ErrorRequestHandler {
  return (thrown, _request, response, _next) => {
    const { status, headers, error } = describeFailure(thrown);
    if (status === 500) {
      log.error(
        { requestId: response.getHeader(REQUEST_ID_HEADER), stack: (thrown as Error)?.stack },
        'request failed',
      );
    }
    if (response.headersSent) response.destroy();
    else response.status(status).set(headers).json({ error });
  };
}

export const notFound: RequestHandler = (request, _response, next) => {
  next(new ForesailError('not-found', 'route_not_found', `This server has no such ${request.method} route.`));
};
