import { Op } from '../../graph/kinds.as';
import { DATUM, INPUT, token } from '../../shapes/tokens.as';
import { Expressions, NO_FACTOR, Triples } from './expressions.as';
import { Field, ShapeTable } from './shape-table.as';

/** Well above the largest term that the choice of intermediates leaves. */
const MOST_TOKENS = 512;
/** Room for the inputs of a chunk, and for its data, as a multiple of that for terms. */
const BLANKS_PER_TERM = 4;

/** The places in a group's record: its shape, its number of terms, and where their rows, inputs and data start. */
export enum Group {
  Shape,
  Terms,
  Rows,
  Inputs,
  Data,
  End,
}

/** Of a datum among the terms of a group. If any datum has a factor, they all count as varying with parameters. */
export enum Variation {
  None,
  Some,
  WithParameters,
}

/** Terms, one after another. A term's first datum is its scale. */
export class TermList {
  readonly rows: Ints;
  readonly inputs: Ints;
  readonly data: Numbers;
  /** Of the data. */
  readonly factors: Ints;

  constructor(host: Host, capacity: i32) {
    this.rows = host.ints(capacity);
    this.inputs = host.ints(BLANKS_PER_TERM * capacity + MOST_TOKENS);
    this.data = host.numbers(BLANKS_PER_TERM * capacity + MOST_TOKENS);
    this.factors = host.ints(BLANKS_PER_TERM * capacity + MOST_TOKENS);
  }
}

/** Sorts the terms of a chunk into groups of one shape. */
export class TermSorter {
  readonly shapes: ShapeTable;
  readonly groups: Ints;
  /** After its first term, a group has only the data that vary. */
  readonly sorted: TermList;
  /** The `Variation` of each datum of a group's first term. */
  readonly varies: Ints;

  private readonly added: TermList;
  private readonly groupOf: Ints;
  private readonly pending: Ints;
  private readonly tokens: Ints;
  private count: i32 = 0;
  private inputCount: i32 = 0;
  private dataCount: i32 = 0;
  private groupsEnd: i32 = 0;

  constructor(
    host: Host,
    private readonly graph: Expressions,
    private readonly products: Triples,
    private readonly capacity: i32,
  ) {
    this.shapes = new ShapeTable(host, capacity);
    this.groups = host.ints(Group.End * capacity);
    this.sorted = new TermList(host, capacity);
    this.varies = host.ints(BLANKS_PER_TERM * capacity + MOST_TOKENS);
    this.added = new TermList(host, capacity);
    this.groupOf = host.ints(capacity);
    this.pending = host.ints(MOST_TOKENS);
    this.tokens = host.ints(MOST_TOKENS);
  }

  hasRoom(): boolean {
    const blanks = BLANKS_PER_TERM * this.capacity;
    return this.count < this.capacity && this.inputCount < blanks && this.dataCount < blanks;
  }

  /** Adds scale * factor * term to a row. */
  add(row: i32, term: i32, scale: f64, factor: i32): void {
    this.added.data[this.dataCount] = scale;
    this.added.factors[this.dataCount] = factor;
    const shape = this.read(term);
    const records = this.shapes.records;
    let group = records[shape + Field.Group];
    if (group < 0) {
      group = this.groupsEnd;
      this.groupsEnd += Group.End;
      records[shape + Field.Group] = group;
      this.groups[group + Group.Shape] = shape;
      this.groups[group + Group.Terms] = 0;
    }
    this.groups[group + Group.Terms]++;
    this.added.rows[this.count] = row;
    this.groupOf[this.count++] = group;
  }

  /** Ends the chunk, and returns where the records of its groups end. They are in the order of their first terms. */
  sort(): i32 {
    const groups = this.groups;
    const records = this.shapes.records;
    const end = this.groupsEnd;
    for (let group = 0, rows = 0, inputs = 0, data = 0; group < end; group += Group.End) {
      const shape = groups[group + Group.Shape];
      const terms = groups[group + Group.Terms];
      groups[group + Group.Rows] = rows += terms;
      groups[group + Group.Inputs] = inputs += terms * records[shape + Field.Inputs];
      groups[group + Group.Data] = data += terms * records[shape + Field.Data];
      records[shape + Field.Group] = -1;
    }
    while (this.count > 0) this.moveLast();
    for (let group = 0; group < end; group += Group.End) {
      const width = records[groups[group + Group.Shape] + Field.Data];
      this.dropCommon(groups[group + Group.Data], groups[group + Group.Terms], width);
    }
    this.groupsEnd = 0;
    return end;
  }

