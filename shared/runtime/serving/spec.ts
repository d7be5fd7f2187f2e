/** CPU and memory as Kubernetes writes them, such as `500m` and `2Gi`. */
export interface Quantities {
  cpu?: string | number;
  memory?: string | number;
}

export interface Resources {
  requests?: Quantities;
  limits?: Quantities;
}

/** Copied into the pod's spec as they are. */
export interface Placement {
  nodeSelector?: Record<string, string>;
  tolerations?: object[];
  affinity?: object;
  topologySpreadConstraints?: object[];
  priorityClassName?: string;
}

/** What a user asks of a service. A model is `name`, `name@version`, `name@alias` or a manifest ID. */
export interface ServiceSpec {
  model: string;
  canary?: { model: string; percent: number };
  shadow?: { model: string };
  minReplicas: number;
  /** Absent: see `replicaRange`. */
  maxReplicas?: number;
  targetCpuPercent: number;
  /** Absent: see `workerCount`. */
  workers?: number;
  resources?: Resources;
  placement?: Placement;
  /** Web pages that may call from a browser. */
  allowedOrigins?: string[];
  /** Off Kubernetes only: the port in the service's URL. */
  port?: number;
}

export const SPEC_DEFAULTS = { minReplicas: 1, targetCpuPercent: 70 };
export const MAX_WORKERS = 64;
const DEFAULT_MAX_REPLICAS = 4;

/** A DNS label that leaves room for the suffixes of the objects named after it. */
export const SERVICE_NAME = { pattern: '^[a-z]([-a-z0-9]*[a-z0-9])?$', maxLength: 50 };
export const SERVICE_NAME_RULE =
  'up to 50 lower-case letters, digits and hyphens, starting with a letter and not ending with a hyphen';

export function isServiceName(name: string): boolean {
  return name.length <= SERVICE_NAME.maxLength && new RegExp(SERVICE_NAME.pattern).test(name);
}

export function replicaRange(spec: ServiceSpec): { min: number; max: number } {
  return { min: spec.minReplicas, max: spec.maxReplicas ?? Math.max(spec.minReplicas, DEFAULT_MAX_REPLICAS) };
}

/** A default applies only where neither a request nor a limit is given, so it can never contradict one. */
export function effectiveResources({ resources: { requests = {}, limits = {} } = {} }: ServiceSpec): Resources {
  const unset = (name: keyof Quantities): boolean => requests[name] === undefined && limits[name] === undefined;
  return {
    requests: { ...(unset('cpu') && { cpu: '500m' }), ...(unset('memory') && { memory: '256Mi' }), ...requests },
    limits: { ...(unset('memory') && { memory: '2Gi' }), ...limits },
  };
}

/** One worker keeps about one CPU busy, so by default a replica has one for each CPU that it may use. */
export function workerCount(spec: ServiceSpec): number {
  const { requests, limits } = effectiveResources(spec);
  const cpu = String(limits?.cpu ?? requests?.cpu);
  const cpus = Number.parseFloat(cpu) / (cpu.endsWith('m') ? 1000 : 1);
  return spec.workers ?? Math.min(Math.max(Math.ceil(cpus), 1), MAX_WORKERS);
}
