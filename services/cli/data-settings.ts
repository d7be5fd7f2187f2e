import { invalid, quoteValue } from '../../shared/base/errors.ts';
import type { ReadSettings } from '../../shared/table/index.ts';

/** `--set data.dateOrder=dmy` and the like, with values as a pipeline file would spell them. */
export async function dataSettings(assignments: readonly string[] = []): Promise<ReadSettings> {
  if (assignments.length === 0) return {};
  const { parse } = await import('yaml');
  const { validator } = await import('../../shared/base/schema/index.ts');
  const { readSettingsSchema } = await import('../../shared/table/index.ts');
  const entries = assignments.map((assignment) => {
    const [, key, text] = /^(?:data\.)?(\w+)=(.*)$/s.exec(assignment) ?? [];
    if (!key) throw invalid('invalid_setting', `--set takes data.KEY=VALUE, not ${quoteValue(assignment)}.`);
    // A lone mark such as "," or "|" means something else to YAML.
    if (/^\W?$/.test(text)) return [key, text];
    try {
      return [key, parse(text)];
    } catch {
      return [key, text];
    }
  });
  return validator<ReadSettings>(readSettingsSchema, { subject: '--set', code: 'invalid_setting' })(
    Object.fromEntries(entries),
  );
}
