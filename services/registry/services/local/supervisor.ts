import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../../../shared/base/errors.ts';
import { type Logger, localUrl } from '../../../../shared/runtime/http/index.ts';
import type { ModelResolver } from '../../../../shared/runtime/serving/resolver.ts';
import { describeCanary, findCondition, type ServiceStatus } from '../../../../shared/runtime/serving/status.ts';
import { type Problem, summarize } from '../../../../shared/runtime/serving/summarize.ts';
import { updateRecord } from '../../../../shared/store/index.ts';
import { KeyFolder } from './key-folder.ts';
import { LoadBalancer } from './load-balancer.ts';
import { recordKey, type ServiceRecord } from './records.ts';
import { Rollouts } from './rollouts.ts';

export interface LocalOptions {
  resolver: ModelResolver;
  /** The address that services listen on. */
  host: string;
  /** What scorers inherit; it must name the store. */
  env: NodeJS.ProcessEnv;
  log: Logger;
}

export function holderOf(name: string): string {
  return `local service ${name}`;
}

/** Does for one service what the controller does on Kubernetes. */
export class Supervisor {
  status: ServiceStatus;
  readonly rollouts: Rollouts;
  readonly #keys = new KeyFolder();
  #balancer?: LoadBalancer;
  #pending: Promise<void> = Promise.resolve();
  #queued = false;
  #stopped = false;

  constructor(
    public record: ServiceRecord,
    private readonly options: LocalOptions,
  ) {
    this.status = record.remembered;
    this.rollouts = new Rollouts(options.env, this.#keys, () => void this.reconcile());
  }

  /** Never fails, never runs twice at once, and resolves after a pass that began after the call. */
  reconcile(): Promise<void> {
    if (this.#queued) return this.#pending;
    this.#queued = true;
    this.#pending = this.#pending
      .then(() => {
        this.#queued = false;
        return this.#stopped ? undefined : this.#converge(this.record);
      })
      .catch((err) => this.options.log.error({ err, name: this.record.name }, 'Could not reconcile a service'));
    return this.#pending;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#pending;
    await this.#balancer?.close();
    await this.rollouts.stop();
    this.#keys.remove();
  }

  async #converge(record: ServiceRecord): Promise<void> {
    const { name, spec, generation } = record;
    const { resolver, host, log } = this.options;
    this.#keys.write(record.keys);
    const blocked = await this.#listen(spec.port);
    const replicas = async () => this.rollouts.current.flatMap(({ address }) => address ?? []);
    const resolution = await resolver.resolveOrKeep(
      { service: name, holder: holderOf(name) },
      spec,
      this.status,
      replicas,
    );
    const rollout =
      resolution.models && this.#balancer
        ? this.rollouts.advance(record, resolution.models)
        : { replicas: 0, readyReplicas: 0, complete: false };

    const before = findCondition(this.status, 'Ready');
    const { canary } = resolution;
    if (canary && canary.message !== this.status.canary?.message) log.info({ name }, describeCanary(canary));
    const url = localUrl(host, this.#balancer?.port ?? spec.port);
    const seen = { generation, url, resolution, rollout: blocked ? { ...rollout, problem: blocked } : rollout };
    this.status = summarize(this.status, seen);
    const ready = findCondition(this.status, 'Ready');
    if (ready?.reason !== before?.reason) log.info({ name, reason: ready?.reason }, ready?.message);
    await this.#remember(record);
  }

  /** The old port stays open until the new one is. */
  async #listen(port: number): Promise<Problem | undefined> {
    if (this.#balancer?.port === port) return undefined;
    const balancer = new LoadBalancer(port, () => this.rollouts.current);
    try {
      await balancer.listen(this.options.host);
    } catch (error) {
      const fix = `Free it, or move the service with \`foresail service update ${this.record.name} --port N\`.`;
      return { reason: 'PortInUse', message: `${messageOf(error).replace(/ Choose another.*/, '')} ${fix}` };
    }
    void this.#balancer?.close();
    this.#balancer = balancer;
    return undefined;
  }

  async #remember({ name, created, remembered: stored }: ServiceRecord): Promise<void> {
    const { resolved, serving, history, canary, promoted } = this.status;
    const remembered = JSON.parse(
      JSON.stringify({ resolved, serving, history, canary, promoted }),
    ) as ServiceRecord['remembered'];
    // Without the port, this may be a second registry on the store, and the first one's account is the true one.
    if (!this.#balancer || isDeepStrictEqual(remembered, stored)) return;
    await updateRecord<ServiceRecord>(this.options.resolver.catalog.store, recordKey(name), (current) =>
      current?.created === created ? { record: { ...current, remembered } } : {},
    );
    this.record = { ...this.record, remembered };
  }
}
