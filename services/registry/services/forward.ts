import { Agent, type IncomingHttpHeaders, type IncomingMessage, request, type ServerResponse } from 'node:http';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { ForesailError, messageOf } from '../../../shared/base/errors.ts';

/** A body up to this size is kept, so that it can be sent again; scoring twice does no harm. */
const REPEATABLE_BYTES = 1024 * 1024;
const MAX_ATTEMPTS = 4;
const SILENCE_LIMIT_MS = 120_000;
const HOP_BY_HOP = ['connection', 'keep-alive', 'transfer-encoding', 'upgrade', 'te', 'expect', 'host', 'cookie'];

const agent = new Agent({ keepAlive: true, timeout: 4000 });

export interface Upstream {
  url: string;
  /** Called once, when the exchange is over; `failed` if no answer came. */
  done?(failed: boolean): void;
}

export interface ForwardOptions {
  path: string;
  /** Asked before each attempt. */
  pick(): Upstream | Promise<Upstream>;
  /** Sent in place of the caller's credential. Where the body can be sent again, a key that is refused gives way to the next. */
  keys?: string[];
}

function endToEnd(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.includes(name)));
}

function send(
  url: string,
  req: IncomingMessage,
  body: Buffer | undefined,
  path: string,
  key: string | undefined,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const headers = { ...endToEnd(req.headers), ...(key && { authorization: `Bearer ${key}` }) };
    const settings = { method: req.method, path, headers, agent, timeout: SILENCE_LIMIT_MS };
    const sent = request(url, settings, resolve).on('error', reject);
    sent.on('timeout', () => sent.destroy(new Error('it went silent')));
    if (body) return void sent.end(body);
    req.on('error', (error) => sent.destroy(error)).pipe(sent);
    // A caller whose body was refused early reads that answer only once it has sent the rest.
    sent.on('response', (answer) => answer.on('end', () => req.complete || sent.destroy()));
    sent.on('close', () => req.unpipe(sent).resume());
  });
}

/** Passes a request on to a scorer, and its answer back. Throws `unavailable`, with nothing sent, if none answers. */
export async function forward(req: IncomingMessage, res: ServerResponse, options: ForwardOptions): Promise<void> {
  const repeatable =
    !req.headers['transfer-encoding'] && Number(req.headers['content-length'] ?? 0) <= REPEATABLE_BYTES;
  const body = repeatable ? await buffer(req) : undefined;
  const keys = [...(options.keys ?? [])];
  for (let attempt = 1; ; attempt++) {
    const upstream = await options.pick();
    try {
      const answer = await send(upstream.url, req, body, options.path, keys[0]);
      if (answer.statusCode === 401 && repeatable && keys.length > 1) {
        keys.shift();
        answer.resume();
        upstream.done?.(false);
        continue;
      }
      res.writeHead(answer.statusCode ?? 502, endToEnd(answer.headers));
      await new Promise((resolve) => pipeline(answer, res, resolve));
      upstream.done?.(false);
      return;
    } catch (error) {
      upstream.done?.(!req.errored);
      if (repeatable && attempt < MAX_ATTEMPTS) continue;
      throw new ForesailError('unavailable', 'service_unreachable', `The service did not answer: ${messageOf(error)}.`);
    }
  }
}
