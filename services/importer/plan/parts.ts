import type { BundleDraft } from '../../../shared/model/bundle/types.ts';
import { definitionOf, outputOf, type Stage } from '../../../shared/model/stages/index.ts';
import type { PlacedStage } from './builder.ts';

interface Group {
  kind: string;
  stages: Stage[];
  reads: Set<string>;
  writes: Set<string>;
}

/** The latest group of this kind that the stage can join without passing anything it shares a column with. */
function groupToJoin(groups: readonly Group[], kind: string, stage: Stage): Group | undefined {
  const reads = definitionOf(stage).reads(stage);
  const output = outputOf(stage);
  for (const group of groups.toReversed()) {
    if (group.kind === kind) return group;
    if (output === undefined || group.reads.has(output) || group.writes.has(output)) break;
    if (reads.some((name) => group.writes.has(name)) || group.stages.some((other) => !outputOf(other))) break;
  }
  return undefined;
}

/**
 * Gathers stages into parts named for what they hold, so that a pipeline which indexes and encodes column by column
 * still has one `indexer` and one `encoder`. The stages from `modelStart` on make the last part.
 */
export function arrangeParts(placed: readonly PlacedStage[], modelStart: number, last: string): BundleDraft['parts'] {
  const groups: Group[] = [];
  let waiting: Stage[] = [];
  for (const { stage: next, part: kind } of placed.slice(0, modelStart)) {
    waiting.push(next);
    if (kind === undefined) continue;
    let group = waiting.length === 1 || groups.at(-1)?.kind === kind ? groupToJoin(groups, kind, next) : undefined;
    if (!group) {
      group = { kind, stages: [], reads: new Set(), writes: new Set() };
      groups.push(group);
    }
    for (const stage of waiting) {
      group.stages.push(stage);
      group.writes.add(outputOf(stage) ?? '');
      for (const name of definitionOf(stage).reads(stage)) group.reads.add(name);
    }
    waiting = [];
  }
  const counts = new Map<string, number>();
  const parts = groups.map(({ kind, stages }) => {
    const count = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, count);
    return { name: count === 1 ? kind : `${kind}-${count}`, stages };
  });
  return [...parts, { name: last, stages: [...waiting, ...placed.slice(modelStart).map(({ stage }) => stage)] }];
}
