import { MAX_DEPTH, MAX_ITEMS, MAX_MEMO, type RecordBudget } from './limits.ts';
import { Malformed, type PyDict, PyObject, type PyValue } from './values.ts';

/** The state of a pickle's machine: its stack, the marks on it, and its memo. */
export class Stack {
  private readonly values: PyValue[] = [];
  private readonly marks: number[] = [];
  private readonly memo: PyValue[] = [];
  private readonly budget: RecordBudget;

  constructor(budget: RecordBudget) {
    this.budget = budget;
  }

  push(value: PyValue): void {
    this.budget.check(this.values.push(value), MAX_ITEMS, 'items in one container');
  }

  private get isAtMark(): boolean {
    return this.values.length === (this.marks.at(-1) ?? 0);
  }

  top(): PyValue {
    if (this.isAtMark) throw new Malformed('it uses a value that it never gave');
    return this.values[this.values.length - 1];
  }

  pop(): PyValue {
    const value = this.top();
    this.values.pop();
    return value;
  }

  /** The top `count` values, in the order in which they were pushed. */
  popMany(count: number): PyValue[] {
    const values: PyValue[] = new Array(count);
    for (let at = count - 1; at >= 0; at--) values[at] = this.pop();
    return values;
  }

  /** Drops the top value or, where there is none above it, the mark. */
  discard(): void {
    if (this.isAtMark) this.popMarked();
    else this.values.pop();
  }

  mark(): void {
    this.budget.check(this.marks.push(this.values.length), MAX_DEPTH, 'levels of nesting');
  }

  popMarked(): PyValue[] {
    const mark = this.marks.pop();
    if (mark === undefined) throw new Malformed('it closes a container that it never opened');
    return this.values.splice(mark);
  }

  remember(index = this.memo.length): void {
    if (!(Number.isInteger(index) && index >= 0)) throw new Malformed('it has a bad memo index');
    this.budget.check(index, MAX_MEMO, 'memo entries');
    this.memo[index] = this.top();
  }

  recall(index: number): void {
    const value = this.memo[index];
    if (value === undefined) throw new Malformed('it refers to a value that it never gave');
    this.push(value);
  }

  /** Adds to the list or set on top. */
  append(items: PyValue[]): void {
    const top = this.top();
    if (top instanceof PyObject) top.items ??= [];
    const target = top instanceof PyObject ? top.items : top;
    if (Array.isArray(target)) for (const item of items) target.push(item);
    else if (target instanceof Set) {
      this.budget.check(target.size + items.length, MAX_ITEMS, 'items in one container');
      for (const item of items) target.add(item);
    } else throw new Malformed('it adds to something that is no list');
  }

  /** Adds alternating keys and values to the dict on top. */
  setItems(items: PyValue[]): void {
    const top = this.top();
    if (top instanceof PyObject) top.entries ??= new Map();
    const target: PyDict | PyValue | undefined = top instanceof PyObject ? top.entries : top;
    if (!(target instanceof Map) || items.length % 2 !== 0) throw new Malformed('it adds to something that is no dict');
    this.budget.check(target.size + items.length / 2, MAX_ITEMS, 'items in one container');
    for (let at = 0; at < items.length; at += 2) target.set(items[at], items[at + 1]);
  }
}
