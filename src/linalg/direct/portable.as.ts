/** The portable code as its callers see it. WebAssembly exports only functions, so methods and fields get one each. */
import { TILE } from '../../../kernels/cpu/dense/layout.as';
import { Lane } from '../ldl/lane.as';
import { assemblyTree, denseTree } from '../ldl/symbolic.as';
import { AssemblyTree } from '../ldl/tree.as';
import { chooseOrdering } from '../ordering/choice.as';
import { contract, graphOf } from '../ordering/graph.as';
import { Factorization } from './factorization.as';
import { pairRows } from './pairing.as';
import { equilibrate, KktSystem } from './system.as';

export { createTree, treePart } from '../ldl/tree.as';
export { createSystem } from './system.as';

/** Null when the flops pass the limit. Otherwise `cost` gets the flops and the entries of a factor. */
export function analyse(host: Host, system: KktSystem, flopLimit: f64, cost: Numbers): AssemblyTree | null {
  const matrix = system.matrix;
  let graph = graphOf(host, matrix.rowStart, matrix.column);
  if (matrix.size > system.variables) {
    equilibrate(system);
    graph = contract(host, graph, pairRows(host, matrix, system.variables, graph));
  }
  host.check();
  const elimination = chooseOrdering(host, graph, flopLimit);
  if (!elimination) return null;
  cost[0] = elimination.flops;
  cost[1] = elimination.entries;
  return assemblyTree(host, matrix, graph, elimination);
}

export function oneFront(host: Host, system: KktSystem): AssemblyTree {
  return denseTree(host, system.matrix);
}

export function createFactorization(
  host: Host,
  system: KktSystem,
  tree: AssemblyTree,
  maySplit: boolean,
): Factorization {
  return new Factorization(host, system, tree, maySplit);
}

/** The fronts that a second thread may take, if any are worth it. */
export function sideLane(factorization: Factorization): Lane | null {
  return factorization.factors.side;
}

/** What that thread calls, until it says that nothing is left. */
export function advanceLane(lane: Lane): boolean {
  lane.advance();
  return lane.canAdvance;
}

export function start(factorization: Factorization): boolean {
  return factorization.start();
}

export function advance(factorization: Factorization): i32 {
  return factorization.advance();
}

export function advanceSolve(factorization: Factorization, vector: Numbers): i32 {
  return factorization.advanceSolve(vector);
}

export function delayedPivots(factorization: Factorization): i32 {
  return factorization.factors.lane.delays;
}

export function flops(factorization: Factorization): f64 {
  return factorization.factors.lane.flops;
}

export function negativePivots(factorization: Factorization): i32 {
  return factorization.factors.blocks.negative;
}

export function refinementSteps(factorization: Factorization): i32 {
  return factorization.refinement.steps;
}

export function factorizations(factorization: Factorization): i32 {
  return factorization.factors.starts;
}

/** The block kernel alone, to be timed. `numbers` holds `depth` pivots, then a front, then scratch. */
export function blockProduct(host: Host, numbers: Numbers, indices: Ints, size: i32, depth: i32): void {
  host.kernels(numbers, indices).update(2 * depth, size, 0, depth, depth, size, 0, 2 * depth + size * (size + TILE));
}
