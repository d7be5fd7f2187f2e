import type { Matcher } from 're2js';
import { invalid, messageOf, quoteValue } from '../../../base/errors.ts';
import { Regex, TOO_SLOW } from '../../execution/regex.ts';
import {
  define,
  defineWithOption,
  type Limit,
  MAX_TEXT_LENGTH,
  type Operation,
  type Outcome,
  putFlag,
  putText,
  TOO_LONG,
} from '../operation.ts';

const MAX_LIKE_STEPS = 20_000_000;

const widthAt = (text: string, at: number) => ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);

/** Backs up only to the latest `%`, so the work is at most the product of the two lengths. */
function like(out: Float64Array, row: number, text: string, pattern: string, escaper: string): Outcome {
  if (escaper.length > 1) return 'the escape must be one character';
  let at = 0;
  let next = 0;
  let resumeText = 0;
  let resumePattern = -1;
  for (let steps = 0; at < text.length; steps++) {
    if (steps > MAX_LIKE_STEPS) return { limit: 'the text and the pattern are too long to match' };
    const symbol = pattern[next];
    const escaped = symbol === escaper;
    if (escaped && next + 1 === pattern.length) return 'the pattern ends with its escape character';
    if (!escaped && symbol === '%') {
      resumePattern = ++next;
      resumeText = at;
    } else if (!escaped && symbol === '_') {
      at += widthAt(text, at);
      next++;
    } else if (text[at] === pattern[escaped ? next + 1 : next]) {
      at++;
      next += escaped ? 2 : 1;
    } else if (resumePattern >= 0) {
      resumeText += widthAt(text, resumeText);
      at = resumeText;
      next = resumePattern;
    } else return putFlag(out, row, false);
  }
  while (pattern[next] === '%' && escaper !== '%') next++;
  return putFlag(out, row, next === pattern.length);
}

const LATE: Limit = { limit: TOO_SLOW, code: 'too_slow' };

function compilePattern(pattern: string): Regex {
  try {
    return new Regex(pattern);
  } catch (error) {
    throw invalid('invalid_expression', `The pattern ${quoteValue(pattern)} cannot be used: ${messageOf(error)}.`);
  }
}

function replacer(name: string, all: boolean): Operation {
  return defineWithOption(name, ['string', 'string'], 'string', (option) => {
    const regex = compilePattern(option);
    return (out, i, texts, rewrites) =>
      regex.search(texts[i], LATE, (matcher, overdue) => {
        const text = texts[i];
        const fill = (_: string, mark: string) =>
          mark === '\\' ? mark : Number(mark) <= matcher.groupCount() ? (matcher.group(Number(mark)) ?? '') : '';
        let result = '';
        let copied = 0;
        let lastEnd = -1;
        for (let from = 0; from <= text.length && matcher.find(from); ) {
          if (overdue()) return LATE;
          const end = matcher.end();
          // An empty match straight after another match does not count.
          if (end === lastEnd) {
            from = end + widthAt(text, end);
            continue;
          }
          result += text.slice(copied, matcher.start()) + rewrites[i].replace(/\\([\d\\])/g, fill);
          if (result.length > MAX_TEXT_LENGTH) return TOO_LONG;
          from = copied = lastEnd = end;
          if (!all) break;
        }
        return putText(out, i, result + text.slice(copied));
      });
  });
}

function tester(name: string, test: (matcher: Matcher) => boolean): Operation {
  return defineWithOption(name, ['string'], 'boolean', (option) => {
    const regex = compilePattern(option);
    return (out, i, a) => regex.search<Outcome>(a[i], LATE, (matcher) => putFlag(out, i, test(matcher)));
  });
}

export const PATTERNS: Operation[] = [
  define('like', ['string', 'string', 'string'], 'boolean', (out, i, a, b, c) => like(out, i, a[i], b[i], c[i])),
  tester('regexp_find', (matcher) => matcher.find()),
  tester('regexp_match', (matcher) => matcher.matches()),
  defineWithOption('regexp_extract', ['string', 'integer'], 'string', (option) => {
    const regex = compilePattern(option);
    return (out, i, a, group) =>
      regex.search(a[i], LATE, (matcher) => {
        const found = group[i] >= 0 && group[i] <= matcher.groupCount() && matcher.find();
        return putText(out, i, (found && matcher.group(group[i])) || '');
      });
  }),
  replacer('regexp_replace', false),
  replacer('regexp_replace_all', true),
];
