import type { IncomingMessage, ServerResponse } from 'node:http';
import { ForesailError, quoteValue } from '../../../shared/base/errors.ts';
import type { Deployment } from '../deployment.ts';
import { failureReply, type ScoringTask } from '../engine.ts';
import type { Lane } from '../lanes/lane.ts';
import { bodyTooLarge } from '../limits.ts';
import type { ProtocolName } from '../protocols/index.ts';
import type { Address } from '../routing.ts';
import { BodyReader } from './body.ts';
import { admit, OVERLOADED, type ScorerContext } from './context.ts';
import type { Exchange, Responder } from './responder.ts';

export interface ScoringRoute {
  path: string;
  protocol: ProtocolName;
}

export type ScoringHandler = (
  route: ScoringRoute,
  request: IncomingMessage,
  response: ServerResponse,
  address: Address,
) => void;

/** Bodies up to this size take well under a millisecond, less than handing them to another thread would save. */
const MAX_INLINE_BYTES = 32 * 1024;

function compressionOf({ headers }: IncomingMessage): ScoringTask['compression'] {
  const encoding = headers['content-encoding']?.toLowerCase();
  if (encoding === undefined || encoding === 'identity') return undefined;
  if (encoding === 'gzip' || encoding === 'deflate') return encoding;
  const message = `The Content-Encoding is ${quoteValue(encoding)}; send gzip, deflate or none.`;
  throw new ForesailError('unsupported-media', 'unsupported_media_type', message);
}

/** Throws if the request's lane is full. */
function laneFor({ inline, bulk }: Deployment, size: number, compression: ScoringTask['compression']): Lane {
  const lane = size > MAX_INLINE_BYTES || compression ? bulk : inline;
  if (lane.overloaded) throw OVERLOADED;
  return lane;
}

/** The way of every scoring request. Whatever can be refused from the headers is refused before the body is kept. */
export function scoringHandler(context: ScorerContext, responder: Responder): ScoringHandler {
  const { limits, metrics } = context;
  const bodies = new BodyReader(limits);

  function refuse(exchange: Exchange, protocol: ProtocolName, error: unknown): void {
    if (error === OVERLOADED) metrics.shed.inc();
    responder.send(exchange, failureReply(protocol, error));
  }

  return ({ path, protocol }, request, response, address) => {
    const exchange: Exchange = { response, route: path, started: performance.now(), model: undefined };
    const { headers } = request;
    try {
      const deployment = admit(context, request);
      const model = deployment.routing.choose(headers, address);
      const compression = compressionOf(request);
      const stated = Number(headers['content-length'] ?? 0);
      if (stated > limits.maxBodyBytes) throw bodyTooLarge(limits);
      laneFor(deployment, stated, compression);

      bodies.read(request, (body) => {
        try {
          if (body instanceof Error) throw body;
          const jsonLength = headers['inference-header-content-length'] as string | undefined;
          const task: ScoringTask = {
            protocol,
            model,
            body,
            compression,
            contentType: headers['content-type'],
            jsonLength,
          };
          laneFor(deployment, body.length, compression).submit(task, (reply) => {
            exchange.model = deployment.models[model].name;
            metrics.observe(model, reply.status === 200, responder.send(exchange, reply));
          });
        } catch (error) {
          refuse(exchange, protocol, error);
        }
      });
    } catch (error) {
      refuse(exchange, protocol, error);
    }
  };
}
