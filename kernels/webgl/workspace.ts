import type { CgVectors, Combination, Limits, Pattern, Precision, State, Status, Stop } from '../backend.js';
import type { Sum, Traffic, Vector, Workspace } from '../backend.js';
import { MOST_SUBMITTED_BYTES } from '../drivers.js';
import type { Context } from './context.js';
import type { Arguments, KernelName, Kernels } from './gpu-kernels.js';
import * as layout from './layout.js';
import { Memory, type GlMatrix, type GlVector } from './memory.js';
import { readBack } from './readback.js';
import type { Words } from './sources/language.js';
import { Texture } from './texture.js';

/** The terms that one fragment of a dot product adds. */
const TERMS_A_PART = 64;

/** The sums of the seam, and those that `turn` leaves for `advance`. */
type SumName = Sum | 'pp' | 'pNp' | 'xNp' | 'xNx';
type Addends = readonly [a: Words, u: Texture, b: Words, v: Texture];

interface GlState extends State {
  readonly fields: GlVector;
  /** Each sum in parts, and before those the longer lists of parts that were folded into them. */
  readonly sums: Partial<Record<SumName, { readonly terms: number; readonly levels: GlVector[] }>>;
}

/**
 * The gpu.js back end. A draw has one output and its fragments cannot share a sum, so a step takes a draw for its
 * scalars, one for each vector that it writes, and one for each dot product.
 */
export class GlWorkspace implements Workspace {
  readonly backend = 'webgl';
  private readonly memory: Memory;
  private readonly knownErrors: number;
  private queuedBytes = 0;

  constructor(
    private readonly context: Context,
    private readonly kernels: Kernels,
    readonly precision: Precision,
    private readonly traffic: Traffic,
  ) {
    this.memory = new Memory(context, kernels.words, traffic);
    this.knownErrors = context.collectErrors();
  }

  vector(length: number): GlVector {
    return this.memory.vector(length);
  }

  matrix(pattern: Pattern): GlMatrix {
    return this.memory.matrix(pattern);
  }

  state(): GlState {
    return { kind: 'state', fields: this.vector(layout.FIELD_COUNT), sums: {} };
  }

  free(item: GlVector | GlMatrix): void {
    this.memory.free(item);
  }

  write(target: GlVector | GlMatrix, fill: (values: Float64Array) => void): void {
    this.memory.write(target, fill);
  }

  begin(state: GlState, limits: Limits): void {
    this.write(state.fields, (fields) => {
      fields.fill(0);
      fields[layout.TARGET] = limits.target;
      fields[layout.FLATNESS] = limits.flatness;
      fields[layout.RADIUS_SQUARED] = limits.radiusSquared;
      fields[layout.MAX_ITERATIONS] = limits.maxIterations;
    });
  }

  combine(state: GlState, { out, products = [], factor = 1, addends = [], sum }: Combination): void {
    if (products.length === 0) this.draw(out, 'vectorSum', at(state.fields), at(out), ...asAddends(state, addends));
    products.forEach(([matrix, x], k) => {
      this.multiply(state, out, factor, matrix as GlMatrix, x, asAddends(state, k === 0 ? addends : [[1, out]]));
    });
    if (sum) this.dot(state, sum[0], out, sum[1]);
  }

  turn(state: GlState, { x, r, z, p, norm }: CgVectors): void {
    const { fields } = state;
    const product = partsOf(state, z === r ? 'residual' : 'preconditioned');
    this.draw(fields, 'turnState', at(fields), ...partsOf(state, 'residual'), ...product);
    this.draw(p, 'turnDirection', at(fields), at(p), at(z));
    this.dot(state, 'pp', p, p);
    if (!norm) return;
    this.dot(state, 'pNp', p, p, norm);
    this.dot(state, 'xNp', x, p, norm);
    this.dot(state, 'xNx', x, x, norm);
  }

  advance(state: GlState, { x, r, p, q, norm }: CgVectors): void {
    const { fields } = state;
    const [[pNp, count], [xNp], [xNx]] = (['pNp', 'xNp', 'xNx'] as const).map((name) => partsOf(state, name));
    const sums = [...partsOf(state, 'curvature'), ...partsOf(state, 'pp'), pNp, xNp, xNx, norm ? count : 0] as const;
    this.draw(fields, 'advanceState', at(fields), ...sums);
    this.draw(x, 'advanceVector', at(fields), at(x), at(p), 1);
    this.draw(r, 'advanceVector', at(fields), at(r), at(q), -1);
    this.dot(state, 'residual', r, r);
  }

  orthogonalize(state: GlState, w: Vector, v: Vector, previous: Vector): void {
    const { fields } = state;
    this.draw(fields, 'orthogonalizeState', at(fields), ...partsOf(state, 'curvature'));
    this.draw(w, 'orthogonalizeVector', at(fields), at(w), at(v), at(previous));
    this.dot(state, 'residual', w, w);
  }

