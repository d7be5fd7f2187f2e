import { ForesailError, messageOf } from '../../base/errors.ts';
import type { ModelUse, StoreCatalog } from '../../catalog/index.ts';
import { openBundle } from '../../model/bundle/index.ts';
import { checkCandidate, type Signature } from './compatibility.ts';
import { exampleRecord } from './example.ts';
import type { ServiceSpec } from './spec.ts';
import type { PinnedModel, PinnedModels, ServiceStatus } from './status.ts';
import type { Problem, Resolution } from './summarize.ts';

const REMEMBERED_MANIFESTS = 500;
/** A broken bundle may be restored, but is not downloaded again on every attempt. */
const RECHECK_BROKEN_MS = 15_000;

type Wanted = Pick<ServiceSpec, 'model' | 'canary' | 'shadow'>;

/** What is kept of a bundle that loaded and passed its probes. */
export interface CheckedModel extends Signature {
  /** A record that the model scores. */
  example: Record<string, unknown>;
}

function problemFrom(error: unknown): Problem {
  const message = messageOf(error);
  const { kind, code } = error instanceof ForesailError ? error : { kind: 'unavailable', code: '' };
  if (code === 'incompatible_candidate') return { reason: 'IncompatibleCandidate', message };
  if (kind === 'not-found' || code === 'invalid_name') return { reason: 'ModelNotFound', message };
  if (kind === 'corrupt') return { reason: 'ModelBroken', message };
  return { reason: 'StoreUnavailable', message, transient: true };
}

/** The last good models, less any candidate that the spec has since dropped: an abort must work whatever else is wrong. */
function stillWanted({ model, canary, shadow }: PinnedModels, spec: Wanted): PinnedModels {
  return {
    model,
    ...(canary && spec.canary && { canary: { ...canary, percent: Math.min(canary.percent, spec.canary.percent) } }),
    ...(shadow && spec.shadow && { shadow }),
  };
}

function usesOf(models?: PinnedModels): ModelUse[] {
  const pinned = [models?.model, models?.canary, models?.shadow];
  return pinned.flatMap((one) => (one ? { model: one.name, manifest: one.manifest } : []));
}

/** Turns a spec's references into models that are known to load. The registry and both runtimes judge alike by it. */
export class ModelResolver {
  readonly #checked = new Map<string, Promise<CheckedModel>>();

  constructor(readonly catalog: StoreCatalog) {}

  /** What the references point at now, without loading anything. */
  async lookUp(spec: Wanted): Promise<PinnedModels> {
    const pin = async (ref: string): Promise<PinnedModel> => {
      const { model, manifest } = await this.catalog.resolve(ref);
      return { name: model, manifest };
    };
    return {
      model: await pin(spec.model),
      ...(spec.canary && { canary: { ...(await pin(spec.canary.model)), percent: spec.canary.percent } }),
      ...(spec.shadow && { shadow: await pin(spec.shadow.model) }),
    };
  }

  /** Throws if a model is missing or broken, or a candidate does not fit the main model. */
  async resolve(spec: Wanted): Promise<PinnedModels> {
    const models = await this.lookUp(spec);
    const main = { ...(await this.check(models.model)), name: models.model.name };
    for (const role of ['canary', 'shadow'] as const) {
      const candidate = models[role];
      if (candidate) checkCandidate(role, { ...(await this.check(candidate)), name: candidate.name }, main);
    }
    return models;
  }

  /**
   * Never throws: what cannot be resolved leaves the service on its last good models. Keeps those that replicas hold or
   * are about to hold from being deleted, in the name of `holder`.
   */
  async resolveOrKeep(holder: string, spec: Wanted, { resolved, serving }: ServiceStatus): Promise<Resolution> {
    try {
      const models = await this.resolve(spec);
      await this.catalog.holds.set(holder, usesOf(models), usesOf(serving));
      return { models };
    } catch (error) {
      return { models: resolved && stillWanted(resolved, spec), problem: problemFrom(error) };
    }
  }

  /** Loads a bundle and replays its probes, once per manifest. */
  async check({ name, manifest }: PinnedModel): Promise<CheckedModel> {
    const checked = this.#checked.get(manifest) ?? this.#startCheck(manifest);
    try {
      return await checked;
    } catch (error) {
      if (!(error instanceof ForesailError) || error.kind !== 'corrupt') throw error;
      throw new ForesailError('corrupt', error.code, `${name} cannot be served. ${error.message}`);
    }
  }

  #startCheck(manifest: string): Promise<CheckedModel> {
    const checked = this.catalog.load(manifest).then(({ bundle }) => {
      const opened = openBundle(bundle);
      return { inputs: opened.model.inputs, task: opened.model.output.task, example: exampleRecord(opened) };
    });
    checked.catch((error) => {
      const wait = error instanceof ForesailError && error.kind === 'corrupt' ? RECHECK_BROKEN_MS : 0;
      setTimeout(() => this.#checked.delete(manifest), wait).unref();
    });
    if (this.#checked.size >= REMEMBERED_MANIFESTS) this.#checked.clear();
    this.#checked.set(manifest, checked);
    return checked;
  }
}
