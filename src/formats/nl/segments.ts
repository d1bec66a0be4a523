import { quoted } from '../../quote.js';
import { Graph, type Node } from '../../model/graph/graph.js';
import { Op } from '../../model/graph/operations.js';
import { ExpressionReader, MISSING } from './expressions.js';
import type { Header } from './header.js';
import { PlainReader, SEGMENT_FIELDS } from './plain/reader.js';
import { END_OF_FILE, type Scanner } from './scanner.js';
import { readBounds, readSuffix, readVector, readWholes, type Bounds } from './tables.js';
import type { Suffix } from './types.js';

/** About the least that files take, text or binary. */
const BYTES_PER_NODE = 7;
const MOST_RESERVED_NODES = 2 ** 24;
const [LINEAR, DEFINED] = Array.from('JV', (letter) => letter.charCodeAt(0));

/** The constraints, or the objectives. Each has a segment for its nonlinear part and may have one for its linear part. */
class FunctionParts {
  readonly nonlinear: Int32Array;
  readonly linear: Int32Array;
  /** How often the linear parts list each variable. */
  readonly columnSizes: Int32Array;
  entries = 0;

  constructor(
    readonly what: string,
    count: number,
    variables: number,
  ) {
    this.nonlinear = new Int32Array(count).fill(MISSING);
    this.linear = new Int32Array(count).fill(MISSING);
    this.columnSizes = new Int32Array(variables);
  }
}

/** Everything after the header. The segments may come in any order, so only the end shows whether all are there. */
export class Segments {
  readonly graph: Graph;
  readonly suffixes: Suffix[] = [];
  /** Each complementary row, followed by ~j for its variable j. */
  readonly pairs: number[] = [];
  maximize = false;
  variableBounds: Bounds | undefined;
  constraintBounds: Bounds | undefined;
  start: Float64Array | undefined;
  startMultipliers: Float64Array | undefined;

  /** Here alone the format counts variables from 1. */
  private readonly addPair = (row: number, variable: number): void => {
    if (variable < 1 || variable > this.header.variables)
      throw this.scanner.error(`constraint ${row} complements variable ${variable}, which does not exist`);
    this.pairs.push(row, ~(variable - 1));
  };
  private readonly plain: PlainReader | undefined;
  private readonly expressions: ExpressionReader;
  private readonly constraints: FunctionParts;
  private readonly objectives: FunctionParts;
  /** The "k" segment has running totals, and "K" the sizes themselves. */
  private declaredColumns: { readonly counts: Int32Array; readonly cumulative: boolean } | undefined;

  constructor(
    private readonly scanner: Scanner,
    private readonly header: Header,
  ) {
    this.graph = new Graph(Math.min(Math.floor(scanner.bytes.length / BYTES_PER_NODE), MOST_RESERVED_NODES));
    this.plain = PlainReader.open(scanner, header, this.graph);
    this.expressions = new ExpressionReader(scanner, this.plain, this.graph, header);
    this.constraints = new FunctionParts('constraint', header.constraints, header.variables);
    this.objectives = new FunctionParts('objective', header.objectives, header.variables);
    for (let letter = this.nextLetter(); letter !== END_OF_FILE; letter = this.nextLetter()) this.readSegment(letter);
    this.checkComplete();
  }

  objectiveNode(): Node {
    return this.header.objectives > 0 ? this.whole(this.objectives, 0) : this.graph.constant(0);
  }

  constraintNodes(): Int32Array {
    return this.constraints.nonlinear.map((_, i) => this.whole(this.constraints, i));
  }

  /** A variable on which the "k" and "J" segments disagree, or -1. Hand-made files get "k" wrong, so it is no error. */
  miscountedVariable(): number {
    if (!this.declaredColumns) return -1;
    const { counts, cumulative } = this.declaredColumns;
    const { columnSizes } = this.constraints;
    for (let j = 0, before = 0; j < counts.length; j++) {
      if (counts[j] - before !== columnSizes[j]) return j;
      if (cumulative) before = counts[j];
    }
    return -1;
  }

  private whole({ nonlinear, linear }: FunctionParts, index: number): Node {
    return linear[index] === MISSING ? nonlinear[index] : this.plus(linear[index], nonlinear[index]);
  }

  private plus(a: Node, b: Node): Node {
    const { graph } = this;
    if (graph.isConstant(a) && graph.valueOf(a) === 0) return b;
    return graph.isConstant(b) && graph.valueOf(b) === 0 ? a : graph.binary(Op.Add, a, b);
  }

  /** Of the next segment that is left to the scanner. */
  private nextLetter(): number {
    const { plain, constraints } = this;
    if (plain) {
      const segments = plain.segments();
      const refused = this.takeSegments(segments);
      if (refused >= 0) plain.returnTo(refused);
      constraints.entries += plain.countColumns(constraints.columnSizes);
    }
    return this.scanner.letter();
  }

