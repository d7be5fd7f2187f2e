import fc from 'fast-check';
import type { Cell } from '../../model/expressions/run.support.ts';
import type { Field } from '../../model/frame/types.ts';

const at = (iso: string) => Date.parse(`${iso}Z`) * 1000;
const MOMENTS = [
  '1970-01-01T00:00',
  '1969-12-31T23:59:59.5',
  '2016-02-29T12:00',
  '2021-01-03T23:30',
  '2020-12-31T07:05',
]
  .concat(['2024-01-31T18:00', '2024-12-30T00:00', '1900-03-01T01:02:03', '2000-01-01T00:00', '2023-02-28T18:00'])
  .map(at);
const moments = fc.oneof(
  fc.constantFrom(...MOMENTS),
  fc.integer({ min: at('1950-01-01T00:00'), max: at('2060-01-01T00:00') }),
  fc.integer({ min: 0, max: 9000 }).map((hours) => at('2024-01-01T00:00') + hours * 3600e6),
);
const doubles = fc.oneof(
  fc.constantFrom(
    0,
    -0,
    0.5,
    -0.5,
    1,
    -1,
    1.5,
    2.5,
    -2.5,
    10,
    1000,
    1e-5,
    1e16,
    1e300,
    0.285,
    NaN,
    Infinity,
    -Infinity,
  ),
  fc.integer({ min: -99_999, max: 99_999 }).map((cents) => cents / 100),
  fc.integer({ min: -1000, max: 1000 }).map((share) => share / 997),
);
const letters = fc.constantFrom(...'aabbAB1 ,%_éßİΣ😀\uffee\t');

const VALUES: Record<string, [Field['type'], fc.Arbitrary<Cell>]> = {
  i: [
    'integer',
    fc.oneof(
      fc.integer({ min: -20, max: 130 }),
      fc.integer({ min: -3e9, max: 3e9 }),
      fc.constantFrom(0, 25, -15, 2 ** 31 - 1, -(2 ** 31), 2 ** 53 - 1),
    ),
  ],
  k: ['integer', fc.integer({ min: -7, max: 13 })],
  d: ['double', doubles],
  f: ['float', doubles.map(Math.fround)],
  b: ['boolean', fc.constantFrom(0, 1)],
  t: ['timestamp', moments],
  y: ['date', moments.map((micros) => Math.floor(micros / 86_400e6))],
  s: [
    'string',
    fc.oneof(fc.string({ unit: letters, maxLength: 7 }), fc.string({ unit: fc.constantFrom(...'ab,'), maxLength: 5 })),
  ],
  p: ['string', fc.string({ unit: fc.constantFrom(...'ab%%_A,😀'), maxLength: 3 })],
  r: [
    'string',
    fc.constantFrom(
      '1',
      ' 42 ',
      '-7',
      '+3',
      '2.5',
      '-2.5',
      '.5',
      '5.',
      '1e2',
      '1.25E-1',
      '007',
      '300',
      '3000000000',
      '1e400',
      '',
      'abc',
      '1,5',
      '- 1',
      'nan',
      '-Inf',
      'true',
      'F',
      'yes',
      '0',
      '0x1F',
      '1_0',
      '12.345',
    ),
  ],
  w: [
    'string',
    fc.constantFrom(
      '2020-01-02',
      '2020-1-2 3:4',
      '2020/02/29',
      '2021-02-29',
      '2020-01-02T03:04:05.678Z',
      ' 1999-12-31 23:59:59 ',
      '2020-01-02 24:00:00',
      '2020-01-02 25:00:00',
      '2020-01-02 03:04:05+02',
      '2020-01-02 03:04:05.1234567',
      '03/04/2021',
      '3/4/21 1:05 pm',
      '12/31/99 12:00 AM',
      'Mar 5, 2021',
      '20210304',
      '2020-13-01',
      '',
      'soon',
      'epoch',
    ),
  ],
};

