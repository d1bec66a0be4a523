/** The most pieces that a dissection makes of a graph. Each is an object, and the room for those is fixed. */
export const MAX_PIECES = 4096;

/** An undirected graph without loops. A node's weight is the number of unknowns that it stands for. */
export class Graph {
  /** In a contraction: how many edges of the first graph each edge stands for, and where each finer node went. */
  edgeWeight: Ints | null = null;
  nodeOf: Ints | null = null;

  constructor(
    readonly size: i32,
    readonly start: Ints,
    readonly adjacent: Ints,
    readonly weight: Ints,
  ) {}

  /** Each edge counts twice. */
  get edges(): i32 {
    return this.start[this.size];
  }

  degree(node: i32): i32 {
    return this.start[node + 1] - this.start[node];
  }
}

export function lesser(a: i32, b: i32): i32 {
  return a < b ? a : b;
}

export function greater(a: i32, b: i32): i32 {
  return a > b ? a : b;
}

export function sum(list: Ints): i32 {
  let total = 0;
  for (let i = 0, end = list.length; i < end; i++) total += list[i];
  return total;
}

export function copyOf(host: Host, list: Ints): Ints {
  const copy = host.ints(list.length);
  copy.set(list);
  return copy;
}

/** Turns counts, each one place late, into starts. */
export function accumulate(start: Ints): void {
  for (let i = 1, end = start.length; i < end; i++) start[i] += start[i - 1];
}

export function inversePermutation(host: Host, order: Ints): Ints {
  const place = host.ints(order.length);
  for (let k = 0, end = order.length; k < end; k++) place[order[k]] = k;
  return place;
}

/** Additions and multiplications that eliminate `pivots` columns of a dense front. */
export function frontFlops(size: f64, pivots: f64): f64 {
  const rest = size - pivots;
  return pivots * (size * rest + pivots * pivots * (1.0 / 3.0));
}

/** The graph of a symmetric matrix, from the rows of its lower triangle. */
export function graphOf(host: Host, rowStart: Ints, column: Ints): Graph {
  const size = rowStart.length - 1;
  const start = host.ints(size + 1);
  const weight = host.ints(size);
  for (let i = 0; i < size; i++) {
    weight[i] = 1;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && column[k] < i; k++) {
      start[i + 1]++;
      start[column[k] + 1]++;
    }
  }
  accumulate(start);
  const adjacent = host.ints(start[size]);
  const mark = host.mark();
  const next = copyOf(host, start);
  for (let i = 0; i < size; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && column[k] < i; k++) {
      const j = column[k];
      adjacent[next[i]++] = j;
      adjacent[next[j]++] = i;
    }
  }
  host.release(mark);
  return new Graph(size, start, adjacent, weight);
}

/** The graph on `size` nodes of a list, numbered in their order. `local` is scratch: all -1 before and after. */
export function subgraph(host: Host, graph: Graph, nodes: Ints, from: i32, size: i32, local: Ints): Graph {
  const outer = graph.adjacent;
  let room = 0;
  for (let i = 0; i < size; i++) {
    local[nodes[from + i]] = i;
    room += graph.degree(nodes[from + i]);
  }
  const start = host.ints(size + 1);
  const adjacent = host.ints(room);
  const weight = host.ints(size);
  for (let i = 0, count = 0; i < size; i++) {
    const node = nodes[from + i];
    for (let k = graph.start[node], end = graph.start[node + 1]; k < end; k++) {
      const j = local[outer[k]];
      if (j >= 0) adjacent[count++] = j;
    }
    start[i + 1] = count;
    weight[i] = graph.weight[node];
  }
  for (let i = 0; i < size; i++) local[nodes[from + i]] = -1;
  return new Graph(size, start, adjacent, weight);
}

/** Merges each node with its mate, which is the node itself when it has none. */
export function contract(host: Host, graph: Graph, mate: Ints): Graph {
  const fineAdjacent = graph.adjacent;
  const fineWeight = graph.edgeWeight;
  const nodeOf = host.ints(graph.size);
  let size = 0;
  for (let i = 0; i < graph.size; i++) nodeOf[i] = mate[i] >= i ? size++ : nodeOf[mate[i]];
  const start = host.ints(size + 1);
  const weight = host.ints(size);
  const adjacent = host.ints(graph.edges);
  const edgeWeight = host.ints(graph.edges);
  const mark = host.mark();
  const slotOf = host.ints(size).fill(-1);
  for (let i = 0, count = 0; i < graph.size; i++) {
    if (mate[i] < i) continue;
    const node = nodeOf[i];
    const first = count;
    for (let member = i; member >= 0; member = member === mate[i] ? -1 : mate[i]) {
      weight[node] += graph.weight[member];
      for (let k = graph.start[member], end = graph.start[member + 1]; k < end; k++) {
        const other = nodeOf[fineAdjacent[k]];
        if (other === node) continue;
        let slot = slotOf[other];
        if (slot < first) {
          slotOf[other] = slot = count++;
          adjacent[slot] = other;
        }
        edgeWeight[slot] += fineWeight ? fineWeight[k] : 1;
      }
    }
    start[node + 1] = count;
  }
  host.release(mark);
  const coarse = new Graph(size, start, adjacent, weight);
  coarse.edgeWeight = edgeWeight;
  coarse.nodeOf = nodeOf;
  return coarse;
}

/**
 * Breadth-first search from `root` over the nodes whose level is -1. Appends them to `queue` from `end` on, sets their
 * levels, and returns the new end.
 */
export function search(graph: Graph, root: i32, level: Ints, queue: Ints, end: i32): i32 {
  const start = graph.start;
  const adjacent = graph.adjacent;
  level[root] = 0;
  queue[end++] = root;
  for (let head = end - 1; head < end; head++) {
    const node = queue[head];
    const next = level[node] + 1;
    for (let k = start[node], stop = start[node + 1]; k < stop; k++) {
      const j = adjacent[k];
      if (level[j] >= 0) continue;
      level[j] = next;
      queue[end++] = j;
    }
  }
  return end;
}
