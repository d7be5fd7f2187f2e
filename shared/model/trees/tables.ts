import { invalid } from '../../base/errors.ts';
import { NODE_BYTES } from './layout.ts';
import { passingRanks, type Slot, type SlotTest } from './slots.ts';

const LEFT = 0;
const RIGHT = NODE_BYTES;
const MAX_BYTES = 2 ** 30;

/**
 * Decision tables: indexed by a rank, they give the distance from a node's left child to the child to take.
 * Thresholds and single categories are windows onto one shared pattern; only sets of categories need bytes of their own.
 */
export class DecisionTables {
  /** A table that always goes left, for leaves. */
  readonly alwaysLeft = 0;
  /** The shared pattern is LEFT for `span` bytes, RIGHT for `span`, one LEFT, and RIGHT for `span`. */
  private readonly span: number;
  private readonly sets: { offset: number; test: SlotTest }[] = [];
  private readonly offsets = new Map<string, number>();
  private size: number;

  constructor(slots: readonly Slot[]) {
    this.span = slots.reduce((most, slot) => Math.max(most, slot.values.length), 0) + 2;
    this.size = 3 * this.span + 1;
  }

  get bytes(): number {
    return this.size;
  }

  /** Where a test's table starts. */
  offsetOf(slotTest: SlotTest): number {
    const { slot, test, missingLeft } = slotTest;
    if (!Array.isArray(test)) return this.span - 1 - slot.rankOf(test);
    if (!missingLeft && test.length === 0) return this.span;
    if (!missingLeft && test.length === 1) return 2 * this.span - slot.rankOf(test[0]);

    const key = `${slot.index} ${missingLeft} ${test}`;
    let offset = this.offsets.get(key);
    if (offset === undefined) {
      offset = this.size;
      this.offsets.set(key, offset);
      this.sets.push({ offset, test: slotTest });
      this.size += slot.ranks;
      if (this.size > MAX_BYTES) throw invalid('model_too_large', "The trees' category tests need more than 1 GiB.");
    }
    return offset;
  }

  write(into: Uint8Array): void {
    into.fill(LEFT, 0, this.span).fill(RIGHT, this.span, this.size);
    into[2 * this.span] = LEFT;
    for (const { offset, test } of this.sets) {
      for (const rank of passingRanks(test)) into[offset + rank] = LEFT;
    }
  }
}
