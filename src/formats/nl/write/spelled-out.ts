// The functions that .nl has no code for, in terms of those that it has.
import { Op } from '../../../model/graph/operations.js';
import { ERF } from '../../../model/graph/special.js';
import { apply, ifBelow, minus, over, plus, times, type Text } from './text.js';

const exp = (a: Text) => apply(Op.Exp, a);
const negative = (a: Text) => apply(Op.Negate, a);
const square = (a: Text) => apply(Op.Power, a, 2);
const logOfOnePlus = (a: Text) => apply(Op.Log, plus(1, a));
/** The function that is `f` from 0 on, and odd. */
const odd = (f: (a: Text) => Text) => (a: Text) => ifBelow(a, 0, negative(f(negative(a))), f(a));

/** The same series and fraction as in special.ts. */
function positiveErf(a: Text): Text {
  const bell = over(exp(negative(square(a))), Math.sqrt(Math.PI));
  let [series, fraction]: Text[] = [1, a];
  for (let k = ERF.seriesTerms; k > 0; k--) series = plus(1, over(times(series, square(a)), k + 0.5));
  for (let k = ERF.fractionTerms; k > 0; k--) fraction = plus(a, over(k / 2, fraction));
  return ifBelow(a, ERF.series, times(times(2, a), times(bell, series)), minus(1, over(bell, fraction)));
}

/** Each may repeat its first operand many times. */
export const SPELLED_OUT: Partial<Record<Op, (a: Text, b: Text) => Text>> = {
  [Op.IntegerPower]: (a, b) => apply(Op.Power, a, b),
  [Op.Hypot]: (a, b) => apply(Op.Sqrt, plus(square(a), square(b))),
  [Op.Sign]: (a) => ifBelow(a, 0, -1, ifBelow(negative(a), 0, 1, 0)),
  [Op.Round]: (a) => apply(Op.Floor, plus(a, 0.5)),
  [Op.Trunc]: odd((a) => apply(Op.Floor, a)),
  [Op.Cbrt]: odd((a) => apply(Op.Power, a, 1 / 3)),
  [Op.Expm1]: (a) => minus(exp(a), 1),
  [Op.Log1p]: logOfOnePlus,
  [Op.Log2]: (a) => times(Math.LOG2E, apply(Op.Log, a)),
  [Op.Erf]: odd(positiveErf),
  [Op.Sigmoid]: (a) => ifBelow(a, 0, over(exp(a), plus(1, exp(a))), over(1, plus(1, exp(negative(a))))),
  [Op.Softplus]: (a) => ifBelow(a, 0, logOfOnePlus(exp(a)), plus(a, logOfOnePlus(exp(negative(a))))),
};

/** Those among them that do. */
export const REPEATING: readonly Op[] = [Op.Sign, Op.Trunc, Op.Cbrt, Op.Erf, Op.Sigmoid, Op.Softplus];
