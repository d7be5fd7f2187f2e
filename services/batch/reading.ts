import { invalid } from '../../shared/base/errors.ts';
import type { BundleInfo } from '../../shared/model/bundle/types.ts';
import type { InputSpelling } from '../../shared/model/frame/spelling.ts';
import type { Field } from '../../shared/model/frame/types.ts';
import type { ReadSettings, WantedColumn } from '../../shared/table/index.ts';
import { trainedLayoutOf } from '../../shared/table/trained-layout.ts';

/** The `prepare` SQL that the models share. */
export function sharedPrepare(infos: readonly BundleInfo[]): string {
  const [prepare, ...others] = new Set(infos.map((info) => info.prepare?.trim()));
  if (others.length > 0) {
    throw invalid(
      'prepare_differs',
      'These models have different prepare SQL, so they cannot share a pass with --prepare.',
    );
  }
  if (!prepare) throw invalid('no_prepare', 'This model has no prepare SQL. Leave out --prepare.');
  return prepare;
}

/**
 * How to read a model's input. Raw data for `prepare` is read as in training. Other files may be laid out differently,
 * so they inherit only what cannot be detected and says what values mean.
 */
export function readSettings(info: BundleInfo, prepare: boolean, given: ReadSettings = {}): ReadSettings {
  const { format: _, maxRejected: __, sheet: ___, ...trained }: ReadSettings = info.data ?? {};
  const trainedLayout = trainedLayoutOf(info, prepare);
  if (prepare) return { ...trained, trainedLayout, ...given };
  const { missing, dateOrder, dateFormat, trim, encoding, decimal, absent = 'reject' } = trained;
  const columns = trained.header === false && !info.prepare ? trained.columns : undefined;
  return {
    missing,
    dateOrder,
    dateFormat,
    absent,
    trim,
    columns,
    trainedLayout,
    codePage: encoding,
    trainedDecimal: decimal,
    ...given,
  };
}

/** The settings that say what values mean in which the models' training differed. One pass can follow only one. */
export function conflictingSettings(infos: readonly BundleInfo[], prepare: boolean, given?: ReadSettings): string[] {
  const settings = infos.map((info) => readSettings(info, prepare, given));
  const keys = ['missing', 'dateOrder', 'dateFormat', 'decimal', 'trim'] as const;
  return keys.filter((key) => new Set(settings.map((each) => JSON.stringify(each[key]))).size > 1);
}

/** An input as the scorer would be sent it: a time will do for a date, and it is for the model to trim text. */
export function wantedInput({ name, type, size, aliases }: Field, spelling?: InputSpelling): WantedColumn {
  return { name, aliases, type: type === 'date' ? 'timestamp' : type, size, spelling, padded: true, spaced: true };
}
