import { InputError } from '../../errors.js';
import type { ModelState } from './state.js';

const SETTING = /^(-?\d+|lower|upper|start|value|enabled)$/;

/** A part of a model. Assigning to a property that it does not have throws or gives a warning. */
export abstract class Handle {
  /** @internal The model that it belongs to, unless it is made of plain numbers. */
  abstract readonly state: ModelState | undefined;

  /** Its formula, with the names of the model. */
  abstract toString(): string;

  /** @internal What it is, for a message. */
  abstract described(): string;

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  // The end of the prototype chain hears of just those assignments that nothing before it has a place for.
  static {
    const set = (target: object, key: string | symbol, value: unknown, handle: Handle) => {
      if (typeof key === 'string') {
        if (SETTING.test(key)) throw notSettable(handle, key);
        handle.state?.graph.warnings.add(`"${key}" was set on ${handle.described()}, and has no effect on the model.`);
      }
      return Reflect.set(target, key, value, handle);
    };
    Object.setPrototypeOf(this.prototype, new Proxy({}, { set }));
  }
}

/** @internal */
export function notSettable(handle: Handle, key: string): InputError {
  const hint = /\d/.test(key)
    ? `a member is .at(${key}), and has settings of its own`
    : 'variables have lower, upper and start, constraints have lower, upper and enabled, and parameters have a value';
  return new InputError(`"${key}" cannot be set on ${handle.described()}: ${hint}`);
}

/** @internal JavaScript's own operators would turn an operand into NaN or a string without a word. */
export function primitiveOf(handle: Handle, hint: string): string {
  if (hint === 'string') return handle.toString();
  throw new InputError(
    `JavaScript's operators do not work on ${handle.described()}: write a formula, such as expr\`\${x} + 1\``,
  );
}

/** @internal An array or a typed array. */
export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

/** @internal Any value, for a message. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Handle) return value.described();
  return Symbol.iterator in value ? 'a list' : 'an object';
}
