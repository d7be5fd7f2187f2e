import type { RequestListener } from 'node:http';
import express, { type ErrorRequestHandler, type Request, type Response } from 'express';
import { ForesailError } from '../../../shared/base/errors.ts';
import { failureReply, type Reply } from '../engine.ts';
import type { Address } from '../routing.ts';
import { admit, type ScorerContext } from './context.ts';
import { Responder } from './responder.ts';
import { KEYED_ROUTES, PROBE_ROUTES, SCORE, SCORING_ROUTES } from './routes.ts';
import { type ScoringRoute, scoringHandler } from './scoring.ts';

const UNMATCHED: ScoringRoute = { path: 'unmatched', protocol: 'native' };
const NO_ADDRESS: Address = {};
const NO_ROUTE = new ForesailError('not-found', 'route_not_found', 'There is no such route. Rows go to POST /score.');

export function createApp(context: ScorerContext): RequestListener {
  const responder = new Responder(context);
  const score = scoringHandler(context, responder);

  function respond({ path, protocol }: ScoringRoute, response: Response, answer: () => object, quiet = false): void {
    const started = performance.now();
    let reply: Reply;
    try {
      reply = { status: 200, body: JSON.stringify(answer()) };
    } catch (error) {
      reply = failureReply(protocol, error);
    }
    responder.send({ response, route: path, started, quiet }, reply);
  }

  function refuse(request: Request, response: Response, error: unknown): void {
    const protocol = request.path.startsWith('/v2/') ? 'inference' : 'native';
    responder.send({ response, route: UNMATCHED.path, started: performance.now() }, failureReply(protocol, error));
  }

  const app = express().disable('x-powered-by');
  for (const route of SCORING_ROUTES)
    app.post(route.path, (request, response) => score(route, request, response, request.params));
  for (const route of PROBE_ROUTES)
    app.get(route.path, (_, response) => respond(route, response, () => route.answer(context), true));
  for (const route of KEYED_ROUTES) {
    app.get(route.path, (request, response) =>
      respond(route, response, () => route.answer(admit(context, request), request.params, context)),
    );
  }
  app.use((request, response) => refuse(request, response, NO_ROUTE));
  app.use(((error, request, response, _next) => refuse(request, response, error)) satisfies ErrorRequestHandler);

  // Express's router and its swap of prototypes cost more than scoring a row, so the busiest route goes around them.
  return (request, response) => {
    if (request.url === SCORE.path && request.method === 'POST') score(SCORE, request, response, NO_ADDRESS);
    else app(request, response);
  };
}
