import { nameFinder } from './names.ts';
import type { Survey } from './survey.ts';
import type { Field, Warning } from './types.ts';

export type Row = Record<string, unknown>;

/** An input's other name is looked for among this many of a record's keys. */
const MAX_KEYS = 5000;

/** What reading one request has found out beyond its values. Most requests need none of it. */
export class RequestNotes {
  private readonly warnings = new Map<string, Warning & { count: number }>();
  /** By input: the name that it has in this request, where that is not its own, or null if it has none. */
  private readonly otherNames = new Map<Field, string | null>();
  private searched?: { record: Row; keys: string[]; find: ReturnType<typeof nameFinder> };
  survey?: Survey;

  constructor(private readonly inputs: readonly Field[]) {}

  /** The value of an input that the record does not hold under the input's name. The first such record settles the name. */
  otherwiseNamed(field: Field, record: Row): unknown {
    if (!this.otherNames.has(field)) {
      if (this.searched?.record !== record) {
        const keys = Object.keys(record).slice(0, MAX_KEYS);
        this.searched = { record, keys, find: nameFinder(this.inputs, keys) };
      }
      this.otherNames.set(field, this.searched.keys[this.searched.find(field)] ?? null);
    }
    const names = [this.otherNames.get(field), ...(field.aliases ?? [])];
    const name = names.find((each) => typeof each === 'string' && Object.hasOwn(record, each));
    return typeof name === 'string' ? record[name] : undefined;
  }

  valueIn(field: Field, record: Row): unknown {
    return Object.hasOwn(record, field.name) ? record[field.name] : this.otherwiseNamed(field, record);
  }

  warn(row: number, column: string, subject: string, words: string): void {
    const key = `${column}\n${words}`;
    const known = this.warnings.get(key);
    if (known) known.count++;
    else this.warnings.set(key, { row, column, message: `In ${column}, ${subject} ${words}.`, count: 1 });
  }

  finishedWarnings(): Warning[] | undefined {
    if (this.warnings.size === 0) return undefined;
    return [...this.warnings.values()].map(({ count, ...warning }) =>
      count === 1 ? warning : { ...warning, message: `${warning.message} ${count} rows are like this.` },
    );
  }
}
