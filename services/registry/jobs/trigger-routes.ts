import type { PageRequest } from '../../../shared/catalog/index.ts';
import { triggerNameSchema, triggerSchema, triggerSpecSchema } from '../../../shared/catalog/jobs/schemas.ts';
import type { TriggerSpec } from '../../../shared/catalog/jobs/types.ts';
import { pageQuery, pageSchema } from '../../../shared/catalog/schemas.ts';
import { type Route, route } from '../route.ts';
import type { Triggers } from './triggers.ts';

type ByName = { params: { name: string } };

export function triggerRoutes(triggers: Triggers): Route[] {
  const all = { path: '/v1/triggers', tag: 'Triggers' };
  const one = { ...all, path: '/v1/triggers/{name}', params: { name: triggerNameSchema } };
  return [
    route<{ body: TriggerSpec }>({
      ...all,
      method: 'post',
      operationId: 'createTrigger',
      summary: 'Run a job on a schedule, or for each new version of a blob or an MLflow model',
      access: 'admin',
      body: triggerSpecSchema,
      status: 201,
      response: triggerSchema,
      handle: ({ body }) => triggers.create(body),
    }),
    route<{ query: PageRequest }>({
      ...all,
      method: 'get',
      operationId: 'listTriggers',
      summary: 'List triggers, by name',
      access: 'read',
      query: pageQuery,
      response: pageSchema(triggerSchema),
      handle: ({ query }) => triggers.list(query),
    }),
    route<ByName>({
      ...one,
      method: 'get',
      operationId: 'getTrigger',
      summary: 'Show a trigger',
      access: 'read',
      response: triggerSchema,
      handle: ({ params }) => triggers.get(params.name),
    }),
    route<ByName>({
      ...one,
      method: 'delete',
      operationId: 'deleteTrigger',
      summary: 'Delete a trigger, and leave its jobs',
      access: 'admin',
      handle: ({ params }) => triggers.delete(params.name),
    }),
  ];
}
