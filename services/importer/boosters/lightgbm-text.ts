import { Fields, parseJson } from '../fields.ts';
import { damaged } from '../problems.ts';

/** A LightGBM model file. In `header` and `trees`, each value is the list of the words on its line. */
export interface LightgbmText {
  header: Fields;
  trees: Fields[];
  /** The features that training was told are categorical, where the file gives them by position. */
  declaredCategorical: number[];
  /** The categories of each categorical column of the training data frame, in column order. */
  frameCategories: unknown[][];
}

/** As any editor or shell leaves it, padding included. The lookbehind keeps a long run of blanks from being rescanned. */
const LINE_END = /(?<![ \t])[ \t]*(?:\r\n?|\n)/g;

const STRING_OR_LONG_INTEGER = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

/** Keeps as text an identifier that float64 would round into its neighbour. */
function quoteUnsafe(token: string): string {
  return token[0] === '"' || Number.isSafeInteger(Number(token)) ? token : `"${token}"`;
}

function readBlock(place: string, text: string): Fields {
  const entries = text.split('\n').map((line) => {
    const equals = line.includes('=') ? line.indexOf('=') : line.length;
    return [
      line.slice(0, equals),
      line
        .slice(equals + 1)
        .split(' ')
        .filter(Boolean),
    ];
  });
  return new Fields(place, Object.fromEntries(entries));
}

/** Early releases wrote no "end of trees". There, the trees are whole if what follows them, or their last line, is there. */
function endOfTrees(text: string): number {
  const marked = text.indexOf('\nend of trees');
  if (marked >= 0 || !text.includes('\nversion=v2\n')) return marked;
  const next = text.search(/\n(feature importances|pandas_categorical):/);
  if (next >= 0) return next;
  return text.includes('\ntree_sizes=') && /\nshrinkage=\S+\n+$/.test(text.slice(-100)) ? text.length : -1;
}

export function parseLightgbmText(place: string, file: string): LightgbmText {
  const text = file.replace(LINE_END, '\n');
  const end = endOfTrees(text);
  if (end < 0) throw damaged(place, 'it stops before "end of trees"');
  const [head, ...blocks] = text.slice(0, end).split(/\nTree=\d+\n/);
  const header = readBlock(place, head);
  const count = header.has('tree_sizes') ? header.list('tree_sizes').length : blocks.length;
  if (count !== blocks.length) throw damaged(place, `it holds ${blocks.length} trees instead of ${count}`);

  const tail = text.slice(end);
  // Category names come last, so a file cut after its trees could pass for a model that takes category codes.
  if (tail.includes('\nparameters:') && !tail.includes('\nend of parameters'))
    throw damaged(place, 'it stops before "end of parameters"');
  const frame = /\npandas_categorical:(.*)/.exec(tail);
  const frameCategories = (frame && parseJson(place, frame[1].replace(STRING_OR_LONG_INTEGER, quoteUnsafe))) ?? [];
  if (!Array.isArray(frameCategories) || !frameCategories.every(Array.isArray))
    throw damaged(place, '"pandas_categorical" is not a list of lists');
  return {
    header,
    trees: blocks.map((block, at) => readBlock(`${place}, tree ${at},`, block)),
    declaredCategorical: /\n\[categorical_feature: ([\d,]+)\]/.exec(tail)?.[1].split(',').map(Number) ?? [],
    frameCategories,
  };
}

/** The one whole number on a line. */
export function wholeNumber(block: Fields, key: string, least: number, most?: number): number {
  return new Fields(block.place, { [key]: block.numbers(key, 1)[0] }).integer(key, least, most);
}
