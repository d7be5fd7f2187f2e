import type { Request, Response } from 'express';
import type { JsonSchema } from '../../shared/base/schema/index.ts';

/** `read` takes either kind of token; `admin` takes only an admin token. */
export type Access = 'public' | 'read' | 'admin';

export interface RouteInput {
  params?: object;
  query?: object;
  body?: unknown;
}

/** A request that has passed its route's token check and schemas. */
export interface RouteRequest<Input extends RouteInput = RouteInput> {
  params: Input['params'];
  query: Input['query'];
  body: Input['body'];
  /** What the caller's token allows. */
  access: Access;
  /** The `Idempotency-Key` header, on routes that are `idempotent`. */
  idempotencyKey?: string;
  /** For a handler that sets its own status or headers, or that streams and so sends the reply itself. */
  req: Request;
  res: Response;
}

/** One operation. The registry derives its token check, validation, metrics and OpenAPI entry from this. */
export interface Route<Input extends RouteInput = RouteInput> {
  method: 'get' | 'post' | 'put' | 'patch' | 'delete';
  /** As OpenAPI writes it: `/v1/models/{name}`. */
  path: string;
  operationId: string;
  summary: string;
  tag: string;
  access: Access;
  /** One schema per `{placeholder}`. Numbers and booleans are read from their text, here and in `query`. */
  params?: Record<string, JsonSchema>;
  /** All optional; any other is refused. */
  query?: Record<string, JsonSchema>;
  /** The schema of a JSON body, where none at all counts as `{}`; or `bytes` for a Buffer. */
  body?: JsonSchema | 'bytes';
  /** 1 MiB unless given. */
  maxBodyBytes?: number;
  idempotent?: boolean;
  /** Of a success: 200 unless given, or 204 if there is no `response`. */
  status?: number;
  /** The schema of the JSON that `handle` returns, or the media type of the text or Buffer that it returns. */
  response?: JsonSchema | string;
  /** Throw a ForesailError to refuse. */
  handle(request: RouteRequest<Input>): unknown;
}

/** Gives a handler the types that its schemas guarantee: `route<{ params: { name: string } }>({ ... })`. */
export function route<Input extends RouteInput = RouteInput>(definition: Route<Input>): Route {
  return definition;
}

export function successStatus({ status, response }: Route): number {
  return status ?? (response === undefined ? 204 : 200);
}
