import { invalid } from '../../base/errors.ts';
import { countBelow, countBelowEach, type Strided, searchLadder } from '../../base/search.ts';
import { NumberPositions } from '../execution/positions.ts';
import type { FeatureBinding } from './features.ts';
import { RANKS, SLOT_BYTES } from './layout.ts';
import { goesLeft } from './reference.ts';
import type { Tree } from './tree.ts';

/** Ranks are 16 bits, and a category slot needs two beyond its values. */
const MAX_VALUES = 65_533;

/**
 * The kernel never compares floats. Each feature is first ranked, exactly, among the values that the trees test it
 * against; a slot holds one such ranking for every row.
 *
 * Among thresholds the rank is how many lie below the value, and NaN ranks lowest or highest as the slot's splits
 * send it. Among categories it is the value's position, then one rank for any other number and one for NaN.
 */
export class Slot {
  /** Ascending, once sealed. */
  values: number[] = [];
  private readonly distinct = new Set<number>();
  private positions = new NumberPositions([]);
  /** The values again, as `countBelow` takes them. */
  ladder = searchLadder([]);

  constructor(
    readonly index: number,
    readonly source: Strided,
    readonly kind: 'categories' | 'missing-left' | 'missing-right',
  ) {}

  get full(): boolean {
    return this.distinct.size >= MAX_VALUES;
  }

  /** How many ranks a row can have. */
  get ranks(): number {
    return this.values.length + (this.kind === 'categories' ? 2 : 1);
  }

  /** Where the kernel's memory holds this slot's ranks. */
  get address(): number {
    return RANKS + this.index * SLOT_BYTES;
  }

  add(value: number): void {
    if (this.full && !this.distinct.has(value)) {
      throw invalid('model_too_large', `The trees test one feature against more than ${MAX_VALUES} categories.`);
    }
    this.distinct.add(value);
  }

  seal(): void {
    this.values = [...this.distinct].sort((a, b) => a - b);
    this.distinct.clear();
    if (this.kind === 'categories') this.positions = new NumberPositions(this.values);
    this.ladder = searchLadder(this.values);
  }

  rankOf(value: number): number {
    const count = this.values.length;
    if (this.kind === 'categories') {
      const position = this.positions.of(value);
      return position >= 0 ? position : count + Number(Number.isNaN(value));
    }
    if (Number.isNaN(value)) return this.kind === 'missing-left' ? 0 : count;
    return countBelow(this.ladder, value);
  }

  /** Ranks a multiple of four rows. `memory` is the kernel's whole memory. */
  rankRows(rows: number, memory: Uint16Array): void {
    const { values, stride, offset } = this.source;
    const start = this.address >> 1;
    if (this.kind !== 'categories')
      countBelowEach(this.ladder, this.source, rows, this.rankOf(Number.NaN), memory, start);
    else for (let row = 0; row < rows; row++) memory[start + row] = this.rankOf(values[offset + row * stride]);
  }
}

/** A split restated on a slot. `swapped` means that what passes the test goes to the right child. */
export interface SlotTest {
  slot: Slot;
  test: number | number[];
  missingLeft: boolean;
  swapped: boolean;
}

/** The ranks that pass a test of categories. */
export function passingRanks({ slot, test, missingLeft }: SlotTest): number[] {
  return [...(test as number[]), ...(missingLeft ? [Number.NaN] : [])].map((value) => slot.rankOf(value));
}

/** Gives each split a slot, sharing slots wherever it can. */
export class SlotPlanner {
  readonly slots: Slot[] = [];
  private readonly open = new Map<Strided, Partial<Record<Slot['kind'], Slot>>>();

  place(tree: Tree, split: number, { source, oneHotPosition }: FeatureBinding): SlotTest {
    let test = tree.test[split];
    let missingLeft = tree.missingLeft[split] === 1;
    let swapped = false;
    if (oneHotPosition !== undefined) {
      // A test of one one-hot column is a test of the category index that the whole block was made from.
      swapped = goesLeft(tree, split, 0);
      test = goesLeft(tree, split, 1) === swapped ? [] : [oneHotPosition];
      missingLeft = false;
    }
    const slot = this.slotFor(
      source,
      Array.isArray(test) ? 'categories' : missingLeft ? 'missing-left' : 'missing-right',
    );
    if (Array.isArray(test)) for (const category of test) slot.add(category);
    else slot.add(test);
    return { slot, test, missingLeft, swapped };
  }

  private slotFor(source: Strided, kind: Slot['kind']): Slot {
    const byKind = this.open.get(source) ?? {};
    this.open.set(source, byKind);
    let slot = byKind[kind];
    if (slot === undefined || (slot.full && kind !== 'categories')) {
      slot = new Slot(this.slots.length, source, kind);
      byKind[kind] = slot;
      this.slots.push(slot);
    }
    return slot;
  }
}
