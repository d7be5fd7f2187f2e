import { didYouMean } from '../../../shared/base/suggest.ts';
import { misfit } from '../problems.ts';
import { type Data, type Feature, inputFeature } from './data.ts';
import type { Derivation } from './derive.ts';
import type { Plan } from './plan.ts';

const isUnnamed = ({ features }: Data): boolean => features.length > 0 && features.every(({ name }) => !name);

/** A data frame as the user's own code changed it between steps. */
export class Frame {
  /** The latest column of each name. */
  readonly named: Map<string, Feature>;
  /** What a step that recorded no names is given. */
  private latest: Data;
  /** The next step takes `latest` in order, whatever names it recorded. */
  private positional: boolean;

  constructor(data: Data) {
    this.latest = data;
    this.positional = isUnnamed(data);
    this.named = new Map(data.frame);
    for (const [at, feature] of data.features.entries()) this.named.set(feature.name ?? `x${at}`, feature);
  }

  /** The data for the next step, which is the given `columns` if there are any. Unknown names are inputs. */
  data(columns?: readonly string[]): Data {
    if (columns)
      return { features: columns.map((name) => ({ ...(this.named.get(name) ?? inputFeature(name)), name })) };
    return { ...this.latest, frame: this.positional ? undefined : this.named };
  }

  /** Puts a named feature in place of the one of that name, or else last. */
  set(feature: Feature): void {
    const { name = '' } = feature;
    const { features } = this.latest;
    const at = features.indexOf(this.named.get(name) as Feature);
    this.named.set(name, feature);
    if (features.length > 0)
      this.latest = { ...this.latest, features: features.toSpliced(at < 0 ? features.length : at, 1, feature) };
  }

  derive(plan: Plan, derivations: readonly Derivation[]): void {
    for (const derivation of derivations) this.set(derivation.translate(plan, this.named));
  }

  /**
   * Takes a transformer's result. One that changed only some columns leaves the others where they are. If it `reorders`
   * them, later names are not trusted: people often put the old names back on such a result, in the old order.
   */
  update(result: Data, reorders: boolean): void {
    const names = new Set(this.latest.features.map(({ name }) => name));
    const inPlace = result.features.length < names.size && result.features.every(({ name }) => name && names.has(name));
    if (!inPlace) {
      this.latest = result;
      this.positional = reorders || isUnnamed(result);
    }
    for (const feature of result.features) {
      if (inPlace) this.set(feature);
      else if (feature.name) this.named.set(feature.name, feature);
    }
  }
}

/** SQL in place of a step: the columns that it adds or changes, and all that it hands on if those are not the same. */
export interface Replacement {
  derive: Derivation[];
  columns?: string[];
}

export function replaceStep(plan: Plan, data: Data, { derive, columns }: Replacement): Data {
  const frame = new Frame(data);
  frame.derive(plan, derive);
  if (data.frame) return frame.data(columns);
  const stray = columns?.find((name) => !frame.named.has(name));
  if (stray) throw misfit(`It is given no column "${stray}".${didYouMean(stray, frame.named.keys())}`);
  return { ...frame.data(columns), frame: undefined };
}
