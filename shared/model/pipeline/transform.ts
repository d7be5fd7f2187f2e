import { CHUNK_ROWS, type Register, type Scope, type Step } from '../execution/stage.ts';
import type { Field, Frame, RowProblem } from '../frame/types.ts';
import { definitionOf, outputOf, type Stage } from '../stages/index.ts';
import { Inputs } from './inputs.ts';
import { RunReport } from './report.ts';
import { PipelineScope } from './scope.ts';
import type { ProblemListener, UnseenCategory } from './types.ts';

export interface TransformResult {
  /** At most one per row, in row order. */
  problems: RowProblem[];
  unseen: UnseenCategory[];
}

/** Hears of each stage as it is compiled, with its output and the columns as they were before it. */
type StageListener = (stage: Stage, output: Register, before: (name: string) => Register) => void;

type ChunkListener = (start: number, rows: number) => void;

/** Stages compiled over fixed buffers. */
export interface Transform {
  /** The columns after the last stage, and the place to report on the current chunk's rows. */
  readonly scope: Scope;
  /** The buffer that holds a column for the current chunk. */
  column(name: string): Register;
  /** Calls `onChunk` each time the buffers hold the frame's `rows` rows from `start`. */
  run(frame: Frame, onChunk: ChunkListener, known?: readonly RowProblem[]): TransformResult;
  /** Finds the inputs among `columns` once, for many runs. Each takes their first `rows` rows. */
  bind(
    columns: Frame['columns'],
    onProblem?: ProblemListener,
  ): (rows: number, onChunk: ChunkListener, known?: readonly RowProblem[]) => TransformResult;
}

function compileStages(stages: readonly Stage[], scope: PipelineScope, onStage?: StageListener): Step[] {
  return stages.flatMap((stage) => {
    const definition = definitionOf(stage);
    const origins = new Set(definition.reads(stage).map((name) => scope.origin(name)));
    const { output, run } = definition.compile(stage, scope);
    const name = outputOf(stage);
    // A derived column has a name the user chose; other stages' outputs are known by the input they came from.
    const inherits = origins.size === 1 && stage.type !== 'derive';
    if (name !== undefined && output) {
      onStage?.(stage, output, (column) => scope.column(column));
      scope.define(name, output, inherits ? [...origins][0] : name);
    }
    return run ?? [];
  });
}

/** Throws a ForesailError if a stage does not fit what comes before it. */
export function compileTransform(
  fields: readonly Field[],
  stages: readonly Stage[],
  onStage?: StageListener,
): Transform {
  const report = new RunReport();
  const scope = new PipelineScope(report);
  const inputs = new Inputs(fields, scope);
  const steps = compileStages(stages, scope, onStage);

  const bind: Transform['bind'] = (columns, onProblem) => {
    const load = inputs.bind(columns);
    return (count, onChunk, known) => {
      report.reset(onProblem);
      if (known) for (const problem of known) report.add(problem);
      for (let start = 0; start < count; start += CHUNK_ROWS) {
        const rows = Math.min(CHUNK_ROWS, count - start);
        report.chunkStart = start;
        load(start, rows);
        for (const step of steps) step(rows);
        onChunk(start, rows);
      }
      const { problems, unseenCategories: unseen } = report;
      if (problems.length > 1) problems.sort((a, b) => a.row - b.row);
      return { problems, unseen };
    };
  };

  return {
    scope,
    column: (name) => scope.column(name),
    bind,
    run: (frame, onChunk, known) => bind(frame.columns)(frame.rows, onChunk, known),
  };
}
