import { expect, it } from 'vitest';
import { openBundle } from '../../shared/model/bundle/index.ts';
import { lineBundle } from '../../test/support/line-models.ts';
import { fileOf } from './importer.support.ts';
import { profileModel } from './profile.ts';

const { model, attachments } = openBundle(lineBundle(2));
const rows = Array.from({ length: 1000 }, (_, row) => `${row / 10},other`);

it('gives the baseline that training on the same rows gives, less those that cannot be scored', async () => {
  const file = fileOf('rows.csv', ['x,unused', 'oops,1', ...rows].join('\n'));
  const { profile, notes } = await profileModel(model, file, {});
  expect(profile).toEqual(attachments.profile);
  expect(notes).toContainEqual(expect.stringMatching(/leaves out 1 rows.*"oops"/));
});

it('refuses data that the model mostly cannot score', async () => {
  const file = fileOf('rows.csv', 'x,unused\n1,a\nlow,b\nhigh,c\n');
  await expect(profileModel(model, file, {})).rejects.toMatchObject({ code: 'invalid_profile_data' });
});
