import { sharedArray } from './table.ts';

/** Looks at the barrier this often before sleeping. Waking a thread takes longer than most waits last. */
const SPINS = 5000;

const ARRIVED = 0;
const ROUND = 16;

/** Threads get whole blocks of rows, so that a loss that is summed block by block is the same for any team. */
export const BLOCK_ROWS = 1024;

/** Where a member's rows start and end. */
export function shareOfRows(rows: number, member: number, members: number): number[] {
  const blocks = Math.ceil(rows / BLOCK_ROWS);
  return [member, member + 1].map((index) => Math.min(rows, BLOCK_ROWS * Math.floor((index * blocks) / members)));
}

/** The memory through which threads add up their numbers. */
export interface Exchange {
  members: number;
  /** The most numbers in one sum. */
  capacity: number;
  signals: Int32Array;
  /** Two slots per member, used in turn, so that a quick member cannot overwrite what a slow one is still reading. */
  slots: Float64Array;
}

export function createExchange(members: number, capacity: number): Exchange {
  const slots = sharedArray(Float64Array, members > 1 ? 2 * members * capacity : 0);
  return { members, capacity, signals: sharedArray(Int32Array, ROUND + 1), slots };
}

/** Replaces each part with its sum over all members. Every member must call it equally often, with parts alike. */
export type TeamSum = (parts: readonly Float64Array[]) => void;

export function teamSum({ members, capacity, signals, slots }: Exchange, member: number): TeamSum {
  if (members === 1) return () => {};
  let round = 0;

  function meet(): void {
    if (Atomics.add(signals, ARRIVED, 1) === members - 1) {
      Atomics.store(signals, ARRIVED, 0);
      Atomics.store(signals, ROUND, round + 1);
      Atomics.notify(signals, ROUND);
      return;
    }
    for (let spin = 0; Atomics.load(signals, ROUND) === round; spin++) {
      if (spin >= SPINS) Atomics.wait(signals, ROUND, round);
    }
  }

  return (parts) => {
    const slotOf = (owner: number): number => ((round % 2) * members + owner) * capacity;
    let at = slotOf(member);
    for (const part of parts) {
      slots.set(part, at);
      at += part.length;
    }
    meet();
    for (let other = 0; other < members; other++) {
      if (other === member) continue;
      at = slotOf(other);
      for (const part of parts) for (let index = 0; index < part.length; index++) part[index] += slots[at++];
    }
    round++;
  };
}
