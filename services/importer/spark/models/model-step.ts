import type { LinearStage, LinkStage } from '../../../../shared/model/stages/specs.ts';
import type { Builder } from '../../plan/builder.ts';
import { numberColumn, vectorColumn } from '../../plan/column.ts';
import type { Translator } from '../column-steps.ts';
import type { SavedStage } from '../saved-stage.ts';

/** Adds a model's stages under Spark's own column names, so that later stages can read any of its outputs. */
export class ModelWriter {
  readonly saved: SavedStage;
  readonly builder: Builder;
  readonly features: string;
  readonly margin: string;
  readonly raw: string;
  readonly probability: string;
  readonly prediction: string;

  constructor(saved: SavedStage, builder: Builder) {
    this.saved = saved;
    this.builder = builder;
    this.features = columnName(saved, 'features');
    this.prediction = columnName(saved, 'prediction');
    this.probability = columnName(saved, 'probability');
    this.raw = columnName(saved, 'rawPrediction');
    this.margin = `${this.prediction}:margin`;
  }

  link(input: string, output: string, settings: Omit<LinkStage, 'type' | 'input' | 'output'>): void {
    this.builder.add({ type: 'link', input, output, ...settings });
  }

  /** Spark's raw prediction for one margin m, which is [−m, m]. */
  mirrorMargin(): void {
    const weights: LinearStage['weights'] = [-1, 1].map((sign) => ({ indices: [0], values: [sign], intercept: 0 }));
    this.builder.add({ type: 'linear', input: this.margin, output: this.raw, features: 1, weights });
  }

  /** Class 1 where `input` is above the cut. */
  decideAbove(input: string, cut: number): void {
    this.builder.add({ type: 'decision', input, output: this.prediction, cut });
  }

  /** The largest raw prediction or, given `thresholds`, the largest probability relative to its threshold. */
  decideLargest(classes: number): void {
    const { params } = this.saved;
    const thresholds = params.has('thresholds') ? params.numbers('thresholds', classes) : undefined;
    if (thresholds?.some((value) => !(value >= 0 && value < Infinity)))
      throw params.damaged('a threshold is out of range');
    this.builder.add({
      type: 'decision',
      input: thresholds ? this.probability : this.raw,
      output: this.prediction,
      thresholds,
    });
  }

  finishClassifier(classes: number, hasProbability = true): void {
    for (const name of hasProbability ? [this.raw, this.probability] : [this.raw]) {
      this.builder.define(vectorColumn(name, classes, { storage: 'dense' }));
    }
    this.finish(classes, hasProbability ? this.probability : undefined);
  }

  /** `input` is a vector of the one predicted number. */
  finishRegressor(input = this.margin): void {
    this.builder.add({ type: 'element', input, output: this.prediction, position: 0 });
    this.finish();
  }

  private finish(classes?: number, probability?: string): void {
    const { className, shortName: algorithm } = this.saved;
    // Spark has marked a predicted class as a category since 3.0.
    const categories = className.includes('.ml.') && this.saved.since(3) ? classes : undefined;
    this.builder.define(numberColumn(this.prediction, { neverNull: true, categories }));
    const source = className.includes('.mllib.') ? 'spark-mllib' : 'spark-ml';
    this.builder.predictor = { source, algorithm, prediction: this.prediction, classes, probability };
  }
}

/** An empty name tells Spark not to write the column, which is still needed here. */
function columnName({ params, uid }: SavedStage, role: string): string {
  return params.string(`${role}Col`, role) || `${uid}:${role}`;
}

/**
 * A translator for a model. `classifies` says whether Spark gives it raw and probability columns. `ownColumns` gives
 * those that it reads in place of the features column, if any.
 */
export function model(
  classifies: boolean,
  translate: (writer: ModelWriter) => Promise<void>,
  ownColumns?: (saved: SavedStage) => string[],
): Translator {
  return (saved) => {
    const { params } = saved;
    const prediction = columnName(saved, 'prediction');
    const outputs = classifies ? [prediction, columnName(saved, 'probability')] : [prediction];
    const others = classifies ? columnName(saved, 'rawPrediction') : params.string('linkPredictionCol', '');
    const writes = [...outputs, others].filter(Boolean);
    const own = ownColumns?.(saved) ?? [];
    const reads = [...(own.length > 0 ? own : [columnName(saved, 'features')]), params.string('offsetCol', '')].filter(
      Boolean,
    );
    return [
      {
        source: saved.source,
        part: 'model',
        footprint: () => ({ reads, writes }),
        translate: (builder) => translate(new ModelWriter(saved, builder)),
        model: { outputs, prediction, label: params.string('labelCol', 'label') },
      },
    ];
  };
}
