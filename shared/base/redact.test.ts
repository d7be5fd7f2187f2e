import { expect, it } from 'vitest';
import { redact, redactJson } from './redact.ts';

const env = {
  FORESAIL_KEYS: 'first-key-1, second-key-2',
  FORESAIL_STORE: 'az://models/production',
  AZURE_STORAGE_CONNECTION_STRING: 'AccountName=me;AccountKey=c2VjcmV0c2VjcmV0==;',
};

it.each([
  ['tried second-key-2 twice: second-key-2', 'tried [redacted] twice: [redacted]'],
  ['the key c2VjcmV0c2VjcmV0== alone', 'the key [redacted] alone'],
  ['AccountName=other;AccountKey=abc/+==;End', 'AccountName=other;AccountKey=[redacted];End'],
  ['GET /c/b?sv=1&sig=a%2Fb&se=2', 'GET /c/b?sv=1&sig=[redacted]&se=2'],
  ['Authorization: Bearer 0123456789abcdef0', 'Authorization: Bearer [redacted]'],
  ['https://admin:hunter2@livy.example/batches', 'https://admin:[redacted]@livy.example/batches'],
])('redacts %j', (text, expected) => {
  expect(redact(text, env)).toBe(expected);
});

it.each(['az://models/production', 'wasbs://data@account.blob.core.windows.net/a', 'Bearer bonds'])(
  'leaves %j',
  (text) => {
    expect(redact(text, env)).toBe(text);
  },
);

it('redacts at any depth, and by the name of a setting', () => {
  const value = { list: [{ note: 'first-key-1' }], rows: 3, conf: { 'spark.hadoop.fs.azure.account.key.me': 'x' } };
  expect(redactJson(value, env)).toEqual({
    list: [{ note: '[redacted]' }],
    rows: 3,
    conf: { 'spark.hadoop.fs.azure.account.key.me': '[redacted]' },
  });
});
