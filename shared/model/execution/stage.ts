import type { NumberColumn, NumberType, RowProblem, Scalar, StringColumn, TokensColumn } from '../frame/types.ts';
import type { VectorColumn } from './vector.ts';

/** Pipelines run over buffers of this many rows, allocated once, so scoring allocates nothing per stage. */
export const CHUNK_ROWS = 256;

/** A number column inside a pipeline. `categories` is set when it holds category indices below that count. */
export interface NumberRegister extends NumberColumn {
  categories?: number;
}

/** A column inside a pipeline: a buffer of CHUNK_ROWS rows that one stage writes and later ones read. */
export type Register = NumberRegister | StringColumn | TokensColumn | VectorColumn;

/**
 * Where stages report on rows. A row keeps its first problem and goes on through later stages, whose results for it
 * are ignored, so a stage must survive any value (and write something) for such a row.
 */
export interface RowReport {
  fail(row: number, column: string | undefined, message: string, code?: RowProblem['code']): void;
  skip(row: number, column: string | undefined, message: string): void;
  unseen(row: number, column: string, value: Scalar): void;
}

/** What a stage compiles against. Lookups throw a ForesailError when the column is absent or of another type. */
export interface Scope {
  readonly report: RowReport;
  column(name: string): Register;
  number(name: string): NumberRegister;
  string(name: string): StringColumn;
  tokens(name: string): TokensColumn;
  /** A number column is taken as a vector of one. */
  vector(name: string): VectorColumn;
  /** The input a user would know a column by: its own name, or the one input it was made from. For messages. */
  origin(name: string): string;
  newNumber(type?: NumberType): NumberRegister;
}

/** Computes the first `rows` rows of a stage's output. */
export type Step = (rows: number) => void;

export interface CompiledStage {
  output?: Register;
  /** Absent when the output only points at existing buffers. */
  run?: Step;
}

/**
 * A stage is plain data with at most one output, which replaces any earlier column of that name. One without an
 * output is a guard: it only fails or skips rows, and is never pruned.
 */
export interface StageSpec {
  type: string;
  output?: string;
}

export interface StageDefinition<Spec extends StageSpec> {
  reads(spec: Spec): string[];
  /** Checks that the stage fits its inputs (sizes, types), and throws a ForesailError if not. */
  compile(spec: Spec, scope: Scope): CompiledStage;
}

/** Spark's `handleInvalid`. */
export type InvalidHandling = 'error' | 'skip' | 'keep';
