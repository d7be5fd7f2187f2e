import { unsupported } from '../../../../shared/table/expressions/build.ts';

const TOKEN = new RegExp(
  [
    /--[^\n]*|\/\*[\s\S]*?\*\/|\s+/,
    /[rR]'[^']*'|[rR]"[^"]*"|'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`(?:[^`]|``)*`/,
    /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?:[bB][dD]|[lLsSyYdDfF])?(?!\w)/,
    /[\p{L}\w]+|<=>|<<|>>|[<>=!]=|<>|\|\||::|->|[\s\S]/u,
  ]
    .map((part) => part.source)
    .join('|'),
  'gu',
);

/** Every other word is quoted, because DuckDB reserves many that are ordinary column names in Spark. */
const KEYWORDS = new Set(
  `select from where as and or not in is null between like ilike escape case when then else end distinct all
   by having over join on union except intersect with`.split(/\s+/),
);
/** Keywords only when the next token fits. */
const CONTEXTUAL: Record<string, RegExp> = {
  group: /^by$/i,
  order: /^by$/i,
  partition: /^by$/i,
  limit: /^\d+$/,
};
const OPERATORS: Record<string, string> = { '<=>': 'IS NOT DISTINCT FROM', '!': 'NOT', '==': '=', div: '//' };
const ESCAPES: Record<string, string> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

const isText = (token = '') => /^[rR]?['"]./s.test(token);
const isNumber = (token = '') => /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?(bd|[lsydf])?$/i.test(token);
const isWord = (token = '') => /^[\p{L}\w]/u.test(token) && !isNumber(token) && !isText(token);
const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

/** Marks calls, so that DuckDB's parser applies none of its own rules for the name. */
export const CALL_PREFIX = 'spark:';
const callOf = (name: string, ...args: string[]) => `"${CALL_PREFIX}${name}"(${args.map(quoted).join(', ')})`;

function textOf(token: string): string {
  if (/^r/i.test(token)) return token.slice(2, -1);
  return token.slice(1, -1).replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|[01][0-7]{2}|[\s\S])/g, (_, code: string) => {
    if (code.length === 1) return ESCAPES[code] ?? code;
    const point = code.length === 3 ? Number.parseInt(code, 8) : Number.parseInt(code.slice(1), 16);
    if (point > 0x10ffff) throw unsupported(`The escape \\${code}`);
    return String.fromCodePoint(point);
  });
}

/** One level of parentheses: the function it belongs to, and whether a `||` is still open in it. */
interface Level {
  call?: string;
  concatenating?: boolean;
}

class Rewriter {
  private readonly tokens: string[];
  private readonly levels: Level[] = [{}];

  constructor(statement: string) {
    const all = statement.match(TOKEN) ?? [];
    if (all.some((token, at) => isText(token) && all[at + 1]?.[0] === token.at(-1))) {
      throw unsupported('A doubled quote inside text, whose meaning depends on the Spark version,');
    }
    this.tokens = all.filter((token) => !/^(\s|--|\/\*.)/s.test(token));
  }

  all(): string {
    const output: string[] = [];
    while (this.tokens.length > 0) output.push(this.next());
    return output.join(' ');
  }

  private take(): string {
    return this.tokens.shift() ?? '';
  }

  private next(): string {
    const token = this.take();
    const level = this.levels.at(-1) ?? {};
    // Spark ranks `||` with `+` and `-`, and DuckDB ranks it lower.
    if (level.concatenating && (token === '+' || token === '-'))
      throw unsupported('Mixing || with + or - without parentheses');
    if (token === '||') level.concatenating = true;
    else if (/^[,<>=!]/.test(token) || KEYWORDS.has(token.toLowerCase())) level.concatenating = false;
    if (token === '(') this.levels.push({});
    if (token === ')') this.levels.pop();
    if (isText(token)) return this.text(token);
    if (isNumber(token)) return callOf('number', token);
    if (token[0] === '`') return `"${token.slice(1, -1).replaceAll('``', '`').replaceAll('"', '""')}"`;
    if (token === '::' && isWord(this.tokens[0])) throw unsupported('The operator ::');
    return isWord(token) ? this.word(token, level) : (OPERATORS[token] ?? token);
  }

  private text(first: string): string {
    let text = textOf(first);
    while (isText(this.tokens[0])) text += textOf(this.take());
    if (text.includes('\0')) throw unsupported('A NUL character in text');
    return quoted(text);
  }

  private word(token: string, level: Level): string {
    const word = token.toLowerCase();
    const [following = '', afterThat = ''] = this.tokens;
    if (word === 'as' && (level.call === 'cast' || level.call === 'try_cast')) return `, ${quoted(this.typeName())}`;
    if (word === 'is' && /^(true|false)$/i.test(/^not$/i.test(following) ? afterThat : following)) {
      return /^not$/i.test(following) && this.take() ? 'IS DISTINCT FROM' : 'IS NOT DISTINCT FROM';
    }
    if (KEYWORDS.has(word) || (Object.hasOwn(CONTEXTUAL, word) && CONTEXTUAL[word].test(following))) return word;
    if (word === 'true' || word === 'false') return callOf(word);
    if (word === 'div' && !/^(,|\)|as|from|[-+*/<>=].*)$/i.test(following)) return OPERATORS.div;
    if ((word === 'rlike' || word === 'regexp') && isText(following)) return 'SIMILAR TO';
    if ((word === 'date' || word === 'timestamp') && isText(following)) return callOf(word, textOf(this.take()));
    if (word === 'interval' && (isText(following) || isNumber(following))) return this.interval();
    if (following !== '(') return `"${token}"`;
    this.take();
    this.levels.push({ call: word });
    if (word !== 'extract') return `"${CALL_PREFIX}${word}"(`;
    const [part] = this.tokens.splice(0, 2);
    return `"${CALL_PREFIX}date_part"(${quoted(part)},`;
  }

  private typeName(): string {
    let name = this.take();
    if (this.tokens[0] === '(') while (this.tokens.length > 0 && !name.endsWith(')')) name += this.take();
    return name;
  }

  private interval(): string {
    const amount = this.take();
    const unit = /^(year|month|week|day|hour|minute|second)s?$/i.test(this.tokens[0] ?? '') ? this.take() : '';
    return callOf('interval', `${isText(amount) ? textOf(amount) : amount} ${unit}`.trim());
  }
}

/** Respells Spark SQL token by token so that DuckDB's parser gives it Spark's structure. Meaning is added later. */
export function toDuckDbSpelling(statement: string): string {
  return new Rewriter(statement).all();
}
