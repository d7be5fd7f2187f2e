import { invalid } from '../../../shared/base/errors.ts';
import type { FieldType } from '../../../shared/model/frame/types.ts';
import { parseFormula } from '../pipeline/formula.ts';
import type { FeatureSettings } from '../pipeline/types.ts';
import type { Columns, KnownColumn } from './columns.ts';

const KINDS = ['numeric', 'categorical', 'text'] as const;
export type FeatureKind = (typeof KINDS)[number];

export interface Factor {
  column: KnownColumn;
  kind: FeatureKind;
}

/** One feature as users name it: a column, or a product of several. */
export interface Term {
  name: string;
  factors: Factor[];
}

export interface Features {
  terms: Term[];
  /** False when a formula drops the intercept. */
  intercept: boolean;
  /** Names of the numeric columns to scale. */
  scaled: Set<string>;
}

const SUITED_TYPES: Record<FeatureKind, readonly FieldType[]> = {
  numeric: ['double', 'float', 'integer', 'boolean'],
  categorical: ['string', 'integer', 'boolean', 'double', 'float', 'date', 'timestamp'],
  text: ['string'],
};

function advice({ name, type }: KnownColumn, kind: FeatureKind): string {
  if (kind === 'text') return `Derive text from it, as in CAST(${name} AS VARCHAR), or list it as categorical.`;
  if (type === 'string') return 'List it as categorical or text, or give its type under data.columns.';
  if (type === 'date' || type === 'timestamp') return `Derive a number from it, such as month(${name}).`;
  return 'Take single values out of it in `prepare`.';
}

function factorOf(column: KnownColumn, kind: FeatureKind): Factor {
  if (SUITED_TYPES[kind].includes(column.type)) return { column, kind };
  const message = `"${column.name}" is of type ${column.type} and cannot be a ${kind} feature. ${advice(column, kind)}`;
  throw invalid('invalid_feature', message, [{ column: column.name, message }]);
}

function termOf(factors: Factor[]): Term {
  return { name: factors.map(({ column }) => column.name).join(':'), factors };
}

function listedTerms(settings: FeatureSettings, columns: Columns): Term[] {
  return KINDS.flatMap((kind) => {
    const listed = new Set(settings[kind]?.map((name) => columns.require(name, `features.${kind}`)));
    return [...listed].map((column) => termOf([factorOf(column, kind)]));
  });
}

function scaledColumns({ scale = false }: FeatureSettings, terms: Term[]): Set<string> {
  const numeric = terms.flatMap((term) =>
    term.factors.flatMap(({ column, kind }) => (kind === 'numeric' ? column.name : [])),
  );
  if (!Array.isArray(scale)) return new Set(scale ? numeric : []);
  return new Set(
    scale.map((name) => {
      const match = numeric.find((candidate) => candidate.toLowerCase() === name.toLowerCase());
      if (match === undefined)
        throw invalid('invalid_feature', `features.scale names "${name}", not a numeric feature.`);
      return match;
    }),
  );
}

/** In a formula, as in Spark's, text columns are categories and the rest are numbers. `.` leaves out `reserved`. */
export function resolveFeatures(
  settings: FeatureSettings,
  columns: Columns,
  reserved: readonly KnownColumn[],
): Features {
  if (settings.formula === undefined) {
    const terms = listedTerms(settings, columns);
    return { terms, intercept: true, scaled: scaledColumns(settings, terms) };
  }
  const others = columns.all().filter((column) => !reserved.includes(column));
  const formula = parseFormula(
    settings.formula,
    others.map((column) => column.name),
  );
  if (formula.usesDot) for (const name of formula.named) columns.require(name, 'The formula');
  const terms = formula.terms.map((names) =>
    termOf(
      names
        .map((name) => columns.require(name, 'The formula'))
        .map((column) => factorOf(column, column.type === 'string' ? 'categorical' : 'numeric')),
    ),
  );
  if (terms.length === 0) throw invalid('no_features', 'The formula leaves no features.');
  return { terms, intercept: formula.intercept, scaled: scaledColumns(settings, terms) };
}

export function columnsOfKind(terms: readonly Term[], kind?: FeatureKind): KnownColumn[] {
  const factors = terms.flatMap((term) => term.factors).filter((factor) => !kind || factor.kind === kind);
  return [...new Set(factors.map((factor) => factor.column))];
}
