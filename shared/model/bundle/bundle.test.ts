import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { randomTrips, tipProbability, tripBundle, tripDraft } from '../../../test/support/trip-model.ts';
import { sha256 } from '../../base/hash.ts';
import { readBundleFolder, writeBundleFolder } from '../../catalog/bundle-folder.ts';
import { recordReader } from '../frame/records.ts';
import { decodeDocument, encodeDocument } from './encoding.ts';
import { composeBundle, openBundle, readBundle, sealBundle } from './index.ts';

const bundle = tripBundle();
const NAMES = ['imputer', 'indexer', 'encoder', 'scaler', 'classifier', 'info', 'probes', 'profile'];
const bytesOf = (from, name) => from.parts.get(from.manifest.parts.find((part) => part.name === name).id);

function readWith(name, bytes) {
  const part = async (id) => (bundle.parts.get(id) === bytesOf(bundle, name) ? bytes : bundle.parts.get(id));
  return readBundle(bundle.id, { manifest: async () => bundle.manifestBytes, part });
}

/** The bundle with one part edited and every hash made to agree, as a faulty writer would leave it. */
function rewritten(name, edit) {
  const document = JSON.parse(bytesOf(bundle, name).toString());
  edit(document);
  const bytes = Buffer.from(JSON.stringify(document));
  const entry = { name, id: sha256(bytes), size: bytes.length };
  const manifest = {
    ...bundle.manifest,
    parts: bundle.manifest.parts.map((part) => (part.name === name ? entry : part)),
  };
  return { ...bundle, manifest, parts: new Map([...bundle.parts, [entry.id, bytes]]) };
}

describe('a sealed bundle', () => {
  it('has the same IDs each time, and asks only for what the prediction needs', () => {
    expect(tripBundle().id).toBe(bundle.id);
    expect(bundle.manifest.parts.map((part) => part.name)).toEqual(NAMES);
    expect(bundle.manifest.inputs.map((input) => input.name)).toEqual(['fare', 'passengers', 'payment']);
  });

  it('scores as its arithmetic says after a trip through a folder', async () => {
    const folder = temporaryFolder();
    await writeBundleFolder(bundle, folder);
    const { model } = openBundle(await readBundleFolder(folder));
    const trips = [...randomTrips(600), { fare: null, passengers: 1, payment: 'barter' }];
    const scores = model.score(recordReader(model.inputs)(trips).frame);
    for (const [row, trip] of trips.entries())
      expect(scores.probability[2 * row + 1]).toBeCloseTo(tipProbability(trip), 14);
    expect(scores.unseen).toEqual([{ column: 'payment', count: 1, row: 600, value: 'barter' }]);

    appendFileSync(join(folder, 'manifest.json'), ' ');
    await expect(readBundleFolder(folder)).rejects.toThrow(/Manifest .* is damaged/);
  });

  it('keeps numbers that JSON lacks', () => {
    const values = [Number.NaN, Infinity, -Infinity, 'NaN', null];
    expect(decodeDocument(encodeDocument({ values }), 'It').values).toEqual(values);
  });

  it('is refused when its stages do not fit', () => {
    const draft = tripDraft();
    draft.parts[2].stages[0].width = 2;
    expect(() => sealBundle(draft)).toThrow('takes 5 features and is given 4');
  });
});

describe.each(NAMES)('a bundle whose %s', (name) => {
  const bytes = bytesOf(bundle, name);

  it('has a changed byte, is cut short or is gone is refused by name', async () => {
    const changed = Buffer.from(bytes);
    changed[changed.length >> 1] ^= 1;
    await expect(readWith(name, changed)).rejects.toThrow(new RegExp(`"${name}".*do not match`));
    await expect(readWith(name, bytes.subarray(0, -1))).rejects.toThrow(new RegExp(`"${name}".*bytes, not`));
    await expect(readWith(name, undefined)).rejects.toThrow(new RegExp(`"${name}".*missing`));
  });

  it('is of a newer format is refused by name', () => {
    const newer = rewritten(name, (document) => Object.assign(document, { formatVersion: 2 }));
    expect(() => openBundle(newer)).toThrow(new RegExp(`"${name}".*format version 2.*Upgrade`));
  });
});

describe('opening a bundle', () => {
  it('fails when the model disagrees with its probes', () => {
    const drifted = rewritten('classifier', (document) => {
      document.stages[1].weights[0].intercept += 1e-6;
    });
    expect(() => openBundle(drifted)).toThrow(/fails its own check: probe \d/);
  });

  it('names a stage that this release lacks', () => {
    expect(() =>
      openBundle(rewritten('classifier', (document) => Object.assign(document.stages[2], { type: 'warp' }))),
    ).toThrow('"warp" stage');
  });

  it('either refuses a mangled predictor or answers its probes', () => {
    const mangle = (path, value) => (document) => {
      let parent = document;
      for (const [depth, choice] of path.entries()) {
        const key = Object.keys(parent)[choice % Object.keys(parent).length];
        const child = parent[key];
        if (depth < path.length - 1 && typeof child === 'object' && Object.keys(child ?? {}).length > 0) parent = child;
        else return Object.assign(parent, { [key]: value });
      }
    };
    let refused = 0;
    const property = fc.property(
      fc.array(fc.nat(50), { minLength: 1, maxLength: 6 }),
      fc.jsonValue({ maxDepth: 2 }),
      (path, value) => {
        try {
          openBundle(rewritten('classifier', mangle(path, value)));
        } catch (error) {
          expect(error.kind).toBe('corrupt');
          refused++;
        }
      },
    );
    fc.assert(property, { seed: 2, numRuns: 500 });
    expect(refused).toBeGreaterThan(400);
  });
});

describe('composing', () => {
  const parts = (from, names) => names.map((name) => bytesOf(from, name));
  const features = NAMES.slice(0, 4);

  it('gives the same manifest from the same parts in any order', () => {
    expect(composeBundle([...bundle.parts.values()].reverse()).id).toBe(bundle.id);
  });

  it('joins a classifier to the feature parts it shares with another version', () => {
    const other = tripBundle({ intercept: 2 });
    const { model } = openBundle(composeBundle([...parts(bundle, features), bytesOf(other, 'classifier')]));
    const [trip] = randomTrips(1);
    expect(model.score(recordReader(model.inputs)([trip]).frame).probability[1]).toBeCloseTo(
      tipProbability(trip, 2),
      14,
    );
  });

  it.each([
    [
      'an indexer of the same size and another order',
      [...parts(tripBundle({ labels: ['cash', 'card'] }), features), bytesOf(bundle, 'classifier')],
      'not on "indexer"',
    ],
    ['a missing part', parts(bundle, ['imputer', 'indexer', 'scaler', 'classifier']), '"encoder"'],
    ['no predictor', parts(bundle, features), 'hold 0'],
    [
      "another model's profile",
      [...parts(bundle, NAMES.slice(0, 5)), bytesOf(tripBundle({ intercept: 2 }), 'profile')],
      'another model',
    ],
  ])('refuses %s', (_, given, cause) => {
    expect(() => composeBundle(given)).toThrow(cause);
  });
});
