/**
 * Makes the nodes that `Graph` would, from a stack of operands, for the host to append to its graph. It folds nothing:
 * an operation that `Graph` would fold is refused. So here a node of fixed order is always a constant.
 */
import {
  binaryOrder,
  HASH_FACTOR,
  isUnary,
  nodeWeight,
  Op,
  Order,
  powerOp,
  RECENT_CONSTANTS,
  unaryOrder,
  VARIABLE_WEIGHT,
} from '../../../model/graph/kinds.as';
import {
  DEFINED,
  NODE_ENDS,
  NODE_OPERANDS,
  NODE_OPS,
  NODE_ORDERS,
  NODE_WEIGHTS,
  REACHED,
  REALS,
  STACK,
} from './layout.as';

/** An operand on the stack, and a defined variable: the node, then a byte each for its order and its weight. */
const ENTRY_BYTES = 8;
const ORDER = 4;
const WEIGHT = 5;
/** By hash, the last new node that is a constant. */
const RECENT = memory.data(4 * RECENT_CONSTANTS);

// The sizes of the host's graph, and what has been added.
let firstNode = 0;
let firstOperand = 0;
let firstNumber = 0;
let nodes = 0;
let operands = 0;
let numbers = 0;
let top: usize = STACK;

/** The host calls this before each function that makes nodes. */
export function extend(graphNodes: i32, graphOperands: i32, graphNumbers: i32): void {
  firstNode = graphNodes;
  firstOperand = graphOperands;
  firstNumber = graphNumbers;
  nodes = operands = numbers = 0;
  top = STACK;
  memory.fill(RECENT, 0xff, 4 * RECENT_CONSTANTS);
  keepNodes();
}

/** Tells the host to take the nodes so far. Those made after the last call are dropped. */
export function keepNodes(): void {
  store<i32>(REACHED, nodes, 4);
  store<i32>(REACHED, operands, 8);
  store<i32>(REACHED, numbers, 12);
}

export function stackSize(): i32 {
  return <i32>((top - STACK) / ENTRY_BYTES);
}

export function pop(): i32 {
  return load<i32>((top -= ENTRY_BYTES));
}

export function pushVariable(index: i32): void {
  push(~index, Order.Linear, VARIABLE_WEIGHT);
}

export function pushConstant(value: f64): void {
  const place = RECENT + 4 * <usize>((<i64>(value * HASH_FACTOR)) & (RECENT_CONSTANTS - 1));
  const recent = load<i32>(place);
  if (recent >= 0 && valueOf(recent) === value) return push(recent, Order.Fixed, 1);
  store<i32>(place, firstNode + nodes);
  store<i32>(4 * operands++, firstNumber + numbers, NODE_OPERANDS);
  store<f64>(8 * numbers++, value === 0 ? 0 : value, REALS);
  close(Op.Constant, Order.Fixed, 0);
}

/** Notes a defined variable. No node weighs 0, so that weight stands for one that is not yet defined. */
export function define(index: i32, node: i32, order: i32, weight: i32): void {
  write(DEFINED + ENTRY_BYTES * index, node, order, weight);
}

export function isDefined(index: i32): boolean {
  return load<u8>(DEFINED + ENTRY_BYTES * index, WEIGHT) > 0;
}

/** Makes the operand on top of the stack a defined variable, and leaves it there. */
export function defineAsTop(index: i32): void {
  store<i64>(DEFINED + ENTRY_BYTES * index, load<i64>(top - ENTRY_BYTES));
}

/** Refuses one that is not yet defined, and a fixed one, whose value only the host may know. */
export function pushDefined(index: i32): boolean {
  const entry: usize = DEFINED + ENTRY_BYTES * index;
  store<i64>(top, load<i64>(entry));
  top += ENTRY_BYTES;
  return orderAt(entry) !== Order.Fixed;
}

/** Replaces the `count` operands on top of the stack by the operation on them. False if it is refused. */
export function apply(op: Op, count: i32): boolean {
  if (op === Op.Sum) return sum(count);
  const last = top - ENTRY_BYTES;
  const right = orderAt(last);
  if (isUnary(op)) return right !== Order.Fixed && make(op, unaryOrder(op, right), 1);
  const left = orderAt(last - ENTRY_BYTES);
  let exponent: f64 = 0;
  if (right === Order.Fixed) {
    if (left === Order.Fixed) return false;
    if (op === Op.Power) {
      exponent = valueOf(load<i32>(last));
      if (exponent === 0 || exponent === 1) return false;
      op = powerOp(exponent);
      if (op === Op.Sqrt) {
        pop();
        return make(op, unaryOrder(op, left), 1);
      }
    }
  }
  return make(op, binaryOrder(op, left, right, exponent === 2), 2);
}

/** Adds the two operands on top of the stack, leaving out a zero. */
export function plus(): boolean {
  const last = top - ENTRY_BYTES;
  if (isZero(last - ENTRY_BYTES)) store<i64>(last - ENTRY_BYTES, load<i64>(last));
  else if (!isZero(last)) return apply(Op.Add, 2);
  top = last;
  return true;
}

function sum(count: i32): boolean {
  if (count === 0) pushConstant(0);
  if (count <= 1) return true;
  let order: Order = Order.Fixed;
  for (let entry = top - ENTRY_BYTES * count; entry < top; entry += ENTRY_BYTES) order = max(order, orderAt(entry));
  return order !== Order.Fixed && make(Op.Sum, order, count);
}

function make(op: Op, order: Order, count: i32): boolean {
  const end = top;
  top -= ENTRY_BYTES * count;
  let weight = 0;
  for (let entry = top; entry < end; entry += ENTRY_BYTES) {
    store<i32>(4 * operands++, load<i32>(entry), NODE_OPERANDS);
    weight += load<u8>(entry, WEIGHT);
  }
  close(op, order, weight);
  return true;
}

function close(op: Op, order: Order, operandWeight: i32): void {
  const weight = nodeWeight(order, operandWeight);
  store<u8>(nodes, op, NODE_OPS);
  store<u8>(nodes, order, NODE_ORDERS);
  store<u8>(nodes, weight, NODE_WEIGHTS);
  store<i32>(4 * nodes, firstOperand + operands, NODE_ENDS);
  push(firstNode + nodes++, order, weight);
}

function push(node: i32, order: i32, weight: i32): void {
  write(top, node, order, weight);
  top += ENTRY_BYTES;
}

function write(entry: usize, node: i32, order: i32, weight: i32): void {
  store<i32>(entry, node);
  store<u8>(entry, order, ORDER);
  store<u8>(entry, weight, WEIGHT);
}

function orderAt(entry: usize): Order {
  return load<u8>(entry, ORDER);
}

function isZero(entry: usize): boolean {
  return orderAt(entry) === Order.Fixed && valueOf(load<i32>(entry)) === 0;
}

/** Of a new constant, whose one operand is its place among the numbers. */
function valueOf(node: i32): f64 {
  const operand = load<i32>(4 * (node - firstNode), NODE_ENDS) - 1 - firstOperand;
  return load<f64>(8 * (load<i32>(4 * operand, NODE_OPERANDS) - firstNumber), REALS);
}
