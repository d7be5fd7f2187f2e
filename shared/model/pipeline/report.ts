import type { RowReport } from '../execution/stage.ts';
import type { RowProblem, Scalar } from '../frame/types.ts';
import type { ProblemListener, UnseenCategory } from './types.ts';

/** Collects what stages say about rows during one run. Stages count rows from the start of the current chunk. */
export class RunReport implements RowReport {
  problems: RowProblem[] = [];
  unseenCategories: UnseenCategory[] = [];
  chunkStart = 0;
  private readonly reported = new Set<number>();
  private listener: ProblemListener | undefined;

  reset(listener?: ProblemListener): void {
    this.listener = listener;
    if (this.reported.size > 0) this.reported.clear();
    this.problems = [];
    this.unseenCategories = [];
  }

  add(problem: RowProblem): void {
    this.listener?.(problem);
    if (this.reported.has(problem.row)) return;
    this.reported.add(problem.row);
    this.problems.push(problem);
  }

  fail(row: number, column: string | undefined, message: string, code?: RowProblem['code']): void {
    this.add({ kind: 'invalid', row: this.chunkStart + row, column, message, ...(code && { code }) });
  }

  skip(row: number, column: string | undefined, message: string): void {
    this.add({ kind: 'skipped', row: this.chunkStart + row, column, message });
  }

  unseen(row: number, column: string, value: Scalar): void {
    if (this.reported.has(this.chunkStart + row)) return;
    const known = this.unseenCategories.find((entry) => entry.column === column);
    if (known) known.count++;
    else this.unseenCategories.push({ column, count: 1, row: this.chunkStart + row, value });
  }
}
