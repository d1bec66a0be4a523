// The efficient frontier of 500 assets: the least risk for each expected return, with at most 2% in any one.
import { expr, Model, solve } from 'thalweg';

const [assets, factors] = [500, 10];
let seed = 1;
const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
const list = (length, entry) => Array.from({ length }, entry);
const loadings = list(assets, () => list(factors, () => 0.1 * random() - 0.03));
const covariance = expr`${loadings} @ ${loadings}.T + ${list(assets, (_, i) => list(assets, (_, j) => 0.02 * (i === j)))}`;
const returns = expr`0.02 + 0.2 * sum(${loadings}, 1) + 0.02 * ${list(assets, random)}`;

const model = new Model();
const target = model.parameter('target', 0);
const w = model.variables('w', assets, { lower: 0, upper: 0.02, start: 1 / assets });
const variance = expr`${w} @ ${covariance} @ ${w}`;
model.minimize(variance);
model.constrain('invested', expr`sum(${w}) == 1`);
model.constrain('return', expr`${returns} @ ${w} >= ${target}`);

let result;
for (target.value of [0.05, 0.07, 0.09]) {
  result = await solve(model, { warmStart: result });
  const [risk, held] = [result.value(expr`sqrt(${variance})`), result.value(expr`sum(${w} > 1e-5)`)];
  console.log(`${result.status}: a return of ${target.value} has the risk ${risk.toFixed(3)}, in ${held} assets.`);
}
