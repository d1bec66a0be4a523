import { constraintName, variableName } from '../../problem/problem.js';
import { calleeOf, MOST_ARGUMENTS } from '../graph/callee.js';
import { Order, type Graph, type Node } from '../graph/graph.js';
import { isStepwise, isUnary, Op, OPERATIONS } from '../graph/operations.js';
import { NodeValues } from '../graph/values.js';
import { interpret } from '../shapes/interpret.js';
import type { Program } from '../shapes/program.js';
import { differentiate, type Shape } from '../shapes/shape.js';
import { DATUM, INPUT, token } from '../shapes/tokens.as.js';
import type { ProblemData } from './compile.js';
import type { Expressions } from './rebuild.js';

const SHOWN_DIGITS = 6;

/** A value that fails comes first, then a first derivative, then a second. */
export function explainFailure(
  { graph, roots: functions }: Expressions,
  x: Float64Array,
  data: ProblemData,
): string | undefined {
  const { parameters = [], objectiveName, ignoredRows = [] } = data;
  const roots = [functions.objective, ...Array.from(functions.constraints)];
  for (const row of ignoredRows) roots[row + 1] = graph.constant(0);
  const explainer = new Explainer(graph, new NodeValues(graph, x, parameters), (j) => variableName(data, j));
  const objective = objectiveName === undefined ? 'the objective' : `objective '${objectiveName}'`;
  const label = (k: number) => (k === 0 ? objective : `constraint '${constraintName(data, k - 1)}'`);
  for (let k = 0; k < roots.length; k++) {
    const text = explainer.valueFailure(roots[k]);
    if (text) return `${label(k)}: ${text}`;
  }
  let second: string | undefined;
  for (let k = 0; k < roots.length; k++) {
    const failure = explainer.derivativeFailure(roots[k]);
    if (failure?.order === 1) return `${label(k)}: ${failure.text}`;
    if (failure) second ??= `${label(k)}: ${failure.text}`;
  }
  return second;
}

/** Finds the operation that makes a function, or one of its derivatives, not finite at a point. */
class Explainer {
  private readonly shapes = new Map<string, Shape>();
  private readonly visited: Uint8Array;

  constructor(
    private readonly graph: Graph,
    private readonly values: NodeValues,
    private readonly variableName: (index: number) => string,
  ) {
    this.visited = new Uint8Array(graph.size);
  }

  /** The innermost operation that makes the value not finite, if the value is not. */
  valueFailure(root: Node): string | undefined {
    const fails = (node: Node) => !Number.isFinite(this.values.of(node));
    if (!fails(root)) return undefined;
    let node = root;
    for (let cause: Node | undefined = root; cause !== undefined; cause = this.liveOperands(node).find(fails)) {
      node = cause;
    }
    return this.describe(node);
  }

  /** An operation without a finite first derivative, or else one without a finite second derivative. */
  derivativeFailure(root: Node): { order: 1 | 2; text: string } | undefined {
    const { graph, visited } = this;
    let second: Node | undefined;
    for (const pending = [root]; pending.length > 0;) {
      const node = pending.pop()!;
      if (node < 0 || visited[node] || graph.order[node] === Order.Fixed || isStepwise(graph.op[node])) continue;
      visited[node] = 1;
      const op: Op = graph.op[node];
      const operands = this.liveOperands(node);
      for (const operand of op === Op.Select ? operands.slice(1) : operands) pending.push(operand);
      if (op === Op.Sum || op === Op.Select || op === Op.Min || op === Op.Max) continue;
      const order = this.firstInfiniteOrder(op, operands);
      if (order === 1) return { order, text: `${this.describe(node)} has no finite derivative` };
      if (order === 2) second ??= node;
    }
    if (second === undefined) return undefined;
    return { order: 2, text: `${this.describe(second)} has no finite second derivative` };
  }

  /** Differentiates the one operation just as the compiler would. */
  private firstInfiniteOrder(op: Op, operands: Node[]): 1 | 2 | undefined {
    const tokens = [token(op, op === Op.IntegerPower ? this.values.of(operands.pop()!) : operands.length)];
    const inputs: number[] = [];
    const data = [1];
    for (const operand of operands) {
      const fixed = this.graph.orderOf(operand) === Order.Fixed;
      tokens.push(token(fixed ? DATUM : INPUT, (fixed ? data : inputs).push(this.values.of(operand)) - 1));
    }
    const key = tokens.join();
    if (!this.shapes.has(key)) this.shapes.set(key, differentiate(Int32Array.from(tokens), inputs.length, data.length));
    const shape = this.shapes.get(key)!;
    if (!isFiniteAt(shape, shape.gradient, inputs, data)) return 1;
    return isFiniteAt(shape, shape.hessian, inputs, data) ? undefined : 2;
  }

  /** The operands that the value depends on at this point. */
  private liveOperands(node: Node): Node[] {
    const { graph, values } = this;
    if (node < 0 || graph.op[node] <= Op.Parameter) return [];
    const op: Op = graph.op[node];
    const operands = [...graph.operands.items.subarray(graph.start[node], graph.start[node + 1])];
    const first = values.of(operands[0]);
    if (op === Op.Select) return [operands[0], operands[first === 0 ? 2 : 1]];
    if (op === Op.Min || op === Op.Max) return [operands[Object.is(first, values.of(node)) ? 0 : 1]];
    return operands;
  }

  private describe(node: Node): string {
    const shown = (operand: Node) => String(Number(this.values.of(operand).toPrecision(SHOWN_DIGITS)));
    if (node < 0) return `variable '${this.variableName(~node)}' is ${shown(node)}`;
    const { op, start, operands } = this.graph;
    if (op[node] <= Op.Parameter) return `a number in it is ${shown(node)}`;
    if (op[node] === Op.Sum || op[node] === Op.Select) return 'a sum overflows';
    if (op[node] === Op.Call) {
      const [id, ...values] = this.liveOperands(node);
      return `${calleeOf(this.values.of(id)).name}(${values.map(shown).join(', ')})`;
    }
    const { name } = OPERATIONS[op[node]];
    const a = shown(operands.items[start[node]]);
    if (isUnary(op[node])) return `${name}(${a})`;
    const b = shown(operands.items[start[node] + 1]);
    return /^\w/.test(name) ? `${name}(${a}, ${b})` : `${a} ${name} ${b}`;
  }
}

const IN_ORDER = Int32Array.from({ length: MOST_ARGUMENTS }, (_, k) => k);
/** The outputs of one operation all go to one slot. */
const ONE_SLOT = new Int32Array(MOST_ARGUMENTS ** 2);

function isFiniteAt(shape: Shape, program: Program, inputs: number[], data: number[]): boolean {
  const batch = { shape, count: 1, inputs: IN_ORDER, rows: ONE_SLOT, varying: [], common: Float64Array.from(data) };
  const out = new Float64Array(1);
  interpret({ batch, program, slots: ONE_SLOT, mode: 'plain' }, Float64Array.from(inputs), out, out, out);
  return Number.isFinite(out[0]);
}
