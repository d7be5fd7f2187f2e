import type { ModelTraffic } from '../../model/drift/index.ts';
import type { Field } from '../../model/frame/types.ts';

/** What a service's ready replicas have seen since they started. */
export interface TrafficReport {
  /** How many replicas the figures come from. */
  replicas: number;
  /** Ready replicas that did not answer. */
  unreachable: string[];
  models: ModelTraffic[];
}

/** What a service's main model takes. */
export interface InputsReport {
  model: string;
  task: 'classification' | 'regression';
  inputs: readonly Field[];
  /** Other fields that it echoes, and that the log holds. */
  keep: readonly string[];
  /** A made-up record that the model scores. */
  example: Record<string, unknown>;
}
