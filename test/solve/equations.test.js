import { expect, test } from 'vitest';
import { expr, Model, solve } from '../../src/index.js';

test('a small system without an objective is solved past the tolerance, wherever its iterates first meet it', async () => {
  for (let start = 1.5; start < 4; start += 0.05) {
    const model = new Model();
    const x = model.variable('x', { start });
    model.constrain('root', expr`${x}^2 == 1`);
    const { status, violation } = await solve(model);
    expect([status, violation <= 1e-9], `from ${start}`).toEqual(['optimal', true]);
  }
});
