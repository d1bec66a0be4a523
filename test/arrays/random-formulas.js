// Random formulas over arrays, each beside its scalar form. That is a function from indices to a formula of scalars.
import { expr, Model, sum } from '../../src/model/index.js';
import { random, range } from '../krylov/dense.js';

/** A formula in which # stands for each value. */
export const formula = (text, ...values) => expr(text.split('#'), ...values);

const nested = (shape, at, head = []) =>
  head.length === shape.length ? at(head) : range(shape[head.length], (i) => nested(shape, at, [...head, i]));
const indicesOf = (shape) => [nested(shape, (indices) => ({ indices }))].flat(9).map(({ indices }) => indices);
const without = (list, axis) => list.filter((_, k) => k !== axis);
const inserted = (list, axis, item) => [...list.slice(0, axis), item, ...list.slice(axis)];

const UNARY = ['-(#)', 'sin(#)', 'tanh(#)', 'exp(cos(#))', '(#)^2', 'log(2 + sin(#))', '(#) / 3', 'sqrt(1 + (#)^2)'];
const BINARY = [
  '(#) + (#)',
  '(#) - (#)',
  '(#) * (#)',
  '(#) / (2 + cos(#))',
  'max(#, 0.31 + (#))',
  'atan2(#, 3 + sin(#))',
];
const REDUCTIONS = {
  sum: (items) => sum(items),
  mean: (items) => expr`${sum(items)} / ${items.length}`,
  logsumexp: (items) => expr`log(${sum(items, (item) => expr`exp(${item})`)})`,
  max: (items) => items.reduce((a, b) => expr`max(${a}, ${b})`),
  min: (items) => items.reduce((a, b) => expr`min(${a}, ${b})`),
};

class Generator {
  constructor(seed, model) {
    this.number = random(Math.imul(seed, 2654435761) >>> 1);
    this.model = model;
    this.blocks = new Map();
    this.parameters = [];
  }

  below = (count) => Math.floor(((this.number() + 1) / 2) * count);
  oneOf = (items) => items[this.below(items.length)];
  /** Long ones make intermediates. */
  length = () => this.oneOf([1, 2, 3, 3, 4, 13]);
  shape = (axes = this.below(3)) => range(axes, () => this.oneOf([1, 2, 3, 4]));

