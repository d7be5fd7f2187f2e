import type { Reply, ScoringTask, ShadowOutcome } from '../engine.ts';
import type { LogLines } from '../prediction-log/lines.ts';

/** A queue of scoring work. */
export interface Lane {
  /** Whether a request arriving now would wait longer than it should. */
  readonly overloaded: boolean;
  submit(task: ScoringTask, done: (reply: Reply) => void): void;
  close(): Promise<void>;
}

/** Hears what follows each answered request. */
export interface LaneObserver {
  /** Undefined means that the shadow sat it out. */
  shadow(outcome: ShadowOutcome | undefined): void;
  lines(lines: LogLines): void;
}
