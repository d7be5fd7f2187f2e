import { definitionOf, outputOf, type Stage } from '../stages/index.ts';

/** The stages that `wanted` columns depend on, along with every guard, and the inputs that those stages read. */
export function prune(stages: readonly Stage[], wanted: Iterable<string>): { stages: Stage[]; inputs: Set<string> } {
  const needed = new Set(wanted);
  const kept: Stage[] = [];
  for (const stage of stages.toReversed()) {
    const output = outputOf(stage);
    if (output !== undefined && !needed.delete(output)) continue;
    kept.push(stage);
    for (const name of definitionOf(stage).reads(stage)) needed.add(name);
  }
  return { stages: kept.reverse(), inputs: needed };
}
