import { isAbsolute, join, relative } from 'node:path';
import { parse } from 'yaml';
import { ForesailError, invalid, messageOf, quoteValue } from '../../shared/base/errors.ts';
import { objectSchema, validator } from '../../shared/base/schema/index.ts';
import type { InvalidHandling } from '../../shared/model/execution/stage.ts';
import type { Scalar } from '../../shared/model/frame/types.ts';
import { isRemote, joinLocation } from '../../shared/store/index.ts';
import type { Session } from '../../shared/table/session.ts';
import type { ConversionSettings } from './conversion.ts';
import { parseInputType } from './input-types.ts';
import type { Step } from './plan/step.ts';
import { findModel } from './source/detect.ts';
import type { Locator } from './source/locate.ts';
import { assemblerStep } from './spark/features/assembler.ts';
import { SavedStage } from './spark/saved-stage.ts';
import { sparkSteps } from './spark/steps.ts';

interface Part {
  spark?: string;
  without?: string[];
  assemble?: { inputs: string[]; output: string; handleInvalid?: InvalidHandling };
}

interface ImportFile {
  parts: Part[];
  inputs?: Record<string, string>;
  classes?: Scalar[];
}

const name = { type: 'string', minLength: 1 };
const names = { type: 'array', minItems: 1, items: name };

const checkImportFile = validator<ImportFile>(
  objectSchema(
    {
      parts: {
        type: 'array',
        minItems: 1,
        items: objectSchema(
          {},
          {
            spark: name,
            without: names,
            assemble: objectSchema(
              { inputs: names, output: name },
              { handleInvalid: { enum: ['error', 'skip', 'keep'] } },
            ),
          },
        ),
      },
    },
    {
      inputs: { type: 'object', additionalProperties: name },
      classes: { type: 'array', minItems: 1, items: { type: ['string', 'number', 'boolean'] } },
    },
  ),
  { subject: 'The import file', code: 'invalid_import_file' },
);

function parseImportFile(place: string, text: string): ImportFile {
  let document: unknown;
  try {
    document = parse(text, { logLevel: 'error' });
  } catch (error) {
    throw invalid(
      'invalid_import_file',
      `${place} is not valid YAML: ${messageOf(error).split('\n')[0].replace(/:$/, '')}.`,
    );
  }
  const { model, parts } = (document ?? {}) as Record<string, unknown>;
  if (model && !parts)
    throw invalid('invalid_import_file', `${place} is a pipeline file, not an import file. Use "foresail train".`);
  return checkImportFile(document);
}

export interface ImportFileContext {
  session: Session;
  locator: Locator;
  /** The folder, archive or blob prefix that the parts' paths start from. */
  base: string;
  /** Set when the import file came with the model and is not the user's own: its parts must then lie under `base`. */
  confined: boolean;
  /** What messages call the import file. */
  place: string;
}

function partLocation(path: string, { base, confined }: ImportFileContext): string {
  const elsewhere = isRemote(path) || isAbsolute(path);
  if (confined && (elsewhere || relative('base', join('base', path)).startsWith('..'))) {
    throw invalid('unsafe_path', `The import file names ${quoteValue(path)}, which is outside the files it came with.`);
  }
  return joinLocation(base, path);
}

async function locatePart(path: string, context: ImportFileContext): Promise<string> {
  try {
    return await context.locator.locate(partLocation(path, context));
  } catch (error) {
    if (!(error instanceof ForesailError) || error.code !== 'model_files_not_found') throw error;
    const advice = 'Parts are looked for beside the import file, or under --base.';
    throw new ForesailError(error.kind, error.code, `${error.message} ${advice}`);
  }
}

async function partSteps(
  { spark, without, assemble }: Part,
  index: number,
  context: ImportFileContext,
): Promise<Step[]> {
  const label = `Part ${index + 1} of the import file`;
  if (assemble && !spark && !without) {
    const { inputs, output, handleInvalid = 'error' } = assemble;
    return [assemblerStep(label, { type: 'assembler', inputs, output, invalid: handleInvalid })];
  }
  if (!spark || assemble) throw invalid('invalid_import_file', `${label} must have either "spark" or "assemble".`);
  const found = await findModel(await locatePart(spark, context), spark);
  if (found.format !== 'spark')
    throw invalid('invalid_import_file', `${label}, ${quoteValue(spark)}, is not a saved Spark model.`);
  const unseen = new Set(without);
  const steps = await sparkSteps(await SavedStage.open(context.session, found.path, spark), unseen);
  if (unseen.size > 0)
    throw invalid('invalid_import_file', `${quoteValue(spark)} has no stage with the uid ${[...unseen].join(' or ')}.`);
  return steps;
}

/** The steps that an import file joins, and the settings that it states. */
export async function readImportFile(
  text: string,
  context: ImportFileContext,
): Promise<{ steps: Step[]; settings: ConversionSettings }> {
  const { parts, inputs = {}, classes } = parseImportFile(context.place, text);
  const steps: Step[] = [];
  for (const [index, part] of parts.entries()) steps.push(...(await partSteps(part, index, context)));
  return {
    steps,
    settings: { classes, inputs: Object.entries(inputs).map(([input, type]) => parseInputType(input, type)) },
  };
}
