import type { TimeUnit } from '../../model/frame/spelling.ts';
import { streamChunks } from '../frames.ts';
import type { Session } from '../session.ts';
import type { RejectedRow, SourceFile } from '../types.ts';

/** An input file that is on this machine. */
export interface LocalFile extends SourceFile {
  /** A name in the scratch folder, so that nothing in the user's own path can read as a glob or a partition. */
  path: string;
  gzip: boolean;
}

export interface RawColumn {
  name: string;
  /** An expression over the scan. */
  sql: string;
  sqlType: string;
  /** Set where the format has no types, or too few, so that the column's type has to be found from its text. */
  text?: 'csv' | 'json';
  /** Where the format is JSON, an expression for the value as it stands. */
  json?: string;
  /** Where the format is a workbook, SQL for whether the cell is a number with a fraction, and not text. */
  isFraction?: string;
  /** It holds R's row names, which are no variable: it is given only by name or verbatim. */
  rowNames?: boolean;
  /** For Parquet: what its integers count, if they are durations. */
  duration?: TimeUnit;
  /** For Parquet: the zone that its times were written in. */
  zone?: string;
  /** Set once it is bound, if rows and files can do without it. */
  mayBeAbsent?: boolean;
}

/** A row of one file's scan that is not to be used. */
export interface Mark {
  /** Position in the scan, from 1. */
  ordinal: number;
  column?: string;
  reason: string;
  /** The row as JSON, for formats that have no lines. */
  text?: string;
}

/** Rows as the files have them, before any conversion. */
export interface RawTable {
  /** As users know them. */
  files: string[];
  columns: RawColumn[];
  notes: string[];
  /** Whether a point or a comma in a number is as likely as the other to be the decimal mark. */
  eitherDecimalMark?: boolean;
  /**
   * A relation, of all files or of one, over which the used columns' expressions can be computed. It also has `__file`
   * (an index into `files`), `__empty`, and `__fault` (why the row is broken whatever its values, or null).
   */
  scan(used: readonly RawColumn[], file?: number): string;
  /** Whether `__fault` can be set. */
  hasFaults?: boolean;
  /** Whether `locate` finds a row's text by itself. */
  hasLines?: boolean;
  /** Runs a query over a scan of all files, and gives the number of rows in each that were too broken to be scanned. */
  survey<Row>(used: readonly RawColumn[], query: (scan: string) => string): Promise<{ rows: Row[]; unread: number[] }>;
  /** One file's marked rows (given in order) with its unread ones, as users can find them. */
  locate(file: number, marks: AsyncIterable<Mark>): AsyncIterable<RejectedRow>;
}

export const SURVEY_STEP = 'Checking the data';

/** For formats whose rows are known by their position. */
export async function* locateByPosition(file: string, marks: AsyncIterable<Mark>): AsyncGenerator<RejectedRow> {
  for await (const { ordinal, ...mark } of marks) yield { file, line: ordinal, ...mark };
}

/** Neighbouring files that are alike, so that one reader takes them all and the order of rows is kept. */
export function runsOf<File>(
  files: readonly File[],
  traits: (file: File) => unknown,
): { first: number; members: File[] }[] {
  const runs: { first: number; members: File[] }[] = [];
  let previous: string | undefined;
  for (const [at, file] of files.entries()) {
    const current = JSON.stringify(traits(file));
    if (current === previous) runs[runs.length - 1].members.push(file);
    else runs.push({ first: at, members: [file] });
    previous = current;
  }
  return runs;
}

/** Marks from a query that gives their ordinal, column, reason and text. */
export async function* marksOf(session: Session, sql: string): AsyncGenerator<Mark> {
  for await (const chunk of streamChunks(session, sql)) {
    for (const [ordinal, column, reason, text] of chunk.getRows()) {
      yield {
        ordinal: Number(ordinal),
        ...(column === null ? {} : { column: String(column) }),
        reason: String(reason),
        ...(text === null ? {} : { text: String(text) }),
      };
    }
  }
}
