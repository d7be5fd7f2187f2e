import { isPair, isScalar, parseDocument, visit } from 'yaml';

/** As in Spark, `1.0` here is every feature and `1` is a single one. As numbers the two could not be told apart. */
const SPELLING_MATTERS = 'featureSubsetStrategy';

/** Parses a pipeline file, or the value that is to go under `key` in one. */
export function parseYaml(text: string, key?: string): unknown {
  const document = parseDocument(text, { merge: true, logLevel: 'error' });
  if (document.errors.length > 0) throw document.errors[0];
  visit(document, {
    Scalar(_, scalar, path) {
      const parent = path.findLast(isPair)?.key;
      const name = isScalar(parent) ? parent.value : key;
      if (name === SPELLING_MATTERS && /^1\.0+$/.test(scalar.source ?? '')) scalar.value = scalar.source;
    },
  });
  return document.toJS();
}
