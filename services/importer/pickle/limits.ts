import { getHeapStatistics } from 'node:v8';
import { MAX_PARSED_BYTES } from '../limits.ts';
import { checkMemory, HEAP_BYTES } from '../memory.ts';
import { tooLarge } from '../problems.ts';
import { Budget } from '../source/budget.ts';

/** Containers open at once, which is how deep a file may nest. */
export const MAX_DEPTH = 1000;

/** Values on the stack at once, and items in one dict or set. */
export const MAX_ITEMS = 10_000_000;

/** Values that a pickle may remember for later use. */
export const MAX_MEMO = 2 ** 25;

/** Bytes in one integer. The largest in real files are the 16 of a random generator's state. */
export const MAX_INTEGER_BYTES = 1024;

const HEAP_LIMIT = getHeapStatistics().heap_size_limit;

/** Memory for a file's records. The bytes of its arrays stay where they are, and do not count. */
const MAX_RECORD_BYTES = Math.min(2 * 2 ** 30, HEAP_LIMIT / 3);

/** About the most heap that each takes. */
export const COST = { value: 48, object: 256 };

/** Counts the memory that a file's records take, since one byte of a pickle can ask for hundreds. */
export class RecordBudget {
  readonly place: string;
  private left = MAX_RECORD_BYTES;

  constructor(place: string) {
    this.place = place;
  }

  spend(bytes: number): void {
    this.left -= bytes;
    if (this.left >= 0) return;
    const limit = Math.floor(MAX_RECORD_BYTES / 2 ** 20);
    throw tooLarge(
      `${this.place} holds more Python objects than fit in ${limit} MiB. The limit is a third of NODE_OPTIONS=--max-old-space-size=MIB, and at most 2 GiB.`,
    );
  }

  /** `what` is a plural noun. */
  check(count: number, limit: number, what: string): void {
    if (count > limit) throw tooLarge(`${this.place} holds more than ${limit} ${what}.`);
  }
}

/** Holds what a file unpacks to within the limits on a file that was never packed, and within the user's own. */
export class UnpackBudget extends Budget {
  /** The most that can be spent in all. */
  readonly limit: number;
  private readonly place: string;
  private spent = 0;

  constructor(place: string, maxBytes: number) {
    super(maxBytes);
    this.place = place;
    this.limit = Math.floor(Math.min(maxBytes, MAX_PARSED_BYTES, HEAP_LIMIT / HEAP_BYTES.perFileByte));
  }

  override spendBytes(bytes: number): void {
    super.spendBytes(bytes);
    this.spent += bytes;
    if (this.spent > MAX_PARSED_BYTES) {
      throw tooLarge(`${this.place} unpacks to over the limit of ${MAX_PARSED_BYTES} bytes for one model file.`);
    }
    checkMemory(this.place, this.spent * HEAP_BYTES.perFileByte);
  }
}
