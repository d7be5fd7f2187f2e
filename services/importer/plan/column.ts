import type { FieldType } from '../../../shared/model/frame/types.ts';
import type { NullIndexStage } from '../../../shared/model/stages/imported/null-index.ts';
import type { VectorStorage } from '../../../shared/model/stages/transforms/storage.ts';
import { MAX_DENSE_SIZE } from '../limits.ts';
import { misfit, tooLarge } from '../problems.ts';

/** A stretch of a vector. Saved models do not record their inputs' sizes, so one may be open until a stage shows it. */
export interface Extent {
  width?: number;
  /** For an open extent: the column it belongs to, and what to do once its width is known. */
  open?: { column: string; mayBeNumber(): boolean; settle(width: number): void };
}

/** What is known of a column while a pipeline is translated: Spark's column metadata, rebuilt stage by stage. */
export interface Column {
  name: string;
  /** Absent for an input that might yet be a number or a vector. */
  type?: FieldType;
  extents: Extent[];
  /** The input whose type this column shares. */
  typeFrom?: string;
  /** For a double that SQL computed: the input whose guessed type is all that makes it one. */
  guessedFrom?: string;
  /** For a category index: how many there are and, if known, their labels. */
  categories?: number;
  labels?: string[];
  neverNull?: boolean;
  /** For an input: whether it may be infinite. */
  infinite?: boolean;
  storage?: VectorStorage;
  /** For an encoded index that may be null: the stage that decides what becomes of such rows. */
  nullIndex?: NullIndexStage;
  /** A vector's category indices, and the names of its elements. Asked for late, as they need every size. */
  nominal?(): [position: number, categories: number][];
  names?(): (string | undefined)[];
}

export function numberColumn(name: string, facts: Partial<Column> = {}): Column {
  return { type: 'double', extents: [{ width: 1 }], ...facts, name };
}

function checkSize(name: string, size: number): void {
  if (size > MAX_DENSE_SIZE) throw tooLarge(`"${name}" would hold ${size} features; the limit is ${MAX_DENSE_SIZE}.`);
}

export function vectorColumn(name: string, size: number | Extent[], facts: Partial<Column> = {}): Column {
  if (typeof size === 'number') checkSize(name, size);
  return { ...facts, name, type: 'vector', extents: typeof size === 'number' ? [{ width: size }] : size };
}

function settle(extent: Extent, width: number): void {
  if (extent.width !== undefined) return;
  extent.width = width;
  extent.open?.settle(width);
}

function openExtents({ extents }: Column): { numbers: Extent[]; vectors: Extent[]; known: number } {
  const open = extents.filter((extent) => extent.width === undefined);
  return {
    numbers: open.filter((extent) => extent.open?.mayBeNumber()),
    vectors: open.filter((extent) => !extent.open?.mayBeNumber()),
    known: extents.reduce((sum, extent) => sum + (extent.width ?? 0), 0),
  };
}

function namesOf(extents: Extent[]): string {
  return extents.map((extent) => `"${extent.open?.column}"`).join(', ');
}

const STATE_SIZES = 'State the size of each vector input, as --input NAME=vector:SIZE.';

/** A column's size, taking inputs of unknown type to be numbers. */
export function sizeOf(column: Column): number {
  const { numbers, vectors, known } = openExtents(column);
  if (vectors.length > 0) throw misfit(`The model does not record the size of ${namesOf(vectors)}. ${STATE_SIZES}`);
  for (const extent of numbers) settle(extent, 1);
  return known + numbers.length;
}

/** Records that a stage was fitted on `size` features, and works back from that to the one open size, if any. */
export function expectSize(column: Column, size: number): void {
  const { numbers, vectors, known } = openExtents(column);
  checkSize(column.name, size);
  const spare = size - known - numbers.length;
  if (vectors.length === 1 && spare > 0) settle(vectors[0], spare);
  else if (vectors.length === 0 && numbers.length === 1 && spare > 0) settle(numbers[0], spare + 1);
  else if (vectors.length > 0 || spare !== 0) {
    const open = [...vectors, ...numbers];
    const gives = vectors.length > 0 ? `at least ${known + open.length}` : `${known + numbers.length}`;
    const advice = open.length > 0 && spare > 0 ? ` These are read as inputs: ${namesOf(open)}. ${STATE_SIZES}` : '';
    throw misfit(`It was fitted on ${size} features, but "${column.name}" holds ${gives}.${advice}`);
  }
  for (const extent of numbers) settle(extent, 1);
}

export function nominalOf(column: Column): [position: number, categories: number][] {
  return column.categories === undefined ? (column.nominal?.() ?? []) : [[0, column.categories]];
}
