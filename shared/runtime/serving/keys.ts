/** Either key opens a service, so callers can move to one while the other is replaced. */
export const KEY_NAMES = ['primary', 'secondary'] as const;

export type KeyName = (typeof KEY_NAMES)[number];
export type Keys = Record<KeyName, string>;

export interface KeysReport extends Keys {
  /** Ready replicas that do not take both keys yet. Hand out a new key once this is 0. */
  pendingReplicas: number;
}
