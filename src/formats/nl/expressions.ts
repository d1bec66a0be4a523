import type { Graph, Node } from '../../model/graph/graph.js';
import { Op } from '../../model/graph/operations.js';
import { IntList } from '../../model/lists.js';
import type { Header } from './header.js';
import { COUNTED, OPCODES, PIECEWISE_LINEAR, REFUSED_OPCODES } from './opcodes.js';
import type { PlainReader } from './plain/reader.js';
import type { Scanner } from './scanner.js';

const [OPERATOR, VARIABLE, REAL, SHORT, LONG, CALL] = Array.from('ovnslf', (letter) => letter.charCodeAt(0));
/** Fewer operands or terms are not worth a call of the plain reader. */
const FEWEST_IN_BULK = 8;

/** No node has this handle: it would be a variable far beyond the limit. */
export const MISSING: Node = -(2 ** 30);

/** Reads expressions in prefix form into a graph, on stacks of its own, so that any depth will do. */
export class ExpressionReader {
  /** The defined variables, which are numbered after the variables. */
  readonly defined: Int32Array;
  private readonly operands = new IntList();
  /** Triples for the operators that await operands: the code, and where their operands start and end. */
  private readonly waiting = new IntList();

  constructor(
    private readonly scanner: Scanner,
    private readonly plain: PlainReader | undefined,
    private readonly graph: Graph,
    private readonly header: Header,
  ) {
    this.defined = new Int32Array(header.definedVariables).fill(MISSING);
  }

  expression(): Node {
    const { scanner, plain, operands, waiting } = this;
    for (;;) {
      const lacking = waiting.length > 0 ? waiting.items[waiting.length - 1] - operands.length : 0;
      if (lacking < FEWEST_IN_BULK || !plain?.expressions(lacking, operands)) {
        const letter = scanner.letter();
        if (letter === OPERATOR) this.operator();
        else operands.push(this.leaf(letter));
      }
      while (waiting.length > 0 && waiting.items[waiting.length - 1] === operands.length) this.reduce();
      if (waiting.length === 0) return operands.pop();
    }
  }

  /** `count` records of a variable and its coefficient. `columnSizes` counts how often each variable is listed. */
  linearPart(count: number, columnSizes?: Int32Array): Node {
    const { scanner, plain, graph, operands } = this;
    for (let k = 0; k < count; k++) {
      if (plain && columnSizes && count - k >= FEWEST_IN_BULK) k += plain.linearTerms(count - k, operands, columnSizes);
      if (k === count) break;
      const variable = columnSizes ? graph.variable(scanner.index(columnSizes.length, 'variable')) : this.reference();
      if (columnSizes) columnSizes[~variable]++;
      const coefficient = scanner.finite('a coefficient');
      scanner.endRecord();
      if (coefficient === 1) operands.push(variable);
      else if (coefficient !== 0) operands.push(graph.binary(Op.Multiply, graph.constant(coefficient), variable));
    }
    const sum = graph.sum(operands.items, 0, operands.length);
    operands.length = 0;
    return sum;
  }

  private operator(): void {
    const { scanner, operands, waiting } = this;
    const code = scanner.integer();
    if (code === PIECEWISE_LINEAR) return operands.push(this.piecewiseLinear());
    const opcode = OPCODES[code];
    if (!opcode) {
      const name = REFUSED_OPCODES[code];
      throw scanner.error(name ? `the logical operator "${name}" is not supported` : `there is no operator ${code}`);
    }
    scanner.endRecord();
    let { arity } = opcode;
    if (arity === COUNTED) {
      arity = scanner.count();
      if (arity === 0) throw scanner.error('an operator has no operands');
      scanner.endRecord();
    }
    waiting.push(code);
    waiting.push(operands.length);
    waiting.push(operands.length + arity);
  }

  private reduce(): void {
    const { graph, operands, waiting } = this;
    const end = waiting.pop();
    const first = waiting.pop();
    const { arity, op, build } = OPCODES[waiting.pop()]!;
    const { items } = operands;
    if (build) items[first] = build(graph, items, first, end);
    else
      items[first] = arity === 1 ? graph.unary(op!, items[first]) : graph.binary(op!, items[first], items[first + 1]);
    operands.length = first + 1;
  }

  private leaf(letter: number): Node {
    const node = letter === VARIABLE ? this.reference() : this.graph.constant(this.number(letter, 'an expression'));
    this.scanner.endRecord();
    return node;
  }

  private number(letter: number, expected: string): number {
    const { scanner } = this;
    if (letter === REAL) return scanner.real();
    if (letter === SHORT) return scanner.short();
    if (letter === LONG) return scanner.integer();
    throw letter === CALL
      ? scanner.error('imported functions are not supported')
      : scanner.unexpected(letter, expected);
  }

  private reference(): Node {
    const { variables, definedVariables } = this.header;
    const index = this.scanner.index(variables + definedVariables, 'variable');
    if (index < variables) return this.graph.variable(index);
    const node = this.defined[index - variables];
    if (node === MISSING) throw this.scanner.error(`defined variable ${index} is used before its V segment`);
    return node;
  }

  /** Slopes and breakpoints in turn, then the variable. */
  private piecewiseLinear(): Node {
    const { scanner } = this;
    scanner.endRecord();
    const pieces = scanner.count();
    if (pieces === 0) throw scanner.error('a piecewise-linear term has no slopes');
    scanner.endRecord();
    const slopes: number[] = [];
    const breakpoints: number[] = [];
    while (slopes.length < pieces) {
      const list = slopes.length > breakpoints.length ? breakpoints : slopes;
      list.push(this.number(scanner.letter(), 'a slope or a breakpoint'));
      if (breakpoints.at(-2)! > breakpoints.at(-1)!) throw scanner.error('the breakpoints do not ascend');
      scanner.endRecord();
    }
    return this.graph.piecewiseLinear(this.leaf(scanner.letter()), slopes, breakpoints);
  }
}