/** Two columns of each kind, named by its letter: `i1`, `i2` and so on. */
export const FIELDS: Field[] = Object.entries(VALUES).flatMap(([kind, [type]]) =>
  [1, 2].map((n) => ({ name: kind + n, type })),
);

export const rows = fc.record(
  Object.fromEntries(FIELDS.map(({ name }) => [name, fc.option(VALUES[name[0]][1], { freq: 9 })])),
);

/** Kinds without columns: n decimal, v interval, c time of day. */
const LITERALS: Record<string, string[]> = {
  i: ['0', '7', '-3', '2147483647', 'NULL::BIGINT'],
  k: ['0', '2', '-1'],
  d: ['2e0', '0.1::DOUBLE', '0.017453292519943295::DOUBLE', "'nan'::DOUBLE", '-0e0'],
  f: ['1.1::FLOAT'],
  b: ['true', 'false', 'NULL::BOOLEAN'],
  t: ["TIMESTAMP '2020-02-29 10:30:00'"],
  y: ["DATE '2024-03-31'"],
  s: ["''", "'a'", "'😀'", 'NULL::VARCHAR'],
  p: ["'a%'", "'%b_'"],
  n: ['0.1', '-2.50', '(k1 * 0.15)', '(k2 + 0.5)', '(k1 * 1.125)'],
  v: [
    'INTERVAL 1 MONTH',
    "INTERVAL '1 year 2 days 03:04:05'",
    '(t1 - t2)',
    'INTERVAL (k1) HOUR',
    'INTERVAL (k2) MONTH',
  ],
  c: ["TIME '07:30'", 't1::TIME', 't2::TIME'],
};

/** Expands each `«a¦b»` into one form per alternative. */
function expand(template: string): string[] {
  const match = /«(.*?)»/.exec(template);
  return match ? match[1].split('¦').flatMap((choice) => expand(template.replace(match[0], () => choice))) : [template];
}
const forms = (text: string) =>
  text
    .trim()
    .split(/\s*;\s*/)
    .flatMap(expand);

const UNITS =
  'millennium¦century¦decade¦year¦isoyear¦quarter¦month¦week¦day¦hour¦minute¦second¦millisecond¦microsecond';
const ofAnyKind = (x: string) =>
  `CASE WHEN {b} THEN {${x}} WHEN {b} THEN {${x}} «ELSE {${x}}¦» END; CASE {k} WHEN 1 THEN {${x}} ELSE {${x}} END;
   «coalesce¦greatest¦least»({${x}}, {${x}}, {${x}}); «nullif¦ifnull»({${x}}, {${x}}); if({b}, {${x}}, {${x}})`;
const tests = (x: string) =>
  `{${x}} «=¦<>¦<¦<=¦>¦>=¦IS DISTINCT FROM¦IS NOT DISTINCT FROM» {${x}}; {${x}} IS «NOT¦» NULL;
   {${x}} «NOT¦» IN ({${x}}, {${x}}); {${x}} «NOT¦» BETWEEN {${x}} AND {${x}}`;