  /** `at` remembers its formulas, so that the scalar form shares what the array does. */
  term(text, parts, at) {
    const known = new Map();
    const values = parts.flatMap((part) => part.values);
    let k = 0;
    return {
      text: text.replace(/#/g, () => parts[k++].text),
      values,
      at: (i) => known.get(i.join()) ?? known.set(i.join(), at(i)).get(i.join()),
    };
  }

  value = (value, at) => ({ text: '#', values: [value], at });

  /** One block a shape, so that terms come to hold a variable twice. */
  variables(shape) {
    const name = `x${shape.join('_')}`;
    if (!this.blocks.has(name)) this.blocks.set(name, this.model.variables(name, shape, { start: this.number }));
    const block = this.blocks.get(name);
    return this.value(block, (i) => block.at(...i));
  }

  data(shape) {
    const rows = nested(shape, () => (this.below(5) ? this.number() : 0));
    const at = (i) => i.reduce((list, k) => list[k], rows);
    if (this.below(2)) return this.value(rows, at);
    const block = this.model.parameters(`p${this.parameters.length}`, shape, (...i) => at(i));
    this.parameters.push(block);
    return this.value(block, (i) => block.at(...i));
  }

  array(shape, depth) {
    if (depth === 0) return this.below(4) ? this.variables(shape) : this.data(shape);
    const ways = ['unary', 'binary', 'binary', 'choice', 'shared', 'reduction', 'norm', 'product', 'picked', 'index'];
    if (shape.length > 0) ways.push('sliced', 'turned', 'joined', 'listed', 'reshaped');
    if (shape.length > 0 && shape.length < 3) ways.push('sparse');
    return this[this.oneOf(ways)](shape, (own) =>
      this.array(own, own.length > 3 ? 0 : this.below(2) ? depth - 1 : this.below(depth)),
    );
  }

  unary(shape, part) {
    const [text, a] = [this.oneOf(UNARY), part(shape)];
    return this.term(`(${text})`, [a], (i) => formula(text, a.at(i)));
  }

  /** An operand that is broadcast to the shape. */
  stretched(shape, part) {
    const own = shape.slice(this.below(shape.length + 1)).map((length) => (this.below(3) ? length : 1));
    const a = part(own);
    return { ...a, at: (i) => a.at(own.map((length, axis) => (length > 1 ? i.at(axis - own.length) : 0))) };
  }

  binary(shape, part) {
    const text = this.oneOf(BINARY);
    const parts = [part(shape), this.stretched(shape, part)];
    if (this.below(2)) parts.reverse();
    return this.term(`(${text})`, parts, (i) => formula(text, ...parts.map((a) => a.at(i))));
  }

  choice(shape, part) {
    const text = '((#) > 0.123 ? # : #)';
    const parts = [this.stretched(shape, part), part(shape), this.stretched(shape, part)];
    return this.term(text, parts, (i) => formula(text, ...parts.map((a) => a.at(i))));
  }

  shared(shape, part) {
    const a = part(shape);
    const once = this.value(formula(a.text, ...a.values), a.at);
    const text = '(# * sin(#) + #)';
    return this.term(text, [once, once, once], (i) => formula(text, a.at(i), a.at(i), a.at(i)));
  }

  /** The operand of a reduction, how its axis is written, and the items that one element is made of. */
  reduced(shape, part) {
    if (shape.length === 0 && this.below(2)) {
      const own = [this.length(), 2];
      const a = part(own);
      return [a, '', () => indicesOf(own).map(a.at)];
    }
    const [axis, length] = [this.below(shape.length + 1), this.length()];
    const a = part(inserted(shape, axis, length));
    const written = this.below(2) ? axis : axis - shape.length - 1;
    return [a, `, axis=${written}`, (i) => range(length, (k) => a.at(inserted(i, axis, k)))];
  }

  reduction(shape, part) {
    const [name, reduce] = this.oneOf(Object.entries(REDUCTIONS));
    const [a, axis, items] = this.reduced(shape, part);
    return this.term(`${name}(sin(#)${axis})`, [a], (i) => reduce(items(i).map((item) => expr`sin(${item})`)));
  }

  norm(shape, part) {
    const [a, axis, items] = this.reduced(shape, part);
    const order = axis ? this.oneOf([1, 2, 3]) : 2;
    const at = (i) => expr`${sum(items(i), (item) => expr`(2 + sin(${item}))^${order}`)}^(1 / ${order})`;
    return this.term(`norm(2 + sin(#)${axis && `, ${order}`}${axis})`, [a], at);
  }

  product(shape, part) {
    const inner = this.length();
    const hasColumns = shape.length > 1 || (shape.length === 1 && this.below(2) > 0);
    const [rows, columns] = hasColumns ? [shape.slice(0, -1), shape.slice(-1)] : [shape, []];
    const stack = hasColumns && this.below(2) ? rows.slice(0, -1) : [];
    const [a, b] = [part([...rows, inner]), part([...stack, inner, ...columns])];
    const at = (i) =>
      sum(inner, (k) => {
        const left = a.at([...i.slice(0, rows.length), k]);
        return expr`${left} * ${b.at([...i.slice(0, stack.length), k, ...i.slice(rows.length)])}`;
      });
    return this.term('(# @ #)', [a, b], at);
  }

  sparse(shape, part) {
    const [inner, isLeft] = [this.length(), this.below(2) > 0];
    const axis = isLeft ? 0 : shape.length - 1;
    const count = this.below(2 * shape[axis] + inner);
    const [outers, inners] = [shape[axis], inner].map((length) => range(count, () => this.below(length)));
    const entries = this.below(4) ? this.data([count]) : this.variables([count]);
    const [rows, columns, size] = isLeft
      ? [outers, inners, [shape[axis], inner]]
      : [inners, outers, [inner, shape[axis]]];
    const matrix = this.value({ shape: size, rows, columns, values: entries.values[0] });
    const b = part(shape.with(axis, inner));
    const at = (i) =>
      sum(count, (e) => (outers[e] === i[axis] ? expr`-${entries.at([e])} * ${b.at(i.with(axis, inners[e]))}` : 0));
    return isLeft ? this.term('(-# @ #)', [matrix, b], at) : this.term('(# @ -#)', [b, matrix], at);
  }

  index(shape, part) {
    const [axis, length] = [this.below(shape.length + 1), this.length()];
    const [a, k] = [part(inserted(shape, axis, length)), this.below(length)];
    const written = this.value(this.below(2) ? k : k - length);
    return this.term(`#[${':, '.repeat(axis)}#]`, [a, written], (i) => a.at(inserted(i, axis, k)));
  }

  picked(shape, part) {
    if (shape.length === 0) return this.unary(shape, part);
    const [axis, length] = [this.below(shape.length), this.length()];
    const [a, list] = [part(shape.with(axis, length)), range(shape[axis], () => this.below(length))];
    return this.term(`#[${':, '.repeat(axis)}#]`, [a, this.value(list)], (i) => a.at(i.with(axis, list[i[axis]])));
  }

  sliced(shape, part) {
    const axis = this.below(shape.length);
    const n = shape[axis];
    const [slice, length, source] = this.oneOf([
      ['1:', n + 1, (k) => k + 1],
      [':-2', n + 2, (k) => k],
      ['::-1', n, (k) => n - 1 - k],
      ['1:99:2', 2 * n, (k) => 1 + 2 * k],
      ['-2:0:-1', n + 2, (k) => n - k],
    ]);
    const a = part(shape.with(axis, length));
    return this.term(`#[${':, '.repeat(axis)}${slice}]`, [a], (i) => a.at(i.with(axis, source(i[axis]))));
  }

  turned(shape, part) {
    const axis = shape.indexOf(1);
    if (axis < 0) {
      const a = part(shape.toReversed());
      return this.term('#.T', [a], (i) => a.at(i.toReversed()));
    }
    const a = part(without(shape, axis));
    return this.term(`#[${':, '.repeat(axis)}None]`, [a], (i) => a.at(without(i, axis)));
  }

  reshaped(shape, part) {
    const places = indicesOf(shape).map(String);
    const a = part([places.length]);
    return this.term(`reshape(#, ${shape.with(0, -1)})`, [a], (i) => a.at([places.indexOf(String(i))]));
  }

  joined(shape, part) {
    const axis = this.below(shape.length);
    if (shape[axis] <= 3 && this.below(2)) {
      const parts = range(shape[axis], () => part(without(shape, axis)));
      return this.term(`stack(${'#, '.repeat(parts.length)}axis=${axis})`, parts, (i) =>
        parts[i[axis]].at(without(i, axis)),
      );
    }
    if (shape[axis] < 2) return part(shape);
    const cut = 1 + this.below(shape[axis] - 1);
    const [a, b] = [cut, shape[axis] - cut].map((length) => part(shape.with(axis, length)));
    const at = (i) => (i[axis] < cut ? a.at(i) : b.at(i.with(axis, i[axis] - cut)));
    return this.term(`concat(#, #, axis=${axis})`, [a, b], at);
  }

  /** A list of numbers, variables and formulas, some of them members of an array. */
  listed(shape, part) {
    const [a, x] = [part(shape), this.variables(shape)];
    const whole = formula(a.text, ...a.values);
    const both = (item) => [item, item];
    const items = nested(shape, (i) => ({
      forms: this.oneOf([both(this.number()), both(x.at(i)), both(a.at(i)), [whole.at(...i), a.at(i)]]),
    }));
    const form = (k) => (i) => i.reduce((list, index) => list[index], items).forms[k];
    return this.value(nested(shape, form(0)), form(1));
  }
}

/** Two models of the same variables and functions: one of arrays, and one of scalars. */
export function randomPair(seed, depth = 3) {
  const [arrays, scalars] = [true, false].map((hasArrays) => {
    const model = new Model();
    const generator = new Generator(seed, model);
    const anchor = generator.variables([2]);
    const [cost, shape] = [generator.array([], depth), generator.shape()];
    const [left, right] = [generator.array(shape, depth), generator.array(shape, 0)];
    const whole = ({ text, values }) => formula(text, ...values);
    model.minimize(expr`${hasArrays ? whole(cost) : cost.at([])} + ${anchor.at([0])}^2`);
    const rows = hasArrays
      ? model.constrain('rows', expr`${whole(left)} <= ${whole(right)}`)
      : model.constraints('rows', shape, (...i) => expr`${left.at(i)} <= ${right.at(i)}`);
    const change = () => generator.parameters.forEach((block) => block.set(generator.number));
    return {
      model,
      rows,
      change,
      left: hasArrays && whole(left),
      members: indicesOf(shape).map(left.at),
      text: `${cost.text}; ${left.text}`,
    };
  });
  return { arrays, scalars };
}
