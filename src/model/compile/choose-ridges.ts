import type { Batch } from '../shapes/batch.js';
import { ridgeOf, type Ridge } from '../shapes/ridge.js';
import { FEWEST_FOR_RIDGE, mayBeRidge, offDiagonal } from './large.js';

/** Each of the two products with the factors writes or reads one number a row, beside the row's entries. */
const ROW_COST = 2;
/** Pairs of inputs that are sampled in a batch. The share that they estimate is then right to about 3%. */
const SAMPLES = 256;
/** Its multiples spread evenly, and fall in with no period of a model. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * For each batch, its ridge if its Hessian should stay factored: that is, if the two products with its factors take
 * fewer entries than it would add to both triangles of the matrix.
 */
export function chooseRidges(batches: readonly Batch[], variables: number): (Ridge | undefined)[] {
  const ridges = batches.map((batch) => (mayPay(batch, variables) ? ridgeOf(batch.shape) : undefined));
  if (!ridges.some(Boolean)) return ridges;
  const samples = batches.map((batch, b) => (ridges[b] ? samplePairs(batch, variables) : []));
  const users = countUsers(batches, samples.flat(), variables);
  return ridges.map((ridge, b) => {
    // An entry that several terms add to, of whatever batch, is charged to them in equal parts.
    const share = samples[b].reduce((total, pair) => total + 1 / users.get(pair)!, 0) / SAMPLES;
    return pays(batches[b], share * offDiagonal(batches[b])) ? ridge : undefined;
  });
}

function pays({ count, shape }: Batch, expanded: number): boolean {
  return expanded >= FEWEST_FOR_RIDGE.entries && count * (2 * shape.inputs + ROW_COST) < expanded;
}

/** By two bounds on the expanded entries: that no term shares one, and the square of the variables touched. */
function mayPay(batch: Batch, variables: number): boolean {
  const { inputs } = batch;
  if (!mayBeRidge(batch) || !pays(batch, offDiagonal(batch))) return false;
  const seen = new Uint8Array(variables);
  let touched = 0;
  for (let k = 0; k < inputs.length && !pays(batch, touched * touched); k++) {
    touched += 1 - seen[inputs[k]];
    seen[inputs[k]] = 1;
  }
  return pays(batch, touched * touched);
}

const pairKey = (i: number, j: number, variables: number) => Math.max(i, j) * variables + Math.min(i, j);

function samplePairs({ count, inputs, shape }: Batch, variables: number): number[] {
  const width = shape.inputs;
  return Array.from({ length: SAMPLES }, (_, s) => {
    const at = width * Math.floor(((s * GOLDEN) % 1) * count);
    const first = s % width;
    const second = (first + 1 + (Math.floor(s / width) % (width - 1))) % width;
    return pairKey(inputs[at + first], inputs[at + second], variables);
  });
}

/** For each of the pairs, how many terms hold both its variables. */
function countUsers(batches: readonly Batch[], pairs: readonly number[], variables: number): Map<number, number> {
  const users = new Map(pairs.map((pair) => [pair, 0]));
  const sampled = new Uint8Array(variables);
  for (const pair of pairs) sampled[Math.floor(pair / variables)] = sampled[pair % variables] = 1;
  for (const { inputs, shape } of batches) {
    const width = shape.inputs;
    for (let at = 0; at < inputs.length; at += width) {
      for (let i = at + 1; i < at + width; i++) {
        if (sampled[inputs[i]] === 0) continue;
        for (let j = at; j < i; j++) {
          if (sampled[inputs[j]] === 0) continue;
          const pair = pairKey(inputs[i], inputs[j], variables);
          const known = users.get(pair);
          if (known !== undefined) users.set(pair, known + 1);
        }
      }
    }
  }
  return users;
}
