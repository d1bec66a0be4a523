import { describe, expect, test } from 'vitest';
import { cases, runCase, withEngine } from './cases.js';
import { checkKkt } from './kkt-cases.js';
import { operatorOf, triples } from './operators.js';

describe('the WebGPU back end, in Dawn', () => {
  test.each(Object.keys(cases))('%s', async (name) => {
    const report = await runCase(name, { backend: 'webgpu' });
    expect(report.backend).toBe(report.iterations > 0 ? 'webgpu' : 'cpu');
    expect(report.events.join()).not.toContain('failed');
  });

  test.each([
    ['a grid with a barrier diagonal from 1e-20 to 1e20', ['f32']],
    ['no false alarm from curvature that f32 rounds away', ['f32', 'double-single']],
  ])('climbs no higher than it must for %s', async (name, precisions) => {
    expect(await runCase(name, { backend: 'webgpu' })).toMatchObject({ precisions });
  });

  test('climbs to the CPU where double-single cannot tell the curvature from none', async () => {
    const operator = operatorOf(2, { lower: triples([[1], [1 - 1e-14, 1]]) });
    const report = await withEngine({ backend: 'webgpu' }, (engine) => checkKkt(engine, operator, 0.05));
    expect(report.precisions).toEqual(['f32', 'double-single', 'f64']);
    expect(report.events.at(-1)).toBe('Iterative refinement stalled in double-single; went on in f64 on the CPU.');
  });
});
