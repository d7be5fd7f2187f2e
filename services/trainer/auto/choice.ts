import type { FieldType } from '../../../shared/model/frame/types.ts';
import { identifier, literal } from '../../../shared/table/index.ts';
import type { FeatureKind } from '../plan/terms.ts';

/** A feature that is computed from a column, and named after it. */
export interface Derived {
  suffix: string;
  sql: string;
  kind: FeatureKind;
}

/** What to do with one column. With no `kinds` and nothing `derived`, it is left out. */
export interface Choice {
  /** How the column itself is used. */
  kinds: FeatureKind[];
  derived?: Derived[];
  /** A type to declare, where the reader would not find it or would remark on it. */
  type?: FieldType;
  /** SQL for the moment that the column holds, if it holds one. */
  time?: string;
  /** Follows the column's name in its line. Plain numbers and categories have none, and share a line. */
  reason?: string;
}

export const leftOut = (why: string): Choice => ({ kinds: [], reason: `left out, ${why}` });

export const isUsed = ({ kinds, derived = [] }: Choice): boolean => kinds.length + derived.length > 0;

/**
 * A category that is `format` where the SQL condition `fits` holds, and the value itself elsewhere. A value that a
 * derived feature cannot read is then learnt if training has it, and reported as unseen in scoring if not.
 */
export function formatOf(name: string, fits: string, format: string): Derived {
  const sql = `CASE WHEN ${fits} THEN ${literal(format)} ELSE CAST(${identifier(name)} AS VARCHAR) END`;
  return { suffix: 'format', sql, kind: 'categorical' };
}

export function lettersOf(name: string): Derived {
  const sql = `upper(regexp_replace(${identifier(name)}, '[^\\pL]+', '', 'g'))`;
  return { suffix: 'letters', sql, kind: 'categorical' };
}