/** Forms by the kind they give, whose results must equal DuckDB's to the last bit. `{i}` stands for any integer. */
export const EXACT: Record<string, string[]> = {
  i: forms(`${ofAnyKind('i')}; {i} «+¦-¦*¦//¦%¦&¦|» {i}; «-¦+¦~¦@¦abs¦sign¦round¦trunc» ({i}); round({i}, «-1¦2»);
    «add¦subtract¦multiply¦divide¦mod¦xor»({i}, {i}); sign(«{d}¦{f}¦{n}»); {i}::INTEGER «+¦*¦-» {i}::INTEGER;
    «CAST¦TRY_CAST»(«{i}¦{d}¦{f}¦{n}¦{r}¦{b}» AS «BIGINT¦INTEGER¦TINYINT»);
    «length¦len¦char_length¦character_length¦strlen¦unicode¦ord¦ascii»({s}); position({s} IN {s});
    «strpos¦instr¦levenshtein¦editdist3»({s}, {p}); {y} - {y}; «epoch_ms¦epoch_us»(«{t}¦{y}»);
    «${UNITS}¦yearweek¦dayofyear¦dayofweek¦isodow¦dayofmonth¦weekday¦weekofyear»(«{t}¦{y}»);
    «date_part¦datepart»('«dow¦doy¦Hours¦mon¦ms¦w¦m»', {t}); extract(«year¦isodow» FROM {y});
    «year¦month¦day¦hour¦minute¦second»({v}); «hour¦minute»({c}); date_diff('«${UNITS}»', «{t}, {t}¦{y}, {y}»);
    date_sub('«year¦quarter¦month¦week¦day¦hour¦second»', {t}, {t}); «datediff¦datesub»('minute', {c}, {c})`),
  d: forms(`${ofAnyKind('d')}; {d} «+¦-¦*¦/¦//¦%» «{d}¦{i}¦{n}»; «{i}¦{n}» / {i}; round({d}, {k}::INTEGER); pi() * {d};
    «-¦abs¦floor¦ceil¦ceiling¦trunc¦round¦sqrt¦radians¦degrees»({d}); «fdiv¦fmod»({d}, {d}); epoch(«{t}¦{y}¦{v}¦{c}»);
    «CAST¦TRY_CAST»(«{i}¦{f}¦{n}¦{r}¦{b}» AS DOUBLE); extract(epoch FROM {t} - {t})`),
  f: forms(`${ofAnyKind('f')}; {f} «+¦-¦*¦/¦//¦%» {f}; {f} * «{k}¦{n}»; «-¦abs¦floor¦ceil¦trunc¦round»({f});
    round({f}, «1¦-1»); «CAST¦TRY_CAST»(«{i}¦{d}¦{n}¦{r}¦{b}¦{i} * 0.01» AS FLOAT)`),
  n: forms(`${ofAnyKind('n')}; {n} «+¦-¦*¦%» «{n}¦{k}»; «-¦abs¦floor¦ceil¦trunc¦round»({n}); round({n}, «1¦-1¦5»);
    «CAST¦TRY_CAST»(«{i}¦{d}¦{f}¦{n}¦{r}» AS «DECIMAL(4,1)¦DECIMAL(12,2)¦DECIMAL(2,2)»); {b}::DECIMAL(3,1)`),
  b: forms(`${ofAnyKind('b')}; ${[...'idfnbtysvc'].map(tests).join(';')}; {i} «=¦<» «{d}¦{n}¦{f}»; {t} > {y}; {b} «AND¦OR» {b};
    NOT {b}; {b} IS «TRUE¦NOT FALSE»; «isnan¦isinf¦isfinite»(«{d}¦{f}»); «CAST¦TRY_CAST»(«{i}¦{d}¦{f}¦{n}¦{r}» AS BOOLEAN);
    {s} «NOT¦» «LIKE¦ILIKE» {p}; {s} «NOT¦» «LIKE¦ILIKE» '%!%%' ESCAPE '!'; {s} ^@ {p}; {s} SIMILAR TO '[ab,]*';
    «contains¦starts_with¦prefix¦ends_with¦suffix»({s}, {p}); regexp_matches({s}, «'^a.?b'¦'É|B', 'i'¦'\\pL$'»)`),
  s: forms(`${ofAnyKind('s')}; {s} || «{s}¦{i}¦{n}¦{b}¦{t}¦{y}¦d1¦f1»; «concat¦concat_ws»({s}, {i}, {s}, k1);
    «lower¦lcase¦upper¦ucase¦trim¦ltrim¦rtrim¦strip_accents»({s}); «trim¦ltrim¦rtrim»({s}, {p}); {s}[{k}];
    «substring¦substr¦left¦right¦repeat»({s}, {k}); substring({s}, {k}, {k}); «lpad¦rpad»({s}, {k}::INTEGER, {p});
    «replace¦translate»({s}, {p}, {s}); split_part({s}, «','¦{p}», {k} % 3); chr(({i} % 1000)::INTEGER);
    regexp_extract({s}, '(a+)(b)?'«¦, 1¦, 2»); regexp_replace({s}, '«(a)|b¦^.¦(a*)»', '<>'«¦, 'g'¦, 'gi'»);
    regexp_replace({s}, '(a)(.)', '\\2\\1\\0'); «dayname¦monthname»(«{t}¦{y}»); strftime('%d', {y});
    strftime({t}, '«%Y-%m-%d %H:%M:%S.%f¦%a %A %b %B %-d %-m %y %j¦%I %-I %p %g %%¦%G %V %U %W %u %w¦%c|%x|%X|%T»')`),
  t: forms(`${ofAnyKind('t')}; «{t}¦{y}» «+¦-» {v}; {v} + {t}; {y} + {c}; date_add({t}, {v}); datetrunc('day', {y});
    date_trunc('«${UNITS}»', {t}); «CAST¦TRY_CAST»(«{y}¦{w}» AS TIMESTAMP); «epoch_ms¦make_timestamp»({i}::BIGINT);
    make_timestamp(2020 + {k}, {k}, 28 + {k}, {k}, 50 + {k}, 1.25 * {k}); time_bucket(INTERVAL «5 MINUTE¦1 WEEK», {t});
    «strptime¦try_strptime»({w}, '«%Y-%m-%d¦%d/%m/%Y¦%m/%d/%y %I:%M %p¦%b %d, %Y¦%Y%m%d¦%Y-%m-%dT%H:%M:%S.%fZ¦%c»')`),
  y: forms(`${ofAnyKind('y')}; {y} «+¦-» {k}::INTEGER; «CAST¦TRY_CAST»(«{t}¦{w}» AS DATE); last_day(«{t}¦{y}»);
    make_date(2020 + {k}, {k}, 25 + {k}); make_date({k}::INTEGER); time_bucket(INTERVAL 3 DAY, {y})`),
  v: forms(`INTERVAL ({k}) «YEAR¦QUARTER¦MONTH¦WEEK¦DAY¦HOUR¦MINUTE¦SECOND¦MILLISECOND¦MICROSECOND»; {v} «+¦-» {v};
    -({v}); {v} * {k}::BIGINT; {t} - {t}`),
  c: forms('{t}::TIME; make_time(abs({k}), 55 + {k}, 0.5)'),
};

