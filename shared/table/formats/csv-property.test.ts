import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fileWith, sharedReader } from '../table.support.ts';

const read = sharedReader();
/** Raise it after a change to the reader. It is also the seed. */
const RUNS = Number(process.env.FORESAIL_TEST_RUNS ?? 20);

const text = fc.string({ unit: fc.constantFrom(...'ab é,;|\t"\n#'), maxLength: 6 });
const row = fc.record({
  cells: fc.array(text, { minLength: 5, maxLength: 5 }),
  shape: fc.constantFrom(...Array(12).fill('whole'), 'short', 'long', 'not a number', 'after a blank line'),
});
const layout = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  quoteAll: fc.boolean(),
  titles: fc.array(text, { maxLength: 2 }),
  // Without a header, the names are in the settings.
  names: fc.option(fc.array(text, { minLength: 3, maxLength: 3 }), { freq: 5 }),
  width: fc.integer({ min: 2, max: 4 }),
  told: fc.boolean(),
  rows: fc.array(row, { minLength: 1, maxLength: 12 }),
  ended: fc.boolean(),
  saved: fc.constantFrom('plain', 'plain', 'mark', 'utf16le', 'latin1', 'gzip'),
});
type Layout = typeof layout extends fc.Arbitrary<infer Value> ? Value : never;

/** The lines above the first row, and the whole file. Whole rows come first and outnumber the rest, as in real files. */
function write({ delimiter, lineEnd, quoteAll, titles, names, width, rows, ended }: Layout) {
  const cell = (value: string) => (quoteAll || /[,;|\t"\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
  const line = (cells: string[]) => `${cells.map(cell).join(delimiter)}\n`;
  const header = names && ['id', ...names.map((name, at) => `c${at}${name}`)].slice(0, width);
  const above = header ? titles.map((title) => line([`T${title}`])).join('') : '';
  const plain = rows.map(({ cells }) => ({ cells, shape: 'whole' }));
  const body = [...plain, ...plain, ...plain, ...rows].map(({ cells, shape }, id) => {
    const length = width + ({ short: -1, long: 1 }[shape] ?? 0);
    const all = [shape === 'not a number' ? 'x' : String(id), ...cells.slice(0, width - 1), 'extra'];
    return (shape === 'after a blank line' ? '\n' : '') + line(all.slice(0, length));
  });
  const whole = above + (header ? line(header) : '') + body.join('');
  const content = (ended ? whole : whole.slice(0, -1)).replaceAll('\n', lineEnd);
  return { content, skip: above.split('\n').length - 1, records: header ? titles.length + 1 : 0 };
}

const SAVED: Record<string, (content: string) => string | Uint8Array> = {
  plain: (content) => content,
  mark: (content) => `\ufeff${content}`,
  utf16le: (content) => Buffer.from(`\ufeff${content}`, 'utf16le'),
  latin1: (content) => Buffer.from(content, 'latin1'),
  gzip: (content) => gzipSync(content),
};

it(
  'gives or rejects each row that csv-parse finds, once and in order',
  async () => {
    const property = fc.asyncProperty(layout, async (given) => {
      const { delimiter, width, names, told, saved } = given;
      const { content, skip, records } = write(given);
      const theirs: string[][] = parse(content, { delimiter, relax_column_count: true, skip_empty_lines: true }).slice(
        records,
      );
      const good = theirs.filter((cells) => cells.length === width && cells[0] !== 'x');

      const settings = {
        maxRejected: 1,
        trim: false,
        ...(names ? {} : { columns: ['id', 'b', 'c', 'd'].slice(0, width) }),
        ...(told ? { delimiter, skip, header: names !== null } : {}),
      };
      const options = { columns: [{ name: 'id', type: 'integer' as const }], others: 'text' as const };
      const { values, rows, rejected } = await read(fileWith(SAVED[saved](content)), settings, options);

      expect(rows.read).toBe(theirs.length);
      expect(values.length + rejected.length).toBe(theirs.length);
      const spelled = (cells: unknown[]) => cells.map((cell) => String(cell ?? '').replace(/\r\n?/g, '\n'));
      expect(values.map(spelled)).toEqual(good.map(spelled));
    });
    await fc.assert(property, { numRuns: RUNS, seed: RUNS });
  },
  RUNS * 3000,
);
