// What compiling needs for formulas over arrays. It loads on first use.
import { memberOf } from '../../arrays/members.js';
import { sizeOf } from '../../graph/arrays.js';
import { Graph } from '../../graph/graph.js';
import type { Expressions } from '../rebuild.js';

export { ArraySplitter } from './splitter.js';

/** The same functions of scalars alone, for a message that has to name one operation. */
export function unrolled({ graph, roots }: Expressions): Expressions {
  const target = new Graph();
  let element = 0;
  const constraints = Array.from(roots.constraints, (root) => {
    const member = memberOf(graph, root, element, target);
    element = (element + 1) % sizeOf(graph.shapeOf(root));
    return member;
  });
  return { graph: target, roots: { objective: memberOf(graph, roots.objective, 0, target), constraints } };
}
