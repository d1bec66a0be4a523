import { INFIX, Precedence } from '../api/parse.js';
import { sizeOf, type Dimensions } from '../graph/arrays.js';
import { calleeOf } from '../graph/callee.js';
import type { Graph, Node } from '../graph/graph.js';
import { isUnary, Op, OPERATIONS } from '../graph/operations.js';

/** What is shared is written out each time, so the whole text could be exponentially long. */
const MOST_NODES = 400;
export const MOST_ITEMS = 12;

/** The first few of so many items. */
export function listed(count: number, item: (index: number) => string, separator: string): string {
  const shown = count > MOST_ITEMS ? MOST_ITEMS / 2 : count;
  const items = Array.from({ length: shown }, (_, k) => item(k));
  return (shown < count ? [...items, `… (${count - shown} more)`] : items).join(separator);
}

/** Nested lists of the elements, or just the shape if they are many. */
export function arrayText(shape: Dimensions, element: (index: number) => string, first = 0): string {
  if (shape.length === 0) return element(first);
  if (sizeOf(shape) > MOST_ITEMS) return `<${shape.join(' x ')} array>`;
  const rest = shape.slice(1);
  return `[${listed(shape[0], (k) => arrayText(rest, element, first + k * sizeOf(rest)), ', ')}]`;
}

type Names = Record<'variables' | 'parameterNames', { nameOf(index: number): string }>;

/** A node in the notation of `expr`, with names in place of what is interpolated. */
export function formulaText(graph: Graph, root: Node, state: Names | undefined): string {
  let nodes = 0;

  function text(node: Node, least = Precedence.Opening): string {
    if (nodes++ > MOST_NODES) return '…';
    const [own, precedence = Precedence.Atom] = written(node, least);
    return precedence < least ? `(${own})` : own;
  }

  function written(node: Node, least: Precedence): [string, Precedence?] {
    if (node < 0) return [state!.variables.nameOf(~node)];
    const caption = graph.captions.get(node);
    if (caption) return captioned(caption);
    const op: Op = graph.op[node];
    const operands = graph.operandsOf(node);
    const [a, b, c] = operands;
    const array = graph.shaped.get(node);
    if (op === Op.Constant) return [String(graph.valueOf(node)), graph.valueOf(node) < 0 ? Precedence.Sign : undefined];
    if (op === Op.Parameter) return [state!.parameterNames.nameOf(a)];
    if (array?.kind === 'data') return [arrayText(array.shape, (k) => String(array.values[k]))];
    if (array?.kind === 'join') {
      const isFlat = operands.length === sizeOf(array.shape);
      return [arrayText(isFlat ? array.shape : [operands.length], (k) => text(operands[k]))];
    }
    // Any other gather without a caption is a broadcast.
    if (op === Op.Array) return [text(a, least)];
    if (op === Op.Sum)
      return [listed(operands.length, (k) => text(operands[k], Precedence.Sum), ' + '), Precedence.Sum];
    if (op === Op.Select) return [`${text(a, Precedence.Or)} ? ${text(b)} : ${text(c)}`, Precedence.Ternary];
    const call = (name: string, nodes: Int32Array) => `${name}(${Array.from(nodes, (each) => text(each)).join(', ')})`;
    if (op === Op.Call) return [call(calleeOf(graph.valueOf(a)).name, operands.subarray(1))];
    const name = op === Op.Power || op === Op.IntegerPower ? '^' : OPERATIONS[op].name;
    if (/^\w/.test(name)) return [call(name, operands)];
    if (isUnary(op)) return [name + text(a, Precedence.Power), Precedence.Sign];
    const [, precedence] = INFIX.get(name)!;
    const groupsLeft = precedence !== Precedence.Power && precedence !== Precedence.Comparison;
    const sides = [text(a, groupsLeft ? precedence : precedence + 1), text(b, precedence + 1)];
    return [sides.join(name === '^' ? name : ` ${name} `), precedence];
  }

  function captioned(pieces: readonly (string | Node)[]): [string, Precedence?] {
    const isProduct = pieces[2] === ' @ ';
    const least = (k: number) => {
      if (isProduct) return k === 1 ? Precedence.Product : Precedence.Sign;
      return k === 1 && pieces[0] === '' ? Precedence.Atom : Precedence.Opening;
    };
    const whole = pieces.map((piece, k) => (typeof piece === 'string' ? piece : text(piece, least(k)))).join('');
    return [whole, isProduct ? Precedence.Product : pieces[2] === '^2' ? Precedence.Power : undefined];
  }

  return text(root);
}
