import { invalid } from '../../base/errors.ts';
import { sha256 } from '../../base/hash.ts';
import { decodePart, type EncodedPart, encodePart, type PartDocument, type Predictor, partLabel } from './parts.ts';
import { finishBundle } from './seal.ts';
import type { Bundle, BundleInfo } from './types.ts';

type GivenPart = EncodedPart & PartDocument;

function refuse(problems: string[]): never {
  const details = problems.map((message) => ({ message }));
  throw invalid('parts_do_not_fit', `The parts do not fit together: ${problems.join('; ')}.`, details);
}

function misfits(parts: readonly GivenPart[], head: GivenPart, { fittedOn }: Predictor): string[] {
  const problems = fittedOn.flatMap((wanted) => {
    const given = parts.find((part) => part.name === wanted.name);
    if (given?.id === wanted.id) return [];
    const instead = given ? `not on ${partLabel(given)}` : 'which is not among them';
    return `the ${head.name} was fitted on ${partLabel(wanted)}, ${instead}`;
  });
  for (const [at, part] of parts.entries()) {
    if (parts.findIndex((other) => other.name === part.name) < at) problems.push(`"${part.name}" is given twice`);
    else if (part.describes && part.describes !== head.id) problems.push(`${partLabel(part)} describes another model`);
    else if (part.stages && part !== head && !fittedOn.some((wanted) => wanted.name === part.name)) {
      problems.push(`the ${head.name} was not fitted on ${partLabel(part)}`);
    }
  }
  return problems;
}

/**
 * Makes a bundle of stored parts, given in any order. A predictor fits only the very parts it was fitted on: another
 * indexer or scaler of the same size would give wrong answers silently. Probes are made anew.
 */
export function composeBundle(stored: readonly Buffer[]): Bundle {
  const parts = stored.map((bytes): GivenPart => {
    const id = sha256(bytes);
    return { ...decodePart(bytes, `Part ${id.slice(0, 12)}`), id, size: bytes.length, bytes };
  });
  const heads = parts.filter((part) => part.predictor);
  if (heads.length !== 1) refuse([`they must hold one classifier or regressor, and hold ${heads.length}`]);
  const [head] = heads;
  const predictor = head.predictor as Predictor;
  const problems = misfits(parts, head, predictor);
  if (problems.length > 0) refuse(problems);

  const staged = predictor.fittedOn.flatMap((wanted) => parts.filter((part) => part.id === wanted.id));
  const others: EncodedPart[] = parts.filter((part) => !part.stages && part.name !== 'probes');
  if (!others.some((part) => part.name === 'info')) {
    others.push(
      encodePart({ name: 'info', content: { source: 'composed', algorithm: head.name } satisfies BundleInfo }),
    );
  }
  return finishBundle([...staged, head], others);
}
