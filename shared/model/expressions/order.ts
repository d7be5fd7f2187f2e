/** SQL's order of numbers: NaN equals itself and is above everything else. */
export function compareNumbers(a: Float64Array, b: Float64Array, row: number): number {
  const x = a[row];
  const y = b[row];
  if (x < y) return -1;
  if (x > y) return 1;
  return Number(Number.isNaN(x)) - Number(Number.isNaN(y));
}

/** By code point, which is the order of UTF-8 bytes. JavaScript's own order puts emoji before U+E000 to U+FFFF. */
export function compareTexts(a: string[], b: string[], row: number): number {
  const x = a[row];
  const y = b[row];
  if (x === y) return 0;
  let at = 0;
  while (x.charCodeAt(at) === y.charCodeAt(at)) at++;
  return (x.codePointAt(at) ?? -1) - (y.codePointAt(at) ?? -1);
}

export function compareRow(a: Float64Array | string[], b: Float64Array | string[], row: number): number {
  return Array.isArray(a) ? compareTexts(a, b as string[], row) : compareNumbers(a, b as Float64Array, row);
}
