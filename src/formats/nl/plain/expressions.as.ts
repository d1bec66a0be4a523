/** Expressions, linear parts and the segments made of them. Whatever cannot be read whole is left unread. */
import { isUnary, Op } from '../../../model/graph/kinds.as';
import { COLUMNS, INTEGERS, OPCODE_LIMIT, OPERATIONS, REACHED } from './layout.as';
import {
  apply,
  defineAsTop,
  isDefined,
  keepNodes,
  plus,
  pop,
  pushConstant,
  pushDefined,
  pushVariable,
  stackSize,
} from './nodes.as';
import {
  endRecord,
  position,
  readGap,
  readLastWhole,
  readLetter,
  readNextReal,
  readReal,
  readWhole,
  seek,
} from './text.as';

const CAPITAL_C: u32 = 67;
const CAPITAL_J: u32 = 74;
const CAPITAL_V: u32 = 86;
const SMALL_N: u32 = 110;
const SMALL_O: u32 = 111;
const SMALL_V: u32 = 118;

/** The host may try again at every level of an expression that is refused, so this also bounds the work that is lost. */
const DEEPEST = 64;
/** For each operator that awaits operands: its operation, their number, and how many the one around it lacks. */
const WAITING_BYTES = 12;
const WAITING = memory.data(WAITING_BYTES * DEEPEST);

let variables: u32 = 0;
let definedVariables: u32 = 0;
let columns = 0;

export function setSizes(variableCount: u32, definedCount: u32): void {
  variables = variableCount;
  definedVariables = definedCount;
}

/** Reads up to `most` expressions. Returns their number, and leaves their nodes in INTEGERS. */
export function expressions(at: usize, most: i32): i32 {
  let count = 0;
  for (begin(at); count < most && readExpression(); keep()) store<i32>(4 * count++, pop(), INTEGERS);
  return count;
}

/** The same for the terms of a function's linear part. A zero term leaves no node, but COLUMNS has every variable. */
export function linearTerms(at: usize, most: i32): i32 {
  let count = 0;
  for (begin(at); columns < most && readTerm(true); keep()) {
    if (stackSize() > 0) store<i32>(4 * count++, pop(), INTEGERS);
  }
  return count;
}

/**
 * Reads "C", "J" and "V" segments, and returns their number. INTEGERS gets four for each: its letter, its index, its node
 * and where it starts. The host checks the index of a constraint.
 */
export function segments(at: usize): i32 {
  let count = 0;
  for (begin(at); ; keep(), at = position()) {
    const letter = readLetter();
    const index = readWhole();
    if (index < 0 || !readSegment(letter, index)) break;
    const record: usize = INTEGERS + 16 * count++;
    store<i32>(record, letter);
    store<i32>(record, index, 4);
    store<i32>(record, pop(), 8);
    store<usize>(record, at, 12);
  }
  return count;
}

function begin(at: usize): void {
  seek(at);
  columns = 0;
  keep();
}

function keep(): void {
  store<usize>(REACHED, position());
  store<i32>(REACHED, columns, 16);
  keepNodes();
}

// Each of the functions below pushes a node, or else returns false.

function readSegment(letter: u32, index: i32): boolean {
  if (letter === CAPITAL_C) return endRecord() && readExpression();
  if (letter === CAPITAL_J) return readGap() && readLinear(readLastWhole(), true);
  const own = index - variables;
  if (letter !== CAPITAL_V || <u32>own >= definedVariables || isDefined(own) || !readGap()) return false;
  const terms = readWhole();
  if (!readGap() || readLastWhole() < 0 || !readLinear(terms, false) || !readExpression() || !plus()) return false;
  defineAsTop(own);
  return true;
}

function readLinear(terms: i32, ofFunction: boolean): boolean {
  const first = stackSize();
  for (let k = 0; k < terms; k++) if (!readTerm(ofFunction)) return false;
  return terms >= 0 && apply(Op.Sum, stackSize() - first);
}

/** Pushes nothing for a coefficient of zero. The term of a defined variable may name another. */
function readTerm(ofFunction: boolean): boolean {
  const index = readWhole();
  const coefficient = readNextReal();
  if (isNaN(coefficient) || !endRecord()) return false;
  if (ofFunction) {
    if (<u32>index >= variables) return false;
    store<i32>(4 * columns++, index, COLUMNS);
  }
  const isScaled = coefficient !== 0 && coefficient !== 1;
  if (isScaled) pushConstant(coefficient);
  if (!pushReference(index)) return false;
  if (coefficient === 0) pop();
  return !isScaled || apply(Op.Multiply, 2);
}

function readExpression(): boolean {
  let waiting = WAITING;
  // How many operands the innermost operator still lacks. The expression itself counts as one.
  let lacking = 1;
  while (lacking > 0) {
    const letter = readLetter();
    if (letter === SMALL_O) {
      const code = readLastWhole();
      const op: Op = <u32>code < <u32>OPCODE_LIMIT ? load<u8>(code, OPERATIONS) : 0;
      if (op === 0 || waiting === WAITING + WAITING_BYTES * DEEPEST) return false;
      const count = op === Op.Sum ? readLastWhole() : isUnary(op) ? 1 : 2;
      if (count <= 0) return false;
      store<i32>(waiting, op);
      store<i32>(waiting, count, 4);
      store<i32>(waiting, lacking, 8);
      waiting += WAITING_BYTES;
      lacking = count;
      continue;
    }
    if (letter === SMALL_N) {
      const value = readReal();
      if (isNaN(value) || !endRecord()) return false;
      pushConstant(value);
    } else if (letter !== SMALL_V || !pushReference(readLastWhole())) return false;
    while (--lacking === 0 && waiting > WAITING) {
      waiting -= WAITING_BYTES;
      if (!apply(load<i32>(waiting), load<i32>(waiting, 4))) return false;
      lacking = load<i32>(waiting, 8);
    }
  }
  return true;
}

function pushReference(index: u32): boolean {
  if (index >= variables) return index - variables < definedVariables && pushDefined(index - variables);
  pushVariable(index);
  return true;
}
