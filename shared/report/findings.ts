// A report's findings as tables of text, so that the terminal, the page and the console show the same ones.

import type { Promotion } from '../catalog/jobs/types.ts';
import type { Gate } from '../model/metrics/requirement.ts';
import type { Findings } from '../model/metrics/run-report.ts';
import type { ThresholdMetrics } from '../model/metrics/types.ts';
import { figure, score, shorten } from './format.ts';

/** The first cell of a row names it. */
export interface TextTable {
  title: string;
  /** How to read it, in a sentence or two. */
  note?: string;
  head: string[];
  rows: { cells: string[]; mark?: string }[];
}

export const classText = (value: unknown): string => shorten(String(value), 40);

/** With more than `most` classes, the largest. */
export function classTable({ perClass, positive }: Findings, most: number): TextTable | undefined {
  if (!perClass) return undefined;
  const largest = new Set(perClass.toSorted((a, b) => b.support - a.support).slice(0, most));
  return {
    title: 'Classes',
    note: perClass.length > most ? `The ${most} largest of ${figure(perClass.length)} classes.` : undefined,
    head: ['Class', 'Precision', 'Recall', 'F1', 'Rows'],
    rows: perClass
      .filter((own) => largest.has(own))
      .map((own) => ({
        cells: [classText(own.class), score(own.precision), score(own.recall), score(own.f1), figure(own.support)],
        mark: own.class === positive ? 'positive' : undefined,
      })),
  };
}

/** The best thresholds in their places among those of the table's that are `shown`. */
export function thresholdTable({ thresholds, positive }: Findings, shown: readonly number[]): TextTable | undefined {
  if (!thresholds) return undefined;
  const { table, bestF1, leastCost, costs } = thresholds;
  const all = [
    ...table.filter(({ threshold }) => shown.includes(threshold)),
    bestF1,
    ...(leastCost ? [leastCost] : []),
  ];
  const distinct = [...new Map(all.map((row) => [row.threshold, row])).values()];
  const markOf = ({ threshold }: ThresholdMetrics): string | undefined =>
    [threshold === bestF1.threshold && 'best F1', threshold === leastCost?.threshold && 'least cost']
      .filter(Boolean)
      .join(', ') || undefined;
  const priced = costs
    ? ` A false positive costs ${figure(costs.falsePositive)}, and a false negative ${figure(costs.falseNegative)}.`
    : '';
  return {
    title: 'Thresholds',
    note: `A row counts as ${classText(positive)} when its probability is at least the threshold.${priced}`,
    head: ['Threshold', 'Precision', 'Recall', 'F1', 'False pos.', 'False neg.', ...(costs ? ['Cost per row'] : [])],
    rows: distinct
      .sort((a, b) => a.threshold - b.threshold)
      .map((row) => ({
        cells: [
          String(row.threshold),
          ...[row.precision, row.recall, row.f1].map(score),
          ...[row.falsePositives, row.falseNegatives].map(figure),
          ...(costs ? [score(row.cost)] : []),
        ],
        mark: markOf(row),
      })),
  };
}

const PAGE_CLASSES = 50;
const TENTHS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

/** The tables of a page. */
export function findingTables(findings: Findings): TextTable[] {
  return [classTable(findings, PAGE_CLASSES), thresholdTable(findings, TENTHS)].flatMap((table) => table ?? []);
}

/** Which metrics describe the positive class, if there is one. */
export function positiveNote(positive: unknown): string | undefined {
  if (positive === undefined) return undefined;
  return `The positive class is ${classText(positive)}: precision, recall and their curve describe it.`;
}

/** A sentence for each gate and for the promotion, from a training's result or its run's details. */
export function verdictsOf({
  gates = [],
  promotion,
}: {
  gates?: Gate[];
  promotion?: Promotion;
}): { text: string; failed: boolean }[] {
  return [
    ...gates.map(({ passed, require, reason }) => ({
      text: `${passed ? 'Passed' : 'Failed'} "${require}". ${reason}`,
      failed: !passed,
    })),
    ...(promotion ? [{ text: promotion.reason, failed: false }] : []),
  ];
}
