import { buffers, copyRow, type Node, rowList } from './node.ts';
import { compareRow } from './order.ts';
import type { CallNode } from './tree.ts';

/** An operation that sees nulls, or that runs an argument only on the rows that need it. */
interface Form {
  fits(call: CallNode): boolean;
  compile(args: Node[], call: CallNode): Node;
}

const allOfResultType = ({ args, type }: CallNode) => args.length > 0 && args.every((arg) => arg.type === type);
const comparesAlike = ({ args, type }: CallNode) =>
  type === 'boolean' && args.length > 1 && args.every((arg) => arg.type === args[0].type);

/** Arguments: condition, result, condition, result, …, otherwise. */
const caseForm: Form = {
  fits: ({ args, type }) =>
    args.length % 2 === 1 &&
    args.every((arg, at) => arg.type === (at % 2 || at === args.length - 1 ? type : 'boolean')),
  compile(args, { type }) {
    const out = buffers(type);
    const [open, taken] = [rowList(), rowList()];
    const take = (result: Node, rows: Uint16Array, count: number) => {
      if (count > 0) result.run(rows, count);
      for (let at = 0; at < count; at++) copyRow(result, out, rows[at]);
    };
    return {
      ...out,
      run(rows, count) {
        let undecided = rows;
        let left = count;
        for (let branch = 0; branch + 1 < args.length && left > 0; branch += 2) {
          const condition = args[branch];
          const holds = condition.values as Float64Array;
          condition.run(undecided, left);
          let hits = 0;
          let misses = 0;
          for (let at = 0; at < left; at++) {
            const row = undecided[at];
            if (!condition.nulls[row] && holds[row] === 1) taken[hits++] = row;
            else open[misses++] = row;
          }
          take(args[branch + 1], taken, hits);
          undecided = open;
          left = misses;
        }
        take(args[args.length - 1], undecided, left);
      },
    };
  },
};

/** Runs each argument on the rows that earlier ones left open. `settles` takes in a row and says if it is decided. */
function inTurn(
  args: Node[],
  out: Omit<Node, 'run'>,
  settles: (arg: Node, row: number, first: boolean) => boolean,
): Node {
  const open = rowList();
  return {
    ...out,
    run(rows, count) {
      let undecided = rows;
      let left = count;
      for (let turn = 0; turn < args.length && left > 0; turn++) {
        args[turn].run(undecided, left);
        let kept = 0;
        for (let at = 0; at < left; at++) {
          if (!settles(args[turn], undecided[at], turn === 0)) open[kept++] = undecided[at];
        }
        undecided = open;
        left = kept;
      }
    },
  };
}

const coalesce: Form = {
  fits: allOfResultType,
  compile(args, { type }) {
    const out = buffers(type);
    return inTurn(args, out, (arg, row) => {
      copyRow(arg, out, row);
      return !arg.nulls[row];
    });
  },
};

/** Three-valued AND or OR, which one argument equal to `decisive` settles. */
function connective(decisive: 0 | 1): Form {
  return {
    fits: (call) => call.type === 'boolean' && allOfResultType(call),
    compile(args) {
      const out = buffers('boolean');
      return inTurn(args, out, (arg, row, first) => {
        const settled = !arg.nulls[row] && (arg.values as Float64Array)[row] === decisive;
        if (first || settled || arg.nulls[row]) copyRow(arg, out, row);
        return settled;
      });
    },
  };
}

/** The greatest or least argument that is not null. */
function extreme(direction: 1 | -1): Form {
  return {
    fits: allOfResultType,
    compile(args, { type }) {
      const out = buffers(type);
      return inTurn(args, out, (arg, row, first) => {
        if (first || out.nulls[row]) copyRow(arg, out, row);
        else if (!arg.nulls[row] && compareRow(arg.values, out.values, row) * direction > 0) copyRow(arg, out, row);
        return false;
      });
    },
  };
}

/** A test of each row once `args` have run: 1, 0, or -1 for null. */
function predicate(args: Node[], test: (row: number) => number): Node {
  const { values, nulls } = buffers('boolean');
  return {
    values,
    nulls,
    run(rows, count) {
      for (const arg of args) arg.run(rows, count);
      for (let at = 0; at < count; at++) {
        const answer = test(rows[at]);
        values[rows[at]] = answer;
        nulls[rows[at]] = answer < 0 ? 1 : 0;
      }
    },
  };
}

const isNull: Form = {
  fits: ({ args, type }) => type === 'boolean' && args.length === 1,
  compile: (args) => predicate(args, (row) => args[0].nulls[row]),
};

/** IS NOT DISTINCT FROM. */
const same: Form = {
  fits: (call) => comparesAlike(call) && call.args.length === 2,
  compile: ([a, b]) =>
    predicate([a, b], (row) =>
      a.nulls[row] || b.nulls[row] ? a.nulls[row] & b.nulls[row] : Number(compareRow(a.values, b.values, row) === 0),
    ),
};

/** Arguments: the value, then the list. */
const inList: Form = {
  fits: comparesAlike,
  compile: (args) =>
    predicate(args, (row) => {
      const value = args[0];
      if (value.nulls[row]) return -1;
      let answer = 0;
      for (let at = 1; at < args.length; at++) {
        if (args[at].nulls[row]) answer = -1;
        else if (compareRow(value.values, args[at].values, row) === 0) return 1;
      }
      return answer;
    }),
};

export const FORMS: ReadonlyMap<string, Form> = new Map([
  ['case', caseForm],
  ['coalesce', coalesce],
  ['and', connective(0)],
  ['or', connective(1)],
  ['greatest', extreme(1)],
  ['least', extreme(-1)],
  ['is_null', isNull],
  ['same', same],
  ['in', inList],
]);
