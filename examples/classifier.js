// Softmax regression: 3,000 points of 20 features fall into 3 classes. A third of them is kept back for the test.
import { expr, Model, solve } from 'thalweg';

const [points, features, classes, trained] = [3000, 20, 3, 2000];
let seed = 1;
const noise = () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
const list = (length, entry) => Array.from({ length }, (_, k) => entry(k));
const centres = list(classes, () => list(features, noise));
const labels = list(points, (i) => i % classes);
const X = labels.map((label) => centres[label].map((centre) => centre + 2 * noise()));

const model = new Model();
const W = model.variables('W', [features, classes]);
const b = model.variables('b', classes);
const scores = (first, end) => expr`${X.slice(first, end)} @ ${W} + ${b}`;
const ofLabels = (all, first, end) => expr`${all}[${list(end - first, (i) => i)}, ${labels.slice(first, end)}]`;
const training = scores(0, trained);
const loss = expr`sum(logsumexp(${training}, 1) - ${ofLabels(training, 0, trained)})`;
model.minimize(expr`${loss} + norm(${W})^2 + norm(${b})^2`);

const result = await solve(model);
const test = scores(trained, points);
const share = result.value(expr`mean(${ofLabels(test, trained, points)} == max(${test}, axis=1))`);
console.log(
  `${result.status} after ${result.iterations} iterations: ${Math.round(100 * share)}% of the test is right.`,
);
