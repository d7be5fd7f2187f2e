import { invalid } from '../../base/errors.ts';
import type { StageSpec } from '../execution/stage.ts';

/** The error for a stage that cannot work on what it is given. */
export function misfit(spec: StageSpec, problem: string): Error {
  const stage = spec.output === undefined ? spec.type : `${spec.type} that makes "${spec.output}"`;
  return invalid('stages_do_not_fit', `The ${stage} does not fit its input: ${problem}.`);
}

export function expectSize(spec: StageSpec, actual: number, expected: number): void {
  if (actual !== expected) throw misfit(spec, `it takes ${expected} features and is given ${actual}`);
}

/** Refuses a stage whose settings are unusable. `problem` completes a sentence about the stage. */
export function checkFit(fits: boolean, spec: { type: string; input: string }, problem: string): void {
  if (!fits) throw invalid('invalid_stage', `The ${spec.type} stage on "${spec.input}" ${problem}.`);
}
