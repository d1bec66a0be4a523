// What a user of the built package does. It runs as it is, in every runtime.
import * as thalweg from '../../dist/index.js';
import * as worker from '../../dist/worker.js';

const { expr, Model, sum } = thalweg;
const N = 40;

/** A nonconvex string over an obstacle. With `links`, rows that overlap along it need a nested projection. */
function string(links) {
  const model = new Model();
  const x = model.variables('x', N, { lower: (i) => 0.5 - 8 * (i / N - 0.5) ** 2, start: 1 });
  const springs = sum(N - 1, (i) => expr`(${x.at(i + 1)} - ${x.at(i)})^2`);
  model.minimize(expr`${springs} + ${sum(N, (i) => expr`(${x.at(i)}^2 - 0.1)^2 + exp(${x.at(i)}) * ${i / N}`)}`);
  for (let i = 0; links && i + 2 < N; i += 2) model.constrain(expr`${x.at(i)} + ${x.at(i + 1)} + ${x.at(i + 2)} == 2`);
  return model;
}

/** A solve by CG, and one by projected Lanczos. `place` is 'main thread' or 'worker'. */
export async function solveOn(backend, place) {
  const { solve } = place === 'worker' ? worker : thalweg;
  const results = [
    await solve(string(false), { backend, linearSolver: 'krylov', method: 'shifted-barrier' }),
    await solve(string(true), { backend, linearSolver: 'krylov', method: 'interior-cg' }),
  ];
  return results.map(({ status, objective, backend, events }) => {
    return { status, objective, backend, faults: events.filter((event) => /failed|not used|too far/.test(event)) };
  });
}

/** Opens the demo in a frame, and returns its status and what ran, once the solve has ended. */
export async function watchDemo(hash) {
  const frame = Object.assign(document.createElement('iframe'), { src: `/demo/#${hash}`, width: 1000, height: 700 });
  document.body.replaceChildren(frame);
  const text = (selector) => frame.contentDocument?.querySelector(selector)?.textContent ?? '';
  while (!text('#status .badge:not(.busy)')) await new Promise((resolve) => setTimeout(resolve, 100));
  const shown = { status: text('#status'), ran: text('#ran') };
  frame.remove();
  return shown;
}
