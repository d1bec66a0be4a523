import { Op } from '../graph/operations.js';
import { programFor, type Program } from './program.js';
import { forwardSweep, recordTree, reverseSweep, type Shape, type TreeNode } from './shape.js';
import { INPUT } from './tokens.as.js';
import { Tape } from './tape.js';

/** A shape g(a'x + b), with a and b made of data. Its Hessian is g'' a a'. */
export interface Ridge {
  /** a, one output an input. It reads data alone. */
  readonly direction: Program;
  /** g'', as the only output. */
  readonly curvature: Program;
}

/** The shape as a ridge, if one linear subtree holds every occurrence of an input. */
export function ridgeOf({ tokens, inputs, data }: Shape): Ridge | undefined {
  const tape = new Tape(inputs + data);
  const root = recordTree(tape, tokens, inputs);
  let linear = root;
  while (!isLinear(linear)) {
    const holders = linear.children.filter(holdsInput);
    if (holders.length > 1) return undefined;
    linear = holders[0];
  }
  const argument = linear.value;
  const coefficient = inputs;
  const slope = reverseSweep(tape, withLeaf(root, linear), coefficient, argument + 1)[argument];
  const curvature = forwardSweep(tape, programFor(tape, [slope]).steps, argument)[slope];
  return {
    direction: programFor(tape, reverseSweep(tape, linear, tape.one, inputs)),
    curvature: programFor(tape, [curvature]),
  };
}

function holdsInput({ kind, children }: TreeNode): boolean {
  return kind === INPUT || children.some(holdsInput);
}

function isLinear(node: TreeNode): boolean {
  const { kind, children } = node;
  if (kind === INPUT || !holdsInput(node)) return true;
  if (!children.every(isLinear)) return false;
  if (kind === Op.Multiply) return !children.every(holdsInput);
  if (kind === Op.Divide) return !holdsInput(children[1]);
  return kind === Op.Sum || kind === Op.Add || kind === Op.Subtract || kind === Op.Negate;
}

/** The tree with one subtree taken for an input, whose index is the subtree's register. */
function withLeaf(node: TreeNode, subtree: TreeNode): TreeNode {
  if (node === subtree) return { ...node, kind: INPUT, children: [] };
  return { ...node, children: node.children.map((child) => withLeaf(child, subtree)) };
}