  /** Returns the start of a segment whose index is out of range or given twice, or -1. */
  private takeSegments(segments: Int32Array): number {
    const { linear, nonlinear } = this.constraints;
    const { defined } = this.expressions;
    const { variables } = this.header;
    for (let k = 0; k < segments.length; k += SEGMENT_FIELDS) {
      const nodes = segments[k] === DEFINED ? defined : segments[k] === LINEAR ? linear : nonlinear;
      const index = segments[k + 1] - (nodes === defined ? variables : 0);
      if (nodes[index] !== MISSING) return segments[k + 3];
      nodes[index] = segments[k + 2];
    }
    return -1;
  }

  private readSegment(letter: number): unknown {
    const { scanner, plain, header } = this;
    const segment = String.fromCharCode(letter);
    const once = (earlier: unknown) => {
      if (earlier) throw scanner.error(`a second "${segment}" segment`);
    };
    switch (segment) {
      case 'C':
        return this.readNonlinear(this.constraints);
      case 'O':
        return this.readNonlinear(this.objectives);
      case 'J':
        return this.readLinear(this.constraints);
      case 'G':
        return this.readLinear(this.objectives);
      case 'V':
        return this.readDefined();
      case 'S':
        return this.suffixes.push(readSuffix(scanner, header));
      case 'b':
        once(this.variableBounds);
        return (this.variableBounds = readBounds(scanner, plain, header.variables));
      case 'r':
        once(this.constraintBounds);
        return (this.constraintBounds = readBounds(scanner, plain, header.constraints, this.addPair));
      case 'x':
        once(this.start);
        return (this.start = readVector(scanner, plain, header.variables, 'variable'));
      case 'd':
        once(this.startMultipliers);
        return (this.startMultipliers = readVector(scanner, plain, header.constraints, 'constraint'));
      case 'k':
      case 'K':
        once(this.declaredColumns);
        return this.readColumnSizes(segment === 'k');
      case 'F':
        for (let skipped = 0; skipped < 3; skipped++) scanner.integer();
        throw scanner.error(`imported functions are not supported, and the file calls ${quoted(scanner.name())}`);
      case 'L':
        throw scanner.error('logical constraints are not supported');
      default:
        throw scanner.unexpected(letter, 'the letter of a segment');
    }
  }

  private readNonlinear(parts: FunctionParts): void {
    const { scanner } = this;
    const index = scanner.index(parts.nonlinear.length, parts.what);
    if (parts.nonlinear[index] !== MISSING) throw scanner.error(`${parts.what} ${index} is given twice`);
    if (parts === this.objectives) {
      const sense = scanner.integer();
      if (sense !== 0 && sense !== 1)
        throw scanner.error(`an objective has sense 0 (minimize) or 1 (maximize), not ${sense}`);
      if (index === 0) this.maximize = sense === 1;
    }
    scanner.endRecord();
    parts.nonlinear[index] = this.expressions.expression();
  }

  private readLinear(parts: FunctionParts): void {
    const { scanner } = this;
    const index = scanner.index(parts.linear.length, parts.what);
    if (parts.linear[index] !== MISSING)
      throw scanner.error(`the linear part of ${parts.what} ${index} is given twice`);
    const count = scanner.count();
    scanner.endRecord();
    parts.entries += count;
    parts.linear[index] = this.expressions.linearPart(count, parts.columnSizes);
  }

  private readDefined(): void {
    const { scanner, expressions, header } = this;
    const index = scanner.index(header.variables + header.definedVariables, 'defined variable');
    const own = index - header.variables;
    if (own < 0 || expressions.defined[own] !== MISSING) throw scanner.error(`variable ${index} exists already`);
    const count = scanner.count();
    // Which function uses it: a hint for evaluation that we do not need.
    scanner.integer();
    scanner.endRecord();
    expressions.defined[own] = this.plus(expressions.linearPart(count), expressions.expression());
    this.plain?.define(own, expressions.defined[own]);
  }

  /** They are not needed, but they show whether the J segments are as they were written. */
  private readColumnSizes(cumulative: boolean): void {
    const { scanner } = this;
    const count = scanner.integer();
    const expected = this.header.variables - 1;
    if (count !== expected) throw scanner.error(`the "k" segment must have ${expected} entries, not ${count}`);
    scanner.endRecord();
    this.declaredColumns = { counts: readWholes(scanner, this.plain, Math.max(count, 0)), cumulative };
  }

  private checkComplete(): void {
    const { header, constraints, objectives } = this;
    const fail = (cause: string) => this.scanner.error(`${cause}: the file is cut off or altered`);
    for (const { nonlinear, what } of [constraints, objectives]) {
      if (nonlinear.includes(MISSING)) throw fail(`${what} ${nonlinear.indexOf(MISSING)} is missing`);
    }
    if (header.variables > 0 && !this.variableBounds) throw fail('the bounds of the variables ("b") are missing');
    if (header.constraints > 0 && !this.constraintBounds) throw fail('the bounds of the constraints ("r") are missing');
    if (header.hasPairs && this.pairs.length === 0) throw fail('the complementarity constraints are missing');
    if (constraints.entries !== header.jacobianEntries) {
      throw fail(
        `the "J" segments have ${constraints.entries} entries, and the header declares ${header.jacobianEntries}`,
      );
    }
    if (objectives.entries !== header.gradientEntries) {
      throw fail(
        `the "G" segments have ${objectives.entries} entries, and the header declares ${header.gradientEntries}`,
      );
    }
  }
}
