import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseOrigins } from '../../../shared/runtime/scorer-settings.ts';
import { wholeNumber } from '../arguments.ts';
import type { OutputOptions } from '../output.ts';

export interface WaitOptions extends OutputOptions {
  wait: boolean;
  /** Seconds. */
  timeout: number;
}

export interface SpecOptions {
  model?: string;
  canary?: string;
  percent?: number;
  shadow?: string;
  replicas?: number;
  min?: number;
  max?: number;
  targetCpu?: number;
  cpu?: string;
  memory?: string;
  workers?: number;
  nodeSelector?: Record<string, string | null>;
  port?: number;
  allowedOrigins?: string[];
}

function percentage(text: string): number {
  if (/^\d+(\.\d+)?%?$/.test(text) && Number.parseFloat(text) <= 100) return Number.parseFloat(text);
  throw new InvalidArgumentError('Give a number from 0 to 100.');
}

function label(text: string, earlier: SpecOptions['nodeSelector'] = {}): SpecOptions['nodeSelector'] {
  const [, key, value] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (key) return { ...earlier, [key]: value || null };
  throw new InvalidArgumentError('Give label=value, or label= to remove one.');
}

export function withModelOptions(command: Command): Command {
  return command
    .option('--model <ref>', 'name, name@version, name@alias or a manifest ID; an alias or a bare name is followed')
    .option('--canary <ref>', 'a second model that answers a share of the requests')
    .option('--percent <share>', "the canary's share (default: 10 for a new canary)", percentage)
    .option('--shadow <ref>', 'a model that scores requests too, for comparison only');
}

export function withScaleOptions(command: Command): Command {
  return command
    .option('--min <replicas>', 'fewest replicas (at first: 1)', wholeNumber(1))
    .option('--max <replicas>', 'most replicas, on Kubernetes (at first: 4)', wholeNumber(1))
    .addOption(
      new Option('--replicas <count>', 'exactly this many').argParser(wholeNumber(1)).conflicts(['min', 'max']),
    )
    .option('--target-cpu <percent>', 'CPU use that autoscaling aims for (at first: 70)', wholeNumber(1));
}

export function withPodOptions(command: Command): Command {
  return command
    .option('--cpu <quantity>', 'CPU that each pod requests (at first: 500m)')
    .option('--memory <quantity>', 'memory that each pod requests and is limited to, such as 2Gi')
    .option('--workers <count>', 'scoring processes in each replica (default: one per CPU)', wholeNumber(1))
    .option('--node-selector <label=value>', 'run only on nodes with this label; repeatable', label)
    .option('--allowed-origins <list>', 'web pages that may call from a browser, between commas; "" for none', (text) =>
      parseOrigins('--allowed-origins', text),
    )
    .option('--port <port>', "off Kubernetes: the port in the service's URL", wholeNumber(1, 65_535));
}

export function withWaitOptions(command: Command): Command {
  return command
    .option('--no-wait', 'return without waiting for the replicas to take up the change')
    .option('--timeout <seconds>', 'how long to wait', wholeNumber(1), 600);
}

/** The part of a spec that the options speak of; what they leave out is undefined, and so never sent. */
export function specFrom(options: SpecOptions, defaultPercent?: number): object {
  const { canary, shadow, cpu, memory, nodeSelector, replicas } = options;
  const percent = options.percent ?? (canary === undefined ? undefined : defaultPercent);
  return {
    model: options.model,
    canary: canary === undefined && percent === undefined ? undefined : { model: canary, percent },
    shadow: shadow === undefined ? undefined : { model: shadow },
    minReplicas: replicas ?? options.min,
    maxReplicas: replicas ?? options.max,
    targetCpuPercent: options.targetCpu,
    workers: options.workers,
    resources: cpu || memory ? { requests: { cpu, memory }, limits: memory ? { memory } : undefined } : undefined,
    placement: nodeSelector && { nodeSelector },
    port: options.port,
    allowedOrigins: options.allowedOrigins,
  };
}
