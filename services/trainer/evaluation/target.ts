import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import type { Scalar } from '../../../shared/model/frame/types.ts';
import { positiveIndex, type Target } from '../../../shared/model/metrics/index.ts';
import { findClass, type Task } from '../data/labels.ts';
import type { EvaluationSettings } from './settings.ts';

/** The task with its positive class and costs. Refuses settings that do not suit the label. */
export function targetOf(task: Task, settings: EvaluationSettings): Target {
  const { positive, costs } = settings;
  const [given] = (['positive', 'costs'] as const).filter((key) => settings[key] !== undefined);
  if (given === undefined) return task;
  if (task.task === 'regression' || task.classes.length !== 2) {
    const found =
      task.task === 'regression'
        ? 'this model predicts a number'
        : `the label has ${task.classes.length}. Each class gets its precision, recall and F1 without it`;
    throw invalid('invalid_pipeline', `${quoteValue(given)} needs two classes, and ${found}.`);
  }
  const index = positive === undefined ? 1 : findClass(task.classes, positive, 'positive');
  return { ...task, positive: task.classes[index], costs };
}

/** The positive class, unless it is the one that a bundle implies by saying nothing. */
export function unusualPositive(task: Task, settings: EvaluationSettings): Scalar | undefined {
  const target = targetOf(task, settings);
  return target.task === 'classification' && positiveIndex(target) === 0 ? target.positive : undefined;
}
