import { quoteValue } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { type CellWriter, cellWriter } from './convert.ts';
import { allocateColumn, type Field, type Frame, type RowProblem } from './types.ts';

export interface ReadRecords {
  frame: Frame;
  /** In row order; a row may have several. */
  problems: RowProblem[];
}

/** Buffers up to this many cells are kept for the next call, so small requests allocate nothing. */
const KEPT_CELLS = 16_384;

/** Spelling suggestions are costly, so they are made for the first few problems and keys only. */
const SUGGESTIONS = { problems: 20, keys: 200 };

/** Past this many problems, a row reports only its first. */
const DETAILED_PROBLEMS = 100;

interface Buffers {
  capacity: number;
  columns: Frame['columns'];
  writers: CellWriter[];
}

function allocate(fields: readonly Field[], capacity: number): Buffers {
  const columns = new Map(fields.map((field) => [field.name, allocateColumn(field, capacity)]));
  return { capacity, columns, writers: [...columns.values()].map(cellWriter) };
}

/** Reads JSON records into typed columns, by name. A frame is valid until the reader is next called. */
export function recordReader(fields: readonly Field[]): (records: readonly unknown[]) => ReadRecords {
  const names = fields.map((field) => field.name);
  const cells = fields.reduce((sum, field) => sum + (field.size ?? 1), 1);
  const kept = allocate(fields, Math.ceil(KEPT_CELLS / cells));
  // A field named like a member of every object, such as `constructor`, has to be the record's own.
  const inherited = names.map((name) => name in Object.prototype);

  function absence(name: string, record: object, earlier: number): string {
    const strays = earlier < SUGGESTIONS.problems ? Object.keys(record).slice(0, SUGGESTIONS.keys) : [];
    const wrapper = strays.length === 1 && !names.includes(strays[0]) && (record as Record<string, unknown>)[strays[0]];
    if (wrapper && typeof wrapper === 'object')
      return `the field "${name}" is absent. If the rows are inside ${quoteValue(strays[0])}, send them without it`;
    const near = didYouMean(
      name,
      strays.filter((key) => !names.includes(key)),
    );
    const hint = near.replace(' Did you mean', ' Is it misspelt as');
    return `the field "${name}" is absent; send null for a missing value.${hint}`;
  }

  return (records) => {
    const { columns, writers } = records.length <= kept.capacity ? kept : allocate(fields, records.length);
    const problems: RowProblem[] = [];
    for (let row = 0; row < records.length; row++) {
      const record = records[row] as Record<string, unknown> | null;
      if (typeof record !== 'object' || record === null || Array.isArray(record)) {
        problems.push({
          kind: 'invalid',
          row,
          message: `a row is an object of named fields, not ${quoteValue(record)}`,
        });
        continue;
      }
      for (let at = 0; at < names.length; at++) {
        const name = names[at];
        const value = inherited[at] && !Object.hasOwn(record, name) ? undefined : record[name];
        const message = value === undefined ? absence(name, record, problems.length) : writers[at](row, value);
        if (message === undefined) continue;
        problems.push({ kind: 'invalid', row, column: name, message });
        if (problems.length > DETAILED_PROBLEMS) break;
      }
    }
    return { frame: { rows: records.length, columns }, problems };
  };
}
