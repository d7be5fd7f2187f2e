import { type ForesailError, invalid } from '../../../shared/base/errors.ts';

/** The columns that one feature multiplies together: a single one for a main effect. */
export type FormulaTerm = string[];

export interface Formula {
  label: string;
  terms: FormulaTerm[];
  intercept: boolean;
  /** Every column named on the right, removed ones included. */
  named: string[];
  usesDot: boolean;
}

const TOKEN = /\s*(?:`([^`]+)`|([\p{L}\p{N}_][\p{L}\p{N}_.]*)|(\S))/gu;

/** Powers and crossings multiply, so that a short formula could otherwise take hours to expand. */
const MAX_PRODUCTS = 100_000;
const MAX_GROUP_DEPTH = 100;

const keyOf = (term: FormulaTerm): string => JSON.stringify(term.map((name) => name.toLowerCase()).sort());

function distinct(terms: FormulaTerm[]): FormulaTerm[] {
  const seen = new Set<string>();
  return terms.filter((term) => !seen.has(keyOf(term)) && seen.add(keyOf(term)));
}

function interact(left: FormulaTerm[], right: FormulaTerm[]): FormulaTerm[] {
  if (left.length * right.length > MAX_PRODUCTS) {
    const cause = `The formula crosses ${left.length} terms with ${right.length}, which makes too many interactions.`;
    throw invalid('invalid_formula', `${cause} Lower its power, or cross fewer columns.`);
  }
  const join = (a: FormulaTerm, b: FormulaTerm): FormulaTerm => distinct([...a, ...b].map((name) => [name])).flat();
  return distinct(left.flatMap((a) => right.map((b) => join(a, b))));
}

/**
 * Reads `label ~ terms` as Spark's RFormula does: `+` adds, `-` removes, `:` interacts, `a * b` is `a + b + a:b`,
 * `(a + b)^2` crosses a group with itself, `.` is each of `others`, and `+ 0` or `- 1` drops the intercept.
 */
export function parseFormula(text: string, others: readonly string[] = []): Formula {
  const fault = (cause: string): ForesailError =>
    invalid('invalid_formula', `The formula ${JSON.stringify(text.trim())} ${cause}.`);
  const sides = /^\s*(?:`([^`]+)`\s*|([^~]*[^~\s])\s*)~(.*)$/s.exec(text);
  if (!sides) throw fault('must have the form "label ~ feature + feature"');
  const formula: Formula = { label: sides[1] ?? sides[2], terms: [], intercept: true, named: [], usesDot: false };
  const tokens = [...sides[3].matchAll(TOKEN)].map(([, quoted, word, symbol]) => {
    const isNumber = word !== undefined && /^\d+$/.test(word);
    return { text: quoted ?? word ?? symbol, isName: symbol === undefined && !isNumber };
  });
  let at = 0;
  let depth = 0;

  function take(symbol: string): boolean {
    if (at === tokens.length || tokens[at].isName || tokens[at].text !== symbol) return false;
    at++;
    return true;
  }

  function unexpected(wanted: string): ForesailError {
    if (at === tokens.length) return fault(`ends where ${wanted} should be`);
    const advice = 'Compute other features under `derive`, and put unusual names in backticks';
    return fault(`has "${tokens[at].text}" where ${wanted} should be. ${advice}`);
  }

  function atom(): FormulaTerm[] {
    if (take('.')) {
      formula.usesDot = true;
      return others.map((name) => [name]);
    }
    if (take('(')) {
      if (++depth > MAX_GROUP_DEPTH)
        throw invalid('invalid_formula', `The formula nests over ${MAX_GROUP_DEPTH} brackets.`);
      const group = sum();
      depth--;
      if (!take(')')) throw unexpected('")"');
      return group;
    }
    if (!tokens[at]?.isName) throw unexpected('a column');
    formula.named.push(tokens[at].text);
    return [[tokens[at++].text]];
  }

  function power(): FormulaTerm[] {
    const base = atom();
    if (!take('^')) return base;
    if (!/^[1-9]$/.test(tokens[at]?.text ?? '')) throw unexpected('a power from 1 to 9');
    let terms = base;
    for (let degree = Number(tokens[at++].text); degree > 1; degree--)
      terms = distinct([...terms, ...interact(terms, base)]);
    return terms;
  }

  function interaction(): FormulaTerm[] {
    let terms = power();
    while (take(':')) terms = interact(terms, power());
    return terms;
  }

  function crossing(): FormulaTerm[] {
    let terms = interaction();
    while (take('*')) {
      const right = interaction();
      terms = [...terms, ...right, ...interact(terms, right)];
    }
    return terms;
  }

  function sum(): FormulaTerm[] {
    let terms: FormulaTerm[] = [];
    let adding = !take('-');
    for (;;) {
      if (take('1')) formula.intercept = adding;
      else if (take('0')) formula.intercept = !adding;
      else if (adding) terms = distinct([...terms, ...crossing()]);
      else {
        const removed = new Set(crossing().map(keyOf));
        terms = terms.filter((term) => !removed.has(keyOf(term)));
      }
      adding = take('+');
      if (!adding && !take('-')) return terms;
    }
  }

  formula.terms = sum();
  if (at < tokens.length) throw unexpected('+, -, : or *');
  return formula;
}
