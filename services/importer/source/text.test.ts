import { expect, it } from 'vitest';
import { fileOf, imported, LIGHTGBM_TEXT } from '../importer.support.ts';

const MODEL = LIGHTGBM_TEXT.replace('"b"', '"Köln"');

it.each([
  ['UTF-8', Buffer.from(MODEL)],
  ['UTF-8 with a mark and CRLF', Buffer.from(`\uFEFF${MODEL.replaceAll('\n', '\r\n')}`)],
  ['UTF-16LE', Buffer.from(`\uFEFF${MODEL}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\uFEFF${MODEL}`, 'utf16le').swap16()],
])('matches category names saved in %s', async (_, bytes) => {
  expect((await imported(fileOf('model.txt', bytes))).predict({ x: 0, kind: 'Köln' })).toEqual([11]);
});

it.each([
  ['model.txt', MODEL, 'Line 41 of model.txt is not valid UTF-8'],
  ['import.yaml', 'parts: [{ spark: a }]\nclasses: [tief, höher]\n', 'Line 2 of import.yaml is not valid UTF-8'],
  ['model.json', '', 'model.json is empty'],
])('names what is wrong with the bytes of %s', async (name, text, message) => {
  await expect(imported(fileOf(name, Buffer.from(text, 'latin1')))).rejects.toThrow(message);
});
