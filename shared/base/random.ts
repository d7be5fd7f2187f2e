/** Uniform numbers in [0, 1), the same for the same seed on every platform. */
export type Random = () => number;

/** Scrambles 32 bits (MurmurHash3's finaliser), so that nearby inputs give unrelated outputs. */
export function mix32(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** Streams of one seed are independent, so parallel work can be seeded by task and not by thread. */
export function seededRandom(seed: number, stream = 0): Random {
  let state = mix32(mix32(seed) + Math.floor(seed / 2 ** 32)) | 0;
  const key = mix32(mix32(stream + 0x632be5ab) ^ state);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return mix32(mix32(state) ^ key) / 2 ** 32;
  };
}
