import { readFileSync } from 'node:fs';
import { builtPath } from '../../base/paths.ts';
import { CHUNK_ROWS, type Step } from '../execution/stage.ts';
import type { BoundFeatures } from './features.ts';
import { buildImage, type Image } from './image.ts';
import { LANES, PLANE_BYTES, SEARCH } from './layout.ts';
import type { Tiling } from './row-plan.ts';
import type { Ensemble } from './tree.ts';

type Exports = {
  maskSlots(start: number, end: number, rows: number): void;
  maskSets(start: number, end: number): void;
  walkRows(
    tree: number,
    end: number,
    leafBytes: number,
    sums: number,
    cellBytes: number,
    rows: number,
    slices: 0 | 1,
  ): void;
  walkTrees(tree: number, end: number, leafBytes: number, out: number): void;
  rankRow(start: number, end: number): void;
  fillWindows(start: number, end: number): void;
  sumSingles(start: number, end: number, out: number): void;
  sumPairs1(start: number, end: number, out: number, skip: number): void;
  sumPairs2(start: number, end: number, out: number, skip: number): void;
} & Record<`hopTiles${number}`, (start: number, end: number, firstTile: number) => void>;

let compiled: WebAssembly.Module | undefined;

/** Adds the trees' leaves to the sums of a multiple of LANES rows, from the first. */
function batchPath(kernel: Exports, image: Image): Step {
  const { slots, slicing, firstTree, treesEnd, leafBytes, sums, cellBytes } = image;
  const ranks = new Uint16Array(image.memory.buffer);
  return (rows) => {
    for (const slot of slots) slot.rankRows(rows, ranks);
    const slices = rows >= slicing.leastRows;
    if (slices) {
      kernel.maskSlots(...slicing.slots, rows);
      kernel.maskSets(...slicing.sets);
    }
    kernel.walkRows(firstTree, treesEnd, leafBytes, sums, cellBytes, rows, slices ? 1 : 0);
  };
}

/** Adds the leaves of the row that was last ranked to the sums at `out`. */
function tiledRow(kernel: Exports, { leafBytes }: Image, tiling: Tiling): (out: number) => void {
  const { fillWindows, sumSingles, sumPairs1, sumPairs2 } = kernel;
  const { windows, firstTile, groups } = tiling;
  const hopTiles = kernel[`hopTiles${tiling.vectors}`];
  function addPairs(start: number, end: number, out: number): void {
    for (let skip = 0; skip < leafBytes; skip += 32) {
      if (skip + 16 < leafBytes) sumPairs2(start, end, out + (skip >> 4) * PLANE_BYTES, skip);
      else sumPairs1(start, end, out + (skip >> 4) * PLANE_BYTES, skip);
    }
  }
  return (out) => {
    fillWindows(windows.start, windows.end);
    for (let group = 0; group < groups.length; group++) {
      const { start, end } = groups[group];
      hopTiles(start, end, firstTile);
      if (leafBytes === 8) sumSingles(start, end, out + group * PLANE_BYTES);
      else addPairs(start, end, out);
    }
  };
}

/** Adds the trees' leaves to the sums of one row. */
function rowPath(kernel: Exports, image: Image): (row: number) => void {
  const { rankRow, walkTrees } = kernel;
  const { searches, tiling, firstTree, paddedTreesEnd, leafBytes, sums, cellBytes } = image;
  const sources = image.slots.map((slot) => slot.source);
  const entries = new Float64Array(image.memory.buffer, searches.start + SEARCH.value);
  const addLeaves = tiling
    ? tiledRow(kernel, image, tiling)
    : (out: number): void => walkTrees(firstTree, paddedTreesEnd, leafBytes, out);
  return (row) => {
    for (let at = 0; at < sources.length; at++) {
      const { values, offset, stride } = sources[at];
      entries[at * (SEARCH.bytes >> 3)] = values[offset + row * stride];
    }
    rankRow(searches.start, searches.end);
    addLeaves(sums + row * cellBytes);
  };
}

/** Prepares a checked ensemble for the WebAssembly kernel. `run` fills `sums`, one row of outputs after another. */
export function createKernel(
  ensemble: Ensemble,
  { bindings, gathers }: BoundFeatures,
): { sums: Float64Array; run: Step } {
  compiled ??= new WebAssembly.Module(readFileSync(builtPath('shared/model/trees/kernel.wasm')));
  const image = buildImage(ensemble, bindings);
  const kernel = new WebAssembly.Instance(compiled, { host: { memory: image.memory } }).exports as Exports;
  const [scoreBatch, scoreRow] = [batchPath(kernel, image), rowPath(kernel, image)];
  // Tiles take about half the time of a walk, so a batch gains only from twice the rows at which slicing does.
  const leastRows = image.tiling ? Math.min(2 * image.slicing.leastRows, CHUNK_ROWS / 2) : LANES;
  const planes = new Float64Array(image.memory.buffer);
  const base = Float64Array.from(ensemble.base);
  const width = base.length;
  const cell = image.cellBytes / 8;
  // Where each output's first row is.
  const starts = Int32Array.from(
    base,
    (_, output) => (image.sums + Math.floor(output / cell) * PLANE_BYTES) / 8 + (output % cell),
  );
  const sums = new Float64Array(CHUNK_ROWS * width);

  function run(rows: number): void {
    for (const gather of gathers) gather(rows);
    for (let output = 0; output < width; output++) {
      for (let row = 0, at = starts[output]; row < rows; row++, at += cell) planes[at] = base[output];
    }
    const batched = rows < leastRows ? 0 : rows - (rows % LANES);
    if (batched > 0) scoreBatch(batched);
    for (let row = batched; row < rows; row++) scoreRow(row);
    for (let output = 0; output < width; output++) {
      for (let row = 0, at = starts[output]; row < rows; row++, at += cell) sums[row * width + output] = planes[at];
    }
  }

  return { sums, run };
}
