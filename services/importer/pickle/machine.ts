import { invalid } from '../../../shared/base/errors.ts';
import { recordCall, recordState } from './calls.ts';
import type { Cursor } from './cursor.ts';
import { OPERATIONS } from './instructions.ts';
import { isArrayWrapper, readWrappedArray } from './joblib.ts';
import { COST, type RecordBudget } from './limits.ts';
import { canonicalName } from './names.ts';
import { Stack } from './stack.ts';
import { Malformed, type PyName, type PyValue } from './values.ts';

const STOP = 0x2e;

/** joblib's arrays of objects are pickles within the pickle, and are not themselves wrapped. */
const MAX_NESTED_PICKLES = 2;

/** A module's name and a class's together. */
const MAX_NAME_LENGTH = 1000;

/** Reads a pickle's instructions into records. Throws Malformed for a damaged one. */
export class Machine {
  readonly input: Cursor;
  readonly budget: RecordBudget;
  readonly stack: Stack;
  private readonly nesting: number;

  constructor(input: Cursor, budget: RecordBudget, nesting = 0) {
    budget.check(nesting, MAX_NESTED_PICKLES, 'pickles within one another');
    this.input = input;
    this.budget = budget;
    this.stack = new Stack(budget);
    this.nesting = nesting;
  }

  /** Reads one pickle, or joblib's variant of one, and leaves `input` just after it. */
  run(): PyValue {
    for (let code = this.input.byte(); code !== STOP; code = this.input.byte()) {
      const operation = OPERATIONS[code];
      if (!operation) throw new Malformed(`byte ${this.input.position - 1} is no pickle instruction`);
      this.budget.spend(COST.value);
      const value = operation(this);
      if (value !== undefined) this.stack.push(value);
    }
    return this.stack.pop();
  }

  private decode(bytes: Buffer, encoding: 'utf8' | 'latin1'): string {
    this.budget.spend(bytes.length);
    return bytes.toString(encoding);
  }

  /** Bytes that follow their length, which takes `size` bytes. */
  counted(size: 1 | 4 | 8): Buffer {
    return this.container(this.input.take(this.input.unsigned(size)));
  }

  text(size: 1 | 4 | 8, encoding: 'utf8' | 'latin1' = 'utf8'): string {
    return this.decode(this.input.take(this.input.unsigned(size)), encoding);
  }

  line(encoding: 'utf8' | 'latin1' = 'latin1'): string {
    return this.decode(this.input.line(), encoding);
  }

  container<T>(value: T): T {
    this.budget.spend(COST.object);
    return value;
  }

  name([module, name]: PyValue[]): PyName {
    if (typeof module === 'string' && typeof name === 'string' && module.length + name.length <= MAX_NAME_LENGTH) {
      return this.container(canonicalName(module, name));
    }
    throw new Malformed('it names a class wrongly');
  }

  call([callee, args]: PyValue[]): PyValue {
    return recordCall(callee, args, this.budget);
  }

  build(): undefined {
    const state = this.stack.pop();
    const target = this.stack.top();
    recordState(target, state, this.budget);
    if (!isArrayWrapper(target)) return;
    this.stack.pop();
    this.stack.push(
      readWrappedArray(target, this.input, () => new Machine(this.input, this.budget, this.nesting + 1).run()),
    );
  }

  outside(what: string): never {
    throw invalid('unsupported_format', `${this.budget.place} is a pickle that needs ${what}, so it cannot be read.`);
  }
}
