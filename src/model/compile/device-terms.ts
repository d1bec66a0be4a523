import type { SparsePattern } from '../../linalg/sparse.js';
import type { HessianFunction, HessianTerms, TermGroup } from '../../linalg/terms.js';
import { isPrintable, printPass } from '../shapes/wgsl.js';
import type { CompiledBatch } from './plan.js';
import type { Rows } from './rows.js';

/** Each shape is a shader to compile and a dispatch an iteration, so only this many, the largest, go to a device. */
const MOST_SHAPES = 32;

/** How the functions of a plan give their Hessian. */
export interface HessianParts extends Pick<HessianTerms, 'bind'> {
  readonly lower: SparsePattern;
  /** The Hessian of the listed batches alone, with the values of all factors. */
  only(batches: readonly number[]): HessianFunction;
}

/** Divides a Hessian's batches between a device and the host. Undefined when none can go. */
export function deviceTerms(rows: Rows, parts: HessianParts): HessianTerms | undefined {
  const { batches, variables, curvature, factors, intermediates } = rows.plan;
  const curved = [...batches.keys()].filter((b) => batches[b].hessian);
  // A term of an intermediate needs the chain rule, which stays with the host.
  const fits = ({ hessian, terms }: CompiledBatch) =>
    isPrintable(hessian!.pass.program) && (intermediates === 0 || terms.inputs.every((input) => input < variables));
  const entries = (b: number) => batches[b].hessian!.pass.slots.length;
  const chosen = curved
    .filter((b) => fits(batches[b]))
    .sort((a, b) => entries(b) - entries(a))
    .slice(0, MOST_SHAPES);
  if (chosen.length === 0) return undefined;

  const place = parts.lower === curvature ? undefined : placesIn(parts.lower, curvature);
  const groups = chosen.map((b): TermGroup => {
    const { hessian, factored } = batches[b];
    const { pass } = hessian!;
    return {
      code: printPass(pass, rows.data[b]),
      slots: place ? pass.slots.map((k) => place[k]) : pass.slots,
      factored,
    };
  });
  const left = curved.filter((b) => !chosen.includes(b));
  const isWhole = left.length === 0;
  return { groups, bind: parts.bind, isWhole, rest: isWhole && factors.rows === 0 ? undefined : parts.only(left) };
}

/** For each entry of `part` in the rows of `whole`, the same entry of `whole`. */
function placesIn(whole: SparsePattern, part: SparsePattern): Int32Array {
  const place = new Int32Array(part.rowStart[whole.rows]);
  for (let i = 0; i < whole.rows; i++) {
    for (let k = part.rowStart[i], at = whole.rowStart[i]; k < part.rowStart[i + 1]; k++) {
      while (whole.column[at] < part.column[k]) at++;
      place[k] = at;
    }
  }
  return place;
}
