import express, { type ErrorRequestHandler, type Express, type RequestHandler } from 'express';
import { ForesailError } from '../../shared/base/errors.ts';
import { errorHandler, type Logger, notFound, REQUEST_ID_HEADER, requestIds } from '../../shared/runtime/http/index.ts';
import { inputReader } from './input.ts';
import type { RegistryMetrics } from './metrics.ts';
import { type Route, successStatus } from './route.ts';
import { type Tokens, tokenCheck } from './tokens.ts';

export interface AppOptions {
  routes: readonly Route[];
  tokens: Tokens;
  log: Logger;
  metrics: RegistryMetrics;
}

type TokenCheck = ReturnType<typeof tokenCheck>;

const expressPath = (path: string): string => path.replace(/\{(\w+)\}/g, ':$1');

/** Counts and logs each request. Of what the caller sent, only the validated path parameters of a change are logged. */
function observer({ log, metrics }: AppOptions): RequestHandler {
  return (req, res, next) => {
    const started = performance.now();
    res.once('close', () => {
      const { route = 'unmatched', params, access, failure } = res.locals;
      // 499 is the usual mark for a caller that left before its answer.
      const request = { method: req.method, route, status: res.headersSent ? res.statusCode : 499 };
      const seconds = (performance.now() - started) / 1000;
      metrics.observe({ ...request, seconds });
      const changed = request.status < 400 && req.method !== 'GET' && req.method !== 'HEAD';
      const level = request.status >= 500 ? 'warn' : changed || request.status >= 400 ? 'info' : 'debug';
      const facts = { requestId: res.getHeader(REQUEST_ID_HEADER), access, ms: Math.round(seconds * 1000), ...failure };
      log[level]({ ...request, ...facts, ...(changed && { params }) }, 'request');
    });
    next();
  };
}

const noteFailure: ErrorRequestHandler = (error, _req, res, next) => {
  if (error instanceof ForesailError) {
    const ours = error.kind === 'unavailable' || error.kind === 'corrupt';
    res.locals.failure = { code: error.code, ...(ours && { cause: error.message }) };
  }
  next(error);
};

function handlerFor(route: Route, check: TokenCheck): RequestHandler {
  const read = inputReader(route);
  return async (req, res) => {
    res.locals.route = route.path;
    // The token comes first, so that a stranger's body is never read.
    const access = check(req, route.access);
    const input = await read(req, res);
    Object.assign(res.locals, { access, params: input.params });
    res.status(successStatus(route));
    const result = await route.handle({ ...input, access, req, res });
    if (res.headersSent) return;
    if (route.response === undefined) res.end();
    else if (typeof route.response === 'string') res.type(route.response).send(result);
    else if (Buffer.isBuffer(result)) res.type('json').send(result);
    else res.json(result);
  };
}

function wrongMethod(routes: readonly Route[], check: TokenCheck): RequestHandler {
  const allowed = routes.map(({ method }) => method.toUpperCase()).join(', ');
  return (req, res) => {
    check(req, routes.every(({ access }) => access === 'public') ? 'public' : 'read');
    const error = { code: 'method_not_allowed', message: `This path takes ${allowed}.`, details: [] };
    res.status(405).set('allow', allowed).json({ error });
  };
}

export function createApp(options: AppOptions): Express {
  const { routes, tokens, log } = options;
  const check = tokenCheck(tokens);
  const app = express().disable('x-powered-by').disable('etag');
  app.use(requestIds, observer(options), (_req, res, next) => {
    res.set({ 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
    next();
  });
  for (const route of routes) app[route.method](expressPath(route.path), handlerFor(route, check));
  for (const path of new Set(routes.map((route) => route.path))) {
    app.all(
      expressPath(path),
      wrongMethod(
        routes.filter((route) => route.path === path),
        check,
      ),
    );
  }
  app.use('/v1', (req, _res, next) => {
    check(req, 'read');
    next();
  });
  return app.use(notFound, noteFailure, errorHandler(log));
}
