import type { ServerResponse } from 'node:http';
import { REQUEST_ID_HEADER, requestIdFor } from '../../../shared/runtime/http/index.ts';
import type { Reply } from '../engine.ts';
import type { ScorerContext } from './context.ts';

/** A scorer can answer faster than logs can be shipped, so each kind of line has a budget for each second. */
const LINES_PER_SECOND = 100;

class LineBudget {
  private second = 0;
  private lines = 0;
  private unlogged = 0;

  /** Undefined when the line should be left out; otherwise how many were left out before it. */
  take(nowMs: number): number | undefined {
    const second = Math.floor(nowMs / 1000);
    if (second !== this.second) [this.second, this.lines] = [second, 0];
    if (this.lines++ >= LINES_PER_SECOND) {
      this.unlogged++;
      return undefined;
    }
    const { unlogged } = this;
    this.unlogged = 0;
    return unlogged;
  }
}

export interface Exchange {
  response: ServerResponse;
  /** The route's template. Paths, headers and values from callers never reach a log or a label. */
  route: string;
  started: number;
  model?: string;
  /** Counted, but not logged: a probe. */
  quiet?: boolean;
}

/** Sends, counts and logs every response. */
export class Responder {
  private readonly answered = new LineBudget();
  private readonly refused = new LineBudget();

  constructor(private readonly context: ScorerContext) {}

  /** Returns the seconds since the request arrived. */
  send({ response, route, started, model, quiet }: Exchange, reply: Reply): number {
    const { status, body, rows, code, stack } = reply;
    const requestId = requestIdFor(response.req);
    const headers = {
      'content-type': 'application/json',
      'content-length': Buffer.byteLength(body),
      [REQUEST_ID_HEADER]: requestId,
    };
    response.writeHead(status, reply.headers ? { ...headers, ...reply.headers } : headers);
    response.end(body);

    const now = performance.now();
    this.context.metrics.countResponse(route, status);
    const unlogged = quiet ? undefined : (status === 200 ? this.answered : this.refused).take(now);
    if (unlogged !== undefined || stack) {
      const ms = Math.round((now - started) * 1000) / 1000;
      const line = { requestId, route, status, model, rows, code, ms, stack, unlogged: unlogged || undefined };
      this.context.log[stack ? 'error' : 'info'](line, 'request');
    }
    return (now - started) / 1000;
  }
}
