import type { Scalar } from '../../shared/model/frame/types.ts';
import { createEvaluator, type Evaluator } from '../../shared/model/metrics/index.ts';
import { positiveClassOf } from '../../shared/model/metrics/run-report.ts';
import type { ModelOutput, Scores } from '../../shared/model/pipeline/types.ts';
import type { BatchModel, ModelSummary } from './types.ts';

/** What one model made of the rows so far. */
export class Tally {
  private readonly evaluator: Evaluator;
  private readonly unseen = new Map<string, ModelSummary['unseen'][number]>();
  private skipped = 0;
  private unknownLabels = 0;

  constructor(
    private readonly model: BatchModel,
    private readonly output: ModelOutput,
    private readonly positive?: Scalar,
  ) {
    this.evaluator = createEvaluator(output.task === 'classification' ? { ...output, positive } : output);
  }

  add(scores: Scores, label?: Float64Array): void {
    this.skipped += scores.problems.length;
    if (label) this.evaluator.add({ ...scores, label });
    if (label && this.output.task === 'classification') {
      const unknown = this.output.classes.length;
      for (let row = 0; row < scores.rows; row++) {
        if (label[row] === unknown && !Number.isNaN(scores.prediction[row])) this.unknownLabels++;
      }
    }
    for (const { column, count, value } of scores.unseen) {
      const entry = this.unseen.get(column) ?? { column, count: 0, example: value };
      entry.count += count;
      this.unseen.set(column, entry);
    }
  }

  summary(): ModelSummary {
    const { rows, metrics } = this.evaluator.result();
    return {
      model: this.model.model,
      manifest: this.model.bundle.id,
      ...(this.output.task === 'classification'
        ? { classes: this.output.classes, positive: positiveClassOf({ ...this.output, positive: this.positive }) }
        : {}),
      skipped: this.skipped,
      unseen: [...this.unseen.values()],
      ...(rows > 0 ? { labelled: rows, metrics } : {}),
      ...(this.unknownLabels > 0 && { unknownLabels: this.unknownLabels }),
    };
  }
}