  normalize(state: GlState, w: Vector, log: Vector, length: Sum): void {
    const { fields } = state;
    this.draw(log, 'logRow', at(fields), at(log), ...partsOf(state, length));
    this.draw(fields, 'normalizeState', at(fields), ...partsOf(state, 'residual'), ...partsOf(state, length));
    this.draw(w, 'normalizeVector', at(fields), at(w));
  }

  enter(inner: GlState, outer: GlState, { target, flatness, radiusSquared, maxIterations }: Limits): void {
    const limits = [target, flatness, radiusSquared, maxIterations] as const;
    this.draw(inner.fields, 'enter', at(outer.fields), ...partsOf(outer, 'residual'), ...limits);
  }

  leave(inner: GlState, outer: GlState): void {
    this.draw(outer.fields, 'leave', at(outer.fields), at(inner.fields));
  }

  async read(state: GlState, vectors: readonly (readonly [Vector, Float64Array])[] = []): Promise<Status> {
    const { context } = this;
    const fields = new Float64Array(layout.FIELD_COUNT);
    const requests = [[state.fields, fields] as const, ...vectors].map(([vector, out]) => [at(vector), out] as const);
    this.memory.requireOpen();
    this.traffic.readbacks++;
    this.queuedBytes = 0;
    await readBack(context.gl, requests, () => {
      this.memory.requireOpen();
      context.check(this.knownErrors);
    });
    return {
      stop: fields[layout.STOP] as Stop,
      iterations: fields[layout.ITERATIONS],
      residual: fields[layout.RESIDUAL],
      nestedIterations: fields[layout.NESTED_ITERATIONS],
      longestNested: fields[layout.LONGEST_NESTED],
    };
  }

  dispose(): void {
    this.memory.dispose();
  }

  private draw<Name extends KernelName>(out: Vector, name: Name, ...values: Arguments<Name>): void {
    let bytes = at(out).bytes;
    for (const value of values) if (value instanceof Texture) bytes += value.bytes;
    if ((this.queuedBytes += bytes) > MOST_SUBMITTED_BYTES) {
      this.context.gl.flush();
      this.queuedBytes = bytes;
    }
    this.memory.renew(out as GlVector, (target) => this.kernels.run(name, target, values));
    this.traffic.dispatches++;
  }

  private multiply(state: GlState, out: Vector, factor: number, matrix: GlMatrix, x: Vector, addends: Addends): void {
    const { rows, rowStart, column, texture, split } = matrix;
    if (split) {
      this.multiply(state, split.products, 1, { ...matrix, split: undefined }, x, asAddends(state, []));
      return this.multiply(state, out, factor, split.joins, split.products, addends);
    }
    const product = [asWords(factor), rows, rowStart, column, texture, at(x)] as const;
    this.draw(out, 'sparseProduct', at(state.fields), at(out), ...addends, ...product);
  }

  private dot(state: GlState, name: SumName, u: Vector, v: Vector, weights?: Vector): void {
    const levels = this.levelsFor(state, name, u.length);
    const values = [at(state.fields), at(u), at(v), u.length, levels[0].length] as const;
    if (weights) this.draw(levels[0], 'weightedDotParts', ...values, at(weights));
    else this.draw(levels[0], 'dotParts', ...values);
    for (let k = 1; k < levels.length; k++) {
      this.draw(levels[k], 'fewerParts', at(levels[k - 1]), levels[k - 1].length, levels[k].length);
    }
  }

  private levelsFor({ sums }: GlState, name: SumName, terms: number): GlVector[] {
    if (sums[name]?.terms === terms) return sums[name].levels;
    sums[name]?.levels.forEach((level) => this.free(level));
    const levels: GlVector[] = [];
    let length = terms;
    do levels.push(this.vector((length = Math.ceil(length / TERMS_A_PART))));
    while (length > layout.LONGEST_LOOP);
    sums[name] = { terms, levels };
    return levels;
  }
}

function at(vector: Vector): Texture {
  return (vector as GlVector).texture;
}

function asWords(value: number): Words {
  return [value, value - Math.fround(value)];
}

// A kernel needs some texture for each argument, so the state stands in for those that it will not read.

function asAddends({ fields }: GlState, [first, second]: NonNullable<Combination['addends']>): Addends {
  const [[a, u], [b, v]] = [first ?? [0, fields], second ?? [0, fields]];
  return [asWords(a), at(u), asWords(b), at(v)];
}

function partsOf({ sums, fields }: GlState, name: SumName): [parts: Texture, count: number] {
  const parts = sums[name]?.levels.at(-1);
  return [at(parts ?? fields), parts?.length ?? 0];
}
