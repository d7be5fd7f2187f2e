import type { FieldType } from '../model/frame/types.ts';
import type { RejectedRows } from '../model/metrics/run-report.ts';

/** Dates and timestamps are given as milliseconds since 1970 UTC wherever a number is called for. */
export interface Summary {
  min: number;
  q1: number;
  median: number;
  q3: number;
  max: number;
  mean: number | null;
  /** Null for a single value, or for values too large to square. */
  deviation: number | null;
}

export interface Histogram {
  /** Each holds its `from` and not its `to`. */
  bins: { from: number; to: number; count: number }[];
  /** Far-off values that are left out, so that they do not squeeze the rest into one bar. */
  below: number;
  above: number;
}

export interface ColumnProfile {
  name: string;
  type: FieldType;
  /** Nulls, and numbers that are not finite. */
  missing: number;
  /** Absent for vectors and token lists. */
  distinct?: number;
  summary?: Summary;
  histogram?: Histogram;
  /** The most frequent values of text and booleans, cut to 200 characters. */
  top?: { value: string; count: number }[];
}

export interface Box {
  group: string;
  count: number;
  min: number;
  /** The whiskers end at the furthest values within 1.5 box lengths of the box. */
  low: number;
  q1: number;
  median: number;
  q3: number;
  high: number;
  max: number;
  /** Rows beyond the whiskers. */
  outliers: number;
}

export interface BoxPlot {
  value: string;
  by: string;
  boxes: Box[];
  /** Rows in groups too small to be among those shown. */
  omitted: number;
}

export interface ScatterPlot {
  x: string;
  y: string;
  /** Pearson's, over every row that has both values. */
  correlation: number | null;
  /** The rows in each cell of a grid, as their mean position and their count. */
  points: [x: number, y: number, count: number][];
  /** Rows outside the two columns' histograms. */
  omitted: number;
}

/** The label's mean over a group with fewer rows than this is mostly chance. */
export const FEW_ROWS = 10;

/** How one column bears on the label. */
export interface Relation {
  column: string;
  /** From 0 to 1: the share of the label's variance that the column's groups explain, beyond what chance would. */
  strength: number;
  /** By category, or by tenths of a number's rows. `values` is as `LabelProfile.overall`. */
  groups: { group: string; count: number; values: number[] }[];
}

export interface LabelProfile {
  name: string;
  /** Absent when the label is an amount. */
  classes?: string[];
  /** The rarer of two classes. */
  positive?: string;
  /** The share of each class, or the one mean of an amount. */
  overall: number[];
  /** The strongest first. */
  relations: Relation[];
}

/** What `explore` finds. Its size does not grow with the data. */
export interface DataProfile {
  source: string;
  files: number;
  /** `profiled` is what is left after broken rows, `where` and `prepare`. */
  rows: { read: number; rejected: number; profiled: number };
  /** Quartiles, and so box plots, are estimates. Everything else is always exact. */
  approximate: boolean;
  columns: ColumnProfile[];
  label?: LabelProfile;
  boxPlots: BoxPlot[];
  scatterPlots: ScatterPlot[];
  rejected: RejectedRows;
  notes: string[];
}

export function isTime(type: FieldType): type is 'date' | 'timestamp' {
  return type === 'date' || type === 'timestamp';
}
