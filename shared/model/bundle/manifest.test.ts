import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { tripBundle } from '../../../test/support/trip-model.ts';
import { sha256 } from '../../base/hash.ts';
import { openBundle, readBundle } from './index.ts';

const bundle = tripBundle();
const read = (id: string, bytes: Buffer) =>
  readBundle(id, { manifest: async () => bytes, part: async (part) => bundle.parts.get(part) });

const place = fc.noBias(fc.nat(bundle.manifestBytes.length - 1));
const harmed = fc.oneof(
  place.map((at) => bundle.manifestBytes.subarray(0, at)),
  fc
    .tuple(place, fc.integer({ min: 1, max: 127 }))
    .map(([at, bits]) => Buffer.from(bundle.manifestBytes).fill(bundle.manifestBytes[at] ^ bits, at, at + 1)),
);

describe('a manifest', () => {
  it('that is cut or has a changed byte is refused by name', async () => {
    const property = fc.asyncProperty(harmed, async (bytes) => {
      await expect(read(bundle.id, bytes)).rejects.toThrow(`Manifest ${bundle.id.slice(0, 12)} is damaged`);
    });
    await fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it('of a newer format is refused by name', async () => {
    const newer = Buffer.from(JSON.stringify({ ...bundle.manifest, formatVersion: 2 }));
    await expect(read(sha256(newer), newer)).rejects.toThrow(/Manifest \w+ has format version 2.*Upgrade/);
  });

  it('that was harmed before it was hashed is refused, or gives the same model', async () => {
    const { probes } = openBundle(bundle);
    const property = fc.asyncProperty(harmed, (bytes) =>
      read(sha256(bytes), bytes)
        .then(openBundle)
        .then(
          (opened) => void expect(opened.probes).toEqual(probes),
          (error) => void expect(error.kind).toBe('corrupt'),
        ),
    );
    await fc.assert(property, { seed: 2, numRuns: 500 });
  });
});
