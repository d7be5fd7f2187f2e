import { KEY_NAMES, type KeyName } from '../../../shared/runtime/serving/keys.ts';
import { type Route, route } from '../route.ts';
import type { Candidate } from './changes.ts';
import { Gateway } from './gateway.ts';
import { readTraffic } from './replicas.ts';
import * as schemas from './schemas.ts';
import type { Services } from './services.ts';

interface Named {
  params: { name: string };
}

const tag = 'Services';
const named = { tag, params: { name: schemas.NAME } };
const reading = { ...named, method: 'get', access: 'read' } as const;
const changing = { ...named, method: 'post', access: 'admin', response: schemas.SERVICE } as const;

function lifeRoutes(services: Services, gateway: Gateway): Route[] {
  return [
    route({
      method: 'get',
      path: '/v1/services',
      operationId: 'listServices',
      summary: 'List the scoring services',
      tag,
      access: 'read',
      response: schemas.SERVICE_LIST,
      handle: async () => ({ items: await services.runtime.list() }),
    }),
    route<{ body: { name: string; spec: unknown } }>({
      method: 'post',
      path: '/v1/services',
      operationId: 'createService',
      summary: 'Create a service; its status says when it is ready',
      tag,
      access: 'admin',
      body: schemas.NEW_SERVICE,
      status: 201,
      response: schemas.SERVICE,
      handle: ({ body }) => services.create(body.name, body.spec).finally(() => gateway.forget(body.name)),
    }),
    route<Named>({
      ...reading,
      path: '/v1/services/{name}',
      operationId: 'getService',
      summary: "Read a service's spec and status",
      response: schemas.SERVICE,
      handle: ({ params }) => services.runtime.get(params.name),
    }),
    route<Named & { body: { spec: unknown } }>({
      ...changing,
      method: 'patch',
      path: '/v1/services/{name}',
      operationId: 'updateService',
      summary: "Change a service's models, scale, resources or placement",
      body: schemas.SERVICE_PATCH,
      handle: ({ params, body }) => services.update(params.name, body.spec),
    }),
    route<Named>({
      ...named,
      method: 'delete',
      path: '/v1/services/{name}',
      operationId: 'deleteService',
      summary: 'Delete a service and its keys',
      access: 'admin',
      handle: ({ params }) => services.runtime.delete(params.name),
    }),
  ];
}

function rolloutRoutes(services: Services): Route[] {
  return [
    route<Named>({
      ...changing,
      path: '/v1/services/{name}/rollback',
      operationId: 'rollBackService',
      summary: 'Go back to the version that was served before',
      handle: ({ params }) => services.rollBack(params.name),
    }),
    route<Named & { body: { candidate?: Candidate } }>({
      ...changing,
      path: '/v1/services/{name}/promote',
      operationId: 'promoteCandidate',
      summary: 'Make the canary, or else the shadow, the main model',
      body: schemas.CANDIDATE,
      handle: ({ params, body }) => services.promote(params.name, body.candidate),
    }),
    route<Named & { body: { candidate?: Candidate } }>({
      ...changing,
      path: '/v1/services/{name}/abort',
      operationId: 'abortCandidate',
      summary: 'Drop the canary and the shadow, or one of them',
      body: schemas.CANDIDATE,
      handle: ({ params, body }) => services.abort(params.name, body.candidate),
    }),
    route<Named>({
      ...reading,
      path: '/v1/services/{name}/traffic',
      operationId: 'getServiceTraffic',
      summary: 'Read traffic and drift by model, over all ready replicas',
      response: schemas.TRAFFIC,
      handle: async ({ params: { name } }) => {
        await services.runtime.get(name);
        return readTraffic(await services.runtime.replicas(name));
      },
    }),
  ];
}

function callerRoutes(services: Services, gateway: Gateway): Route[] {
  return [
    route<Named>({
      ...reading,
      path: '/v1/services/{name}/keys',
      operationId: 'getServiceKeys',
      summary: "Read a service's keys",
      access: 'admin',
      response: schemas.KEYS,
      handle: ({ params }) => services.keys(params.name),
    }),
    route<{ params: { name: string; key: KeyName } }>({
      ...changing,
      path: '/v1/services/{name}/keys/{key}/regenerate',
      operationId: 'regenerateServiceKey',
      summary: 'Replace one key; the other goes on working',
      params: { name: schemas.NAME, key: { enum: [...KEY_NAMES] } },
      response: schemas.KEYS,
      handle: ({ params }) =>
        services.regenerateKey(params.name, params.key).finally(() => gateway.forget(params.name)),
    }),
    route<Named>({
      ...reading,
      path: '/v1/services/{name}/inputs',
      operationId: 'getServiceInputs',
      summary: "Read the main model's inputs, with an example record",
      response: schemas.INPUTS,
      handle: ({ params }) => services.inputs(params.name),
    }),
    route<Named>({
      ...reading,
      method: 'post',
      path: '/v1/services/{name}/score',
      operationId: 'scoreWithToken',
      summary: "Pass a body on to the service's /score, for a caller with a registry token",
      response: schemas.PREDICTIONS,
      handle: ({ params, req, res }) => gateway.scoreWithToken(params.name, req, res),
    }),
    route<Named>({
      ...reading,
      method: 'post',
      path: '/v1/services/{name}/explain',
      operationId: 'explainWithToken',
      summary: "Pass a body on to the service's /explain, for a caller with a registry token",
      response: schemas.PREDICTIONS,
      handle: ({ params, req, res }) => gateway.scoreWithToken(params.name, req, res, '/explain'),
    }),
    route<Named>({
      ...named,
      method: 'post',
      path: '/services/{name}/score',
      operationId: 'scoreWithKey',
      summary: "Pass a body on to the service's /score, for a caller with one of its keys as the bearer",
      access: 'public',
      response: schemas.PREDICTIONS,
      handle: ({ params, req, res }) => gateway.scoreWithKey(params.name, req, res),
    }),
  ];
}

export function serviceRoutes(services: Services): Route[] {
  const gateway = new Gateway(services.runtime);
  return [...lifeRoutes(services, gateway), ...rolloutRoutes(services), ...callerRoutes(services, gateway)];
}
