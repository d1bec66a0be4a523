/**
 * Nested dissection (George, 1973), top down and only while the fronts at stake repay a cut. Minimum degree then orders
 * all the pieces at once, with the separators held back.
 */
import { frontFlops, Graph, MAX_PIECES, search, subgraph } from './graph.as';
import { minimumDegree } from './minimum-degree.as';
import { SEPARATOR, SeparatorRefiner } from './separator-refinement.as';
import { levelCut, multilevelCut } from './separator.as';

const LEAF_SIZE = 100;
/** A piece is cut while the cube of its boundary passes this many times its edges. */
const WORTH_PER_EDGE = 100.0;
/** A piece with this share of the graph is cut whatever its boundary. */
const LARGE_SHARE = 0.125;
/** After this many wins of the level cut in a row, the pieces below try no multilevel cut. */
const TRUSTED_WINS = 2;
/** A level cut that costs at most this multiple of the multilevel cut counts as a win. */
const WIN_MARGIN = 1.05;

/** A connected stretch of the list of nodes, with a node far from the others last. */
class Piece {
  next: Piece | null = null;

  constructor(
    readonly first: i32,
    readonly size: i32,
    readonly levelWins: i32,
  ) {}
}

/** Fills `order` with an order of elimination. False once the flops are known to pass the limit. */
export function nestedDissection(host: Host, graph: Graph, flopLimit: f64, order: Ints): boolean {
  const mark = host.mark();
  const held = host.ints(graph.size);
  const inner = host.mark();
  const flops = new Dissection(host, graph, held, order).cutAll(flopLimit);
  host.release(inner);
  const isWithinLimit = flops <= flopLimit && minimumDegree(host, graph, held, flopLimit - flops, order);
  host.release(mark);
  return isWithinLimit;
}

class Dissection {
  private readonly nodes: Ints;
  private readonly local: Ints;
  private readonly countedFor: Ints;
  private readonly refiner: SeparatorRefiner;
  private last: Piece;
  private pieceCount: i32 = 0;
  private firstHeld: i32;

  constructor(
    private readonly host: Host,
    private readonly graph: Graph,
    private readonly held: Ints,
    private readonly order: Ints,
  ) {
    this.nodes = host.ints(graph.size);
    this.local = host.ints(graph.size).fill(-1);
    this.countedFor = host.ints(graph.size).fill(-1);
    this.refiner = new SeparatorRefiner(host, graph.size);
    this.last = new Piece(0, graph.size, 0);
    this.firstHeld = graph.size;
  }

  /** Puts the separators at the end of the order, and returns the flops of their fronts. */
  cutAll(flopLimit: f64): f64 {
    const host = this.host;
    const size = this.graph.size;
    let piece = this.last;
    for (let i = 0; i < size; i++) this.nodes[i] = i;
    this.addComponents(this.graph, host.ints(size).fill(-1), 0, 0);
    let flops: f64 = 0;
    for (let id = 0; piece.next && flops <= flopLimit; id++) {
      piece = piece.next!;
      host.check();
      const boundary: f64 = this.boundaryOf(piece, id);
      const isWorthwhile = boundary * boundary * boundary >= WORTH_PER_EDGE * this.edgesOf(piece);
      if (!isWorthwhile && piece.size < LARGE_SHARE * size) continue;
      const mark = host.mark();
      const width = this.cut(piece);
      host.release(mark);
      flops += frontFlops(boundary + width, width);
    }
    return flops;
  }

  /** Returns the weight of the separator. */
  private cut(piece: Piece): i32 {
    const host = this.host;
    const graph = subgraph(host, this.graph, this.nodes, piece.first, piece.size, this.local);
    const part = host.ints(graph.size);
    const cost = levelCut(host, graph, graph.size - 1, this.refiner, part);
    let levelWins = piece.levelWins;
    if (levelWins < TRUSTED_WINS) {
      const rival = host.ints(graph.size);
      const rivalCost = multilevelCut(host, graph, this.refiner, rival);
      levelWins = cost <= WIN_MARGIN * rivalCost ? levelWins + 1 : 0;
      if (rivalCost < cost) part.set(rival);
    }
    const level = host.ints(graph.size).fill(-1);
    let width = 0;
    for (let i = 0; i < graph.size; i++) {
      if (part[i] !== SEPARATOR) continue;
      const node = this.nodes[piece.first + i];
      level[i] = 0;
      this.held[node] = 1;
      this.order[--this.firstHeld] = node;
      width += graph.weight[i];
    }
    if (width > 0) this.addComponents(graph, level, piece.first, levelWins);
    return width;
  }

  /** Regroups the stretch of nodes from `from` on, which `graph` is of, by the components of those with level -1. */
  private addComponents(graph: Graph, level: Ints, from: i32, levelWins: i32): void {
    const queue = this.host.ints(graph.size);
    let end = 0;
    for (let root = 0; root < graph.size; root++) {
      if (level[root] >= 0) continue;
      const first = end;
      end = search(graph, root, level, queue, end);
      if (end - first <= LEAF_SIZE || this.pieceCount++ >= MAX_PIECES) continue;
      const piece = new Piece(from + first, end - first, levelWins);
      this.last.next = piece;
      this.last = piece;
    }
    for (let p = 0; p < end; p++) queue[p] = this.nodes[from + queue[p]];
    for (let p = 0; p < end; p++) this.nodes[from + p] = queue[p];
  }

  /** The weight of the separator nodes next to a piece. */
  private boundaryOf(piece: Piece, id: i32): i32 {
    const start = this.graph.start;
    const adjacent = this.graph.adjacent;
    const held = this.held;
    let boundary = 0;
    if (this.firstHeld === this.graph.size) return 0;
    for (let p = piece.first; p < piece.first + piece.size; p++) {
      for (let k = start[this.nodes[p]], end = start[this.nodes[p] + 1]; k < end; k++) {
        const j = adjacent[k];
        if (!held[j] || this.countedFor[j] === id) continue;
        this.countedFor[j] = id;
        boundary += this.graph.weight[j];
      }
    }
    return boundary;
  }

  private edgesOf(piece: Piece): i32 {
    let edges = 0;
    for (let p = piece.first; p < piece.first + piece.size; p++) edges += this.graph.degree(this.nodes[p]);
    return edges;
  }
}