/** Forms that C and JavaScript may round differently in the last place, so nothing is built on top of them. */
export const APPROXIMATE = forms(
  '«exp¦ln¦log¦log2¦log10¦cbrt¦sin¦cos¦tan¦asin¦acos¦atan¦sinh¦cosh¦tanh»({d}); «pow¦power¦atan2¦log»({d}, {d}); {d} «^¦**» {k}',
);

/** Fills a form's places with columns, literals and, to the given depth, other forms. */
export function filled(form: string, depth: number): fc.Arbitrary<string> {
  const pieces = form
    .split(/\{(\w)\}/)
    .map((piece, position) => (position % 2 ? ofKind(piece, depth) : fc.constant(piece)));
  return fc.tuple(...pieces).map((parts) => parts.join(''));
}

function ofKind(kind: string, depth: number): fc.Arbitrary<string> {
  const columns = kind in VALUES ? [`${kind}1`, `${kind}2`] : [];
  const literal = LITERALS[kind] ? [{ weight: 1, arbitrary: fc.constantFrom(...LITERALS[kind]) }] : [];
  const leaf = fc.oneof(...literal, ...columns.map((name) => ({ weight: 3, arbitrary: fc.constant(name) })));
  const choice =
    depth > 0 && EXACT[kind]
      ? fc.oneof(
          leaf,
          fc.constantFrom(...EXACT[kind]).chain((form) => filled(form, depth - 1)),
        )
      : leaf;
  return choice.map((sql) => `(${sql})`);
}

/** An interval or a time cannot be a result, so those are observed through other forms. */
export function observable(kind: string, form: string): string {
  return kind === 'v' ? `t1 + (${form})` : kind === 'c' ? `epoch(${form})` : form;
}
