// What users pass and what their functions return, checked and copied into typed arrays.
import { InputError } from '../errors.js';
import { suggestion } from '../solve/options.js';
import type { Bound } from './types.js';

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function described(value: unknown): string {
  if (isList(value)) return `an array of ${value.length}`;
  if (value instanceof Promise) return 'a promise (the solver cannot wait for an async function)';
  if (typeof value === 'string') return `the string ${JSON.stringify(value)}`;
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** `subject` begins a sentence, as "The gradient" does. */
export function numberFrom(subject: string, value: unknown): number {
  if (typeof value === 'number') return value;
  throw new InputError(`${subject} must be a number, not ${described(value)}.`);
}

/** Fills `out` from an array of its length. A lone number stands for an array of one. */
export function copyNumbers(subject: string, given: unknown, out: Float64Array): Float64Array {
  const values = typeof given === 'number' && out.length === 1 ? [given] : given;
  if (!isList(values) || values.length !== out.length) {
    const wanted = out.length === 1 ? 'one number' : `an array of ${out.length} numbers`;
    throw new InputError(`${subject} must be ${wanted}, not ${described(given)}.`);
  }
  for (let k = 0; k < out.length; k++) {
    const value = values[k];
    if (typeof value !== 'number')
      throw new InputError(`${subject} has ${described(value)} at index ${k}, where a number is needed.`);
    out[k] = value;
  }
  return out;
}

export function startFrom(subject: string, start: unknown): Float64Array {
  if (isList(start) && start.length > 0) return copyNumbers(subject, start, new Float64Array(start.length));
  throw new InputError(`${subject} must be an array with a number for each variable, not ${described(start)}.`);
}

export function boundsFrom(subject: string, bound: Bound | undefined, count: number, none: number): Float64Array {
  const out = new Float64Array(count);
  if (!isList(bound)) return out.fill(numberFrom(subject, bound ?? none));
  return copyNumbers(
    subject,
    Array.from(bound, (value) => value ?? none),
    out,
  );
}

export function namesFrom(subject: string, names: readonly string[] | undefined, count: number) {
  if (names === undefined) return undefined;
  if (!Array.isArray(names) || names.length !== count || names.some((name) => typeof name !== 'string'))
    throw new InputError(`${subject} must be an array of ${count} strings.`);
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated !== undefined) throw new InputError(`${subject} hold ${JSON.stringify(repeated)} twice.`);
  const kept: readonly string[] = [...names];
  return (index: number) => kept[index];
}

/** What a field may hold. `any` is checked where it is used. */
export type Fields = Record<string, 'function' | 'boolean' | 'string' | 'any'>;

/** What SciPy and its like call the same things. */
const OTHER_NAMES: Record<string, readonly string[]> = {
  fun: ['value'],
  jac: ['gradient', 'jacobian'],
  grad: ['gradient'],
  gradient: ['jacobian'],
  jacobian: ['gradient'],
  hess: ['hessian'],
  hessp: ['hessianProduct'],
  callback: ['onIteration'],
  bounds: ['lower'],
  lb: ['lower'],
  ub: ['upper'],
  x0: ['start'],
};

/** Refuses a field that is unknown, or of the wrong type. */
export function checkFields(subject: string, object: unknown, fields: Fields): void {
  if (typeof object !== 'object' || object === null || isList(object))
    throw new InputError(`${subject} must be an object, not ${described(object)}.`);
  for (const [name, value] of Object.entries(object)) {
    if (!Object.hasOwn(fields, name)) {
      const meant = Object.hasOwn(OTHER_NAMES, name) && OTHER_NAMES[name].find((other) => other in fields);
      const hint = meant ? `Did you mean "${meant}"?` : suggestion(name, Object.keys(fields));
      throw new InputError(`${subject} cannot have "${name}". ${hint}`);
    }
    if (value !== undefined && fields[name] !== 'any' && typeof value !== fields[name])
      throw new InputError(`${subject} must have a ${fields[name]} for "${name}", not ${described(value)}.`);
  }
}

export function sameValues(a: Float64Array, b: Float64Array): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}
