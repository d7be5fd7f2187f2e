import type { Reply, ScoringTask, ShadowOutcome } from '../engine.ts';

/** A queue of scoring work. */
export interface Lane {
  /** Whether a request arriving now would wait longer than it should. */
  readonly overloaded: boolean;
  submit(task: ScoringTask, done: (reply: Reply) => void): void;
  close(): Promise<void>;
}

/** Hears how the shadow fared on each answered request; undefined means that it was dropped. */
export type ShadowObserver = (outcome: ShadowOutcome | undefined) => void;
