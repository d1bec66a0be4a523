// What a node is, for the graph and for the WebAssembly that makes and reads nodes. This is also AssemblyScript.

/** What a node of an expression does. Truth is 1 and falsehood 0; a condition on an undefined value is NaN. */
export enum Op {
  Constant,
  Parameter,
  Sum,
  /** Data, a block, a join or a gather, as `Graph.shaped` tells. */
  Array,
  /** if, then, else */
  Select,
  /** A table or a user's function: a constant, which is its id, and then its arguments. */
  Call,

  // Two operands.
  Add,
  Subtract,
  Multiply,
  Divide,
  Power,
  /** What the graph makes of a power whose exponent is a small whole number. */
  IntegerPower,
  Atan2,
  Hypot,
  Min,
  Max,
  /** With the sign of the dividend, as JavaScript's `%`. */
  Remainder,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Equal,
  NotEqual,
  And,
  Or,
  /** To so many decimal places, halves away from zero. */
  RoundTo,
  TruncateTo,
  /** To so many significant digits. */
  Precision,

  // One operand.
  Not,
  Sign,
  Floor,
  Ceil,
  Round,
  Trunc,
  Negate,
  Abs,
  Sqrt,
  Cbrt,
  Exp,
  Expm1,
  Log,
  Log1p,
  Log2,
  Log10,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Sinh,
  Cosh,
  Tanh,
  Asinh,
  Acosh,
  Atanh,
  Erf,
  Sigmoid,
  Softplus,
}

export function isUnary(op: Op): boolean {
  return op >= Op.Not;
}

/** How a node depends on the variables. A fixed node may still depend on parameters. */
export enum Order {
  Fixed,
  Linear,
  Quadratic,
  Nonlinear,
}

/** A variable weighs more than an operation, since it adds a row to the Hessian of a term. */
export const VARIABLE_WEIGHT = 3;
export const HEAVIEST = 255;

/** Whole exponents up to this size become products. */
const SMALL_EXPONENT = 8;
/** Models repeat a few numbers very often, so the last constant with each of so many hashes is used again. */
export const RECENT_CONSTANTS = 128;
/** Large and odd, so that both small fractions and neighbouring whole numbers get different hashes. */
export const HASH_FACTOR = 1_000_003;

export function nodeWeight(order: Order, operandWeight: i32): i32 {
  return order === Order.Fixed ? 1 : operandWeight < HEAVIEST ? 1 + operandWeight : HEAVIEST;
}

/** What a power with a constant exponent becomes. */
export function powerOp(exponent: f64): Op {
  if (exponent === 0.5) return Op.Sqrt;
  return Math.abs(exponent) <= SMALL_EXPONENT && Math.floor(exponent) === exponent ? Op.IntegerPower : Op.Power;
}

export function unaryOrder(op: Op, order: Order): Order {
  return op === Op.Negate || order === Order.Fixed ? order : Order.Nonlinear;
}

export function binaryOrder(op: Op, left: Order, right: Order, isSquare: boolean): Order {
  if (op === Op.Add || op === Op.Subtract) return left > right ? left : right;
  if (op === Op.Multiply) return left + right < Order.Nonlinear ? left + right : Order.Nonlinear;
  if (right !== Order.Fixed) return Order.Nonlinear;
  if (op === Op.Divide || left === Order.Fixed) return left;
  return isSquare && left === Order.Linear ? Order.Quadratic : Order.Nonlinear;
}
