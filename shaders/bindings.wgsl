// What every kernel sees. kernels/backend.ts says what each step means, and kernels/webgpu/layout.ts mirrors this file.
// The host puts `const THREADS`, a power of two from 8 on, before it. After it comes binding 2, `entries`, the
// values of the matrices, which only the kernels of assembly may write.
const MOST_GROUPS = 512u;
const NONE = 0xffffffffu;
// A longer row is summed by workgroups, in segments.
const LONG_ROW = 256u;
const SEGMENT = 4096u;
const LEAST_TARGET = 0x1p-100f;

const RUNNING = 0u;
const CONVERGED = 1u;
const CURVATURE = 2u;
const BOUNDARY = 3u;
const LIMIT = 4u;
const STARVED = 5u;

// A sparse matrix and the vector that it multiplies, by their places in the buffers.
struct Term {
  rowStart: u32,
  column: u32,
  values: u32,
  input: u32,
  // Where the sums of the long rows' segments go, and the list of those segments.
  partials: u32,
  segments: u32,
  segmentCount: u32,
  unused: u32,
}

struct Addend {
  coefficient: vec2f,
  @size(8) place: u32,
}

// Numbers as their high and low words.
struct Factors {
  first: vec2f,
  second: vec2f,
  third: vec2f,
  // Always 0, which a compiler cannot know.
  @size(8) zero: u32,
}

// The arguments of one dispatch. Each kernel names its own use of `at`, `option` and `factors`.
struct Step {
  length: u32,
  groups: u32,
  option: u32,
  termCount: u32,
  // How many partial sums to gather: curvature, residual, preconditioned, and those that `turn` leaves.
  counts: vec4u,
  at: vec4u,
  factors: Factors,
  terms: array<Term, 2>,
  addends: array<Addend, 7>,
}

struct State {
  stop: u32,
  iterations: u32,
  nestedIterations: u32,
  longestNested: u32,
  residual: f32,
  goal: f32,
  flatness: f32,
  radiusSquared: f32,
  maxIterations: u32,
  @align(8) rz: Real,
  @align(8) alpha: Real,
  @align(8) beta: Real,
}

@group(0) @binding(0) var<uniform> step: Step;
@group(0) @binding(1) var<storage, read> indices: array<u32>;
@group(0) @binding(3) var<storage, read_write> vectors: array<Real>;

// Every workgroup reads the state and derives the same scalars from it; the first writes the next state to a second
// buffer, and the host swaps the two. So no dispatch is spent on scalars, and no workgroup waits for another.
@group(1) @binding(0) var<uniform> state: State;
@group(1) @binding(1) var<storage, read_write> nextState: State;
@group(1) @binding(2) var<storage, read_write> partialSums: array<Real>;

fn stride() -> u32 { return step.groups * THREADS; }

// A number's bits, where a compiler cannot see what they were computed from.
fn bitsOf(a: f32) -> u32 { return bitcast<u32>(a) ^ step.factors.zero; }