  /** Appends the term's inputs and data, and returns its shape. */
  private read(term: i32): i32 {
    const graph = this.graph;
    const start = graph.start;
    const operands = graph.operands;
    const pending = this.pending;
    const tokens = this.tokens;
    const inputs = this.added.inputs;
    const firstInput = this.inputCount;
    let tokenCount = 0;
    let inputCount = 0;
    let dataCount = 1;
    pending[0] = term;
    for (let depth = 1; depth > 0;) {
      const node = pending[--depth];
      if (graph.isFixed(node)) {
        this.setDatum(this.dataCount + dataCount, node);
        tokens[tokenCount++] = token(DATUM, dataCount++);
      } else if (node < 0 || (tokenCount > 0 && graph.intermediateOf(node) >= 0)) {
        const input = node < 0 ? ~node : graph.variables + graph.intermediateOf(node);
        inputs[firstInput + inputCount] = input;
        let i = 0;
        while (inputs[firstInput + i] !== input) i++;
        if (i === inputCount) inputCount++;
        tokens[tokenCount++] = token(INPUT, i);
      } else if (graph.op[node] === Op.IntegerPower) {
        tokens[tokenCount++] = token(Op.IntegerPower, <i32>graph.valueOf(operands[start[node] + 1]));
        pending[depth++] = operands[start[node]];
      } else {
        const first = start[node];
        const end = start[node + 1];
        tokens[tokenCount++] = token(graph.op[node], end - first);
        for (let k = end - 1; k >= first; k--) pending[depth++] = operands[k];
      }
    }
    this.inputCount += inputCount;
    this.dataCount += dataCount;
    return this.shapes.find(tokens, tokenCount, inputCount, dataCount);
  }

  private setDatum(at: i32, fixed: i32): void {
    const isConstant = this.graph.isConstant(fixed);
    this.added.data[at] = isConstant ? this.graph.valueOf(fixed) : 1;
    this.added.factors[at] = isConstant ? NO_FACTOR : this.products.push(NO_FACTOR, fixed, 0);
  }

  /** Groups fill from their ends, so that their records are left with their starts. */
  private moveLast(): void {
    const groups = this.groups;
    const added = this.added;
    const sorted = this.sorted;
    const group = this.groupOf[--this.count];
    const shape = groups[group + Group.Shape];
    sorted.rows[--groups[group + Group.Rows]] = added.rows[this.count];

    const inputs = this.shapes.records[shape + Field.Inputs];
    let from = (this.inputCount -= inputs);
    let to = (groups[group + Group.Inputs] -= inputs);
    for (let i = 0; i < inputs; i++) sorted.inputs[to + i] = added.inputs[from + i];

    const data = this.shapes.records[shape + Field.Data];
    from = this.dataCount -= data;
    to = groups[group + Group.Data] -= data;
    for (let d = 0; d < data; d++) {
      sorted.data[to + d] = added.data[from + d];
      sorted.factors[to + d] = added.factors[from + d];
    }
  }

  private dropCommon(first: i32, terms: i32, width: i32): void {
    const data = this.sorted.data;
    const varies = this.varies;
    const end = first + terms * width;
    let hasFactor = false;
    if (this.products.length > 0) for (let k = first; k < end; k++) if (this.sorted.factors[k] >= 0) hasFactor = true;
    for (let d = first; d < first + width; d++) {
      let k = d + width;
      while (k < end && data[k] === data[d]) k += width;
      varies[d] = hasFactor ? Variation.WithParameters : k < end ? Variation.Some : Variation.None;
    }
    for (let at = first + width, to = at; at < end; at += width) {
      for (let d = 0; d < width; d++) if (varies[first + d] !== Variation.None) data[to++] = data[at + d];
    }
  }
}
