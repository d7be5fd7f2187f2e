import { binaryInteger, escapedText, quotedString, textFloat, textInteger } from './literals.ts';
import type { Machine } from './machine.ts';
import type { PyValue } from './values.ts';

const HIGHEST_PROTOCOL = 5;

/** Gives the value to push, if any. */
type Operation = (machine: Machine) => PyValue | undefined;

/** For an instruction that pushes nothing. */
const effect =
  (act: (machine: Machine) => unknown): Operation =>
  (machine) => {
    act(machine);
    return undefined;
  };

/** Every instruction of protocols 0 to 5, by its byte. The names are those of Python's `pickletools`. */
const INSTRUCTIONS: Record<string, [code: number, Operation]> = {
  PROTO: [0x80, (m) => (m.input.byte() > HIGHEST_PROTOCOL ? m.outside('a protocol newer than 5') : undefined)],
  // Frames only group bytes for buffering.
  FRAME: [0x95, effect((m) => m.input.skip(8))],
  MARK: [0x28, effect((m) => m.stack.mark())],
  POP: [0x30, effect((m) => m.stack.discard())],
  POP_MARK: [0x31, effect((m) => m.stack.popMarked())],
  DUP: [0x32, (m) => m.stack.top()],

  NONE: [0x4e, () => null],
  NEWTRUE: [0x88, () => true],
  NEWFALSE: [0x89, () => false],
  INT: [0x49, (m) => textInteger(m.line())],
  LONG: [0x4c, (m) => textInteger(m.line())],
  BININT: [0x4a, (m) => m.input.unsigned(4) | 0],
  BININT1: [0x4b, (m) => m.input.byte()],
  BININT2: [0x4d, (m) => m.input.unsigned(2)],
  LONG1: [0x8a, (m) => binaryInteger(m.counted(1))],
  LONG4: [0x8b, (m) => binaryInteger(m.counted(4))],
  FLOAT: [0x46, (m) => textFloat(m.line())],
  BINFLOAT: [0x47, (m) => m.input.bytes.readDoubleBE(m.input.skip(8))],

  STRING: [0x53, (m) => quotedString(m.line())],
  BINSTRING: [0x54, (m) => m.text(4, 'latin1')],
  SHORT_BINSTRING: [0x55, (m) => m.text(1, 'latin1')],
  UNICODE: [0x56, (m) => escapedText(m.line())],
  BINUNICODE: [0x58, (m) => m.text(4)],
  SHORT_BINUNICODE: [0x8c, (m) => m.text(1)],
  BINUNICODE8: [0x8d, (m) => m.text(8)],
  BINBYTES: [0x42, (m) => m.counted(4)],
  SHORT_BINBYTES: [0x43, (m) => m.counted(1)],
  BINBYTES8: [0x8e, (m) => m.counted(8)],
  BYTEARRAY8: [0x96, (m) => m.counted(8)],

  EMPTY_LIST: [0x5d, (m) => m.container([])],
  EMPTY_TUPLE: [0x29, () => []],
  EMPTY_DICT: [0x7d, (m) => m.container(new Map())],
  EMPTY_SET: [0x8f, (m) => m.container(new Set())],
  LIST: [0x6c, (m) => m.stack.popMarked()],
  TUPLE: [0x74, (m) => m.stack.popMarked()],
  TUPLE1: [0x85, (m) => m.stack.popMany(1)],
  TUPLE2: [0x86, (m) => m.stack.popMany(2)],
  TUPLE3: [0x87, (m) => m.stack.popMany(3)],
  FROZENSET: [0x91, (m) => m.container(new Set(m.stack.popMarked()))],
  DICT: [
    0x64,
    effect((m) => {
      const items = m.stack.popMarked();
      m.stack.push(m.container(new Map()));
      m.stack.setItems(items);
    }),
  ],
  APPEND: [0x61, effect((m) => m.stack.append(m.stack.popMany(1)))],
  APPENDS: [0x65, effect((m) => m.stack.append(m.stack.popMarked()))],
  ADDITEMS: [0x90, effect((m) => m.stack.append(m.stack.popMarked()))],
  SETITEM: [0x73, effect((m) => m.stack.setItems(m.stack.popMany(2)))],
  SETITEMS: [0x75, effect((m) => m.stack.setItems(m.stack.popMarked()))],

  PUT: [0x70, effect((m) => m.stack.remember(Number(m.line())))],
  BINPUT: [0x71, effect((m) => m.stack.remember(m.input.byte()))],
  LONG_BINPUT: [0x72, effect((m) => m.stack.remember(m.input.unsigned(4)))],
  MEMOIZE: [0x94, effect((m) => m.stack.remember())],
  GET: [0x67, effect((m) => m.stack.recall(Number(m.line())))],
  BINGET: [0x68, effect((m) => m.stack.recall(m.input.byte()))],
  LONG_BINGET: [0x6a, effect((m) => m.stack.recall(m.input.unsigned(4)))],

  GLOBAL: [0x63, (m) => m.name([m.line('utf8'), m.line('utf8')])],
  STACK_GLOBAL: [0x93, (m) => m.name(m.stack.popMany(2))],
  REDUCE: [0x52, (m) => m.call(m.stack.popMany(2))],
  NEWOBJ: [0x81, (m) => m.call(m.stack.popMany(2))],
  NEWOBJ_EX: [0x92, (m) => m.call(m.stack.popMany(3))],
  INST: [0x69, (m) => m.call([m.name([m.line(), m.line()]), m.stack.popMarked()])],
  OBJ: [
    0x6f,
    (m) => {
      const [type, ...args] = m.stack.popMarked();
      return m.call([type, args]);
    },
  ],
  BUILD: [0x62, (m) => m.build()],

  PERSID: [0x50, (m) => m.outside('objects that are stored elsewhere')],
  BINPERSID: [0x51, (m) => m.outside('objects that are stored elsewhere')],
  NEXT_BUFFER: [0x97, (m) => m.outside('buffers that are stored elsewhere')],
  READONLY_BUFFER: [0x98, effect((m) => m.stack.top())],
  EXT1: [0x82, (m) => m.outside("a program's own registry of classes")],
  EXT2: [0x83, (m) => m.outside("a program's own registry of classes")],
  EXT4: [0x84, (m) => m.outside("a program's own registry of classes")],
};

export const OPERATIONS: (Operation | undefined)[] = new Array(256).fill(undefined);
for (const [code, operation] of Object.values(INSTRUCTIONS)) OPERATIONS[code] = operation;
