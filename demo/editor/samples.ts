export const SAMPLES = [
  {
    name: 'Rope',
    text: `# A rope of 40 pieces hangs between two hooks, above a floor.
param n := 40;
param link := 1.6 / n;

var x {i in 0..n} := i / n;
var y {i in 0..n} >= -0.5, := -sin(3.14 * i / n) / 3;

minimize energy: sum {i in 1..n} link * (y[i-1] + y[i]) / 2;

subject to taut {i in 1..n}:
  (x[i] - x[i-1])^2 + (y[i] - y[i-1])^2 <= link^2;

fix x[0] := 0;
fix y[0] := 0;
fix x[n] := 1;
fix y[n] := 0;
`,
  },
  {
    name: 'Tin can',
    text: `# The can of one litre that takes the least metal, in centimetres.
var radius >= 0.1, := 3;
var height >= 0.1, := 20;
param pi := 4 * atan(1);

minimize metal: 2 * pi * radius * (radius + height);

# Its multiplier is the metal that one more millilitre would take.
subject to volume: pi * radius^2 * height >= 1000;
`,
  },
  {
    name: 'Portfolio',
    text: `# The best return for a given risk. The figures are made up.
set ASSETS;
param gain {ASSETS};
param swing {ASSETS};
param correlation := 0.3;

var share {ASSETS} >= 0, <= 0.5, := 0.25;

maximize income: sum {a in ASSETS} gain[a] * share[a];

subject to whole: sum {a in ASSETS} share[a] = 1;
subject to risk:
  sum {a in ASSETS, b in ASSETS} (if a = b then 1 else correlation)
    * swing[a] * swing[b] * share[a] * share[b] <= 0.1^2;

data;
param: ASSETS: gain swing :=
  bonds    0.03 0.04
  gold     0.04 0.15
  property 0.06 0.12
  stocks   0.09 0.20;
`,
  },
];

export const PROGRAM_SAMPLE = {
  name: 'TypeScript',
  text: `// The point of a disc that is nearest to each of three targets.
import { expr, Model, solve } from 'thalweg';

const model = new Model();
const target = model.parameters('target', 2, 0);
const p = model.variables('p', 2);
model.minimize(expr\`sum((\${p} - \${target})^2)\`);
model.constrain('disc', expr\`sum(\${p}^2) <= 1\`);

for (const place of [[2, 0], [1, 1], [3, 4]]) {
  target.set(place);
  const result = await solve(model);
  console.log(place, result.status, result.value(p));
}
`,
};
