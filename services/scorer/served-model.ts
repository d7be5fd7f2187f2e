import { openBundle } from '../../shared/bundle/index.ts';
import type { ModelRole, Profile } from '../../shared/drift/index.ts';
import { type ForesailError, invalid } from '../../shared/errors.ts';
import { recordReader } from '../../shared/frame/records.ts';
import type { Frame, RowProblem, Scalar } from '../../shared/frame/types.ts';
import { describeProblem } from '../../shared/pipeline/predictions.ts';
import type { BoundModel, Model, Scores } from '../../shared/pipeline/types.ts';
import { TOO_SLOW } from '../../shared/stages/regex.ts';
import type { ModelSource } from './load.ts';
import { Tally } from './tally.ts';

const MOST_DETAILS = 100;

/** The refusal of a request for its rows' problems. */
export function rowsRefused(problems: readonly RowProblem[], code = 'invalid_input'): ForesailError {
  const rows = new Set(problems.map((problem) => problem.row)).size;
  const first = `row ${problems[0].row}: ${describeProblem(problems[0])}`;
  const message = rows === 1 ? `Cannot score ${first}` : `Cannot score ${rows} rows, starting with ${first}`;
  const details = problems
    .slice(0, MOST_DETAILS)
    .map(({ row, column, message: cause }) => ({ row, column, message: cause }));
  return invalid(code, /[.?]$/.test(message) ? message : `${message}.`, details);
}

/** Parsing has already rounded a 64-bit ID, and echoing it would join the answer to another row. */
function checkKept(column: string, records: readonly unknown[], problems: RowProblem[]): void {
  for (let row = 0; row < records.length; row++) {
    const value = (records[row] as Record<string, unknown> | null)?.[column];
    if (typeof value !== 'number' || Math.abs(value) <= Number.MAX_SAFE_INTEGER) continue;
    problems.push({
      kind: 'invalid',
      row,
      column,
      message: 'the number is too large to be echoed exactly; send it as text',
    });
  }
}

/** One such row already refuses the request, and each further one would cost another second. */
function stopAtRunaway(problem: RowProblem): void {
  if (problem.message.endsWith(TOO_SLOW)) throw rowsRefused([problem]);
}

interface Binding {
  score: BoundModel;
  count(scores: Scores): void;
}

/** A compiled model that has passed its probes, with its counts. */
export class ServedModel {
  readonly role: ModelRole;
  readonly name: string;
  readonly manifest: string;
  readonly model: Model;
  readonly classes: Scalar[] | undefined;
  /** A made-up row that the model can score. */
  readonly example: Record<string, unknown>;
  /** The SQL that made the rows it was trained on, which a scorer does not run. */
  readonly prepare: string | undefined;
  readonly tally: Tally;
  private readonly read: ReturnType<typeof recordReader>;
  /** The reader refills the same columns for all but large requests. */
  private readonly usual: Binding & Pick<Frame, 'columns'>;

  constructor({ role, name, bundle }: ModelSource, countInputs: boolean) {
    const { model, info, attachments, probes } = openBundle(bundle);
    this.role = role;
    this.name = name;
    this.manifest = bundle.id;
    this.model = model;
    this.classes = model.output.task === 'classification' ? model.output.classes : undefined;
    this.example = probes[0].row;
    this.prepare = info.prepare;
    this.tally = new Tally(model, attachments.profile as Profile | undefined, countInputs);
    this.read = recordReader(model.inputs);
    const { columns } = this.read([]).frame;
    this.usual = { columns, ...this.bind(columns) };
  }

  /** Every protocol scores through here. Throws if any row is invalid; skipped rows are in the result. */
  score(records: readonly unknown[]): Scores {
    const { frame, problems } = this.read(records);
    for (const column of this.model.keep) checkKept(column, records, problems);
    const { score, count } = frame.columns === this.usual.columns ? this.usual : this.bind(frame.columns);
    const scores = score(0, frame.rows, problems);
    if (scores.problems.length > 0) {
      const unreadable = new Set(problems.map((problem) => problem.row));
      const failed = scores.problems.filter(({ kind, row }) => kind === 'invalid' && !unreadable.has(row));
      if (problems.length + failed.length > 0)
        throw rowsRefused([...problems, ...failed].sort((a, b) => a.row - b.row));
    }
    count(scores);
    return scores;
  }

  /** A row's answer as callers see it; null where it was skipped. */
  predictionAt(scores: Scores, row: number): Scalar | null {
    const value = scores.prediction[row];
    if (Number.isNaN(value)) return null;
    return this.classes ? this.classes[value] : value;
  }

  private bind(columns: Frame['columns']): Binding {
    return { score: this.model.bind(columns, stopAtRunaway), count: this.tally.bind(columns) };
  }
}
