// For tests of single steps of a method. Each such test fails when its step is taken out of the source.
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { hs } from './hock-schittkowski.js';
import { contextFor, record } from './methods.js';
import { loadMethod } from '../../src/methods/registry.js';

/** A solve as users make it, with the reports of its iterations. */
export async function traced(problem, options) {
  const reports = [];
  const onIteration = (report) => report.iteration > 0 && reports.push(report);
  return { ...(await solve(await problem, { backend: 'cpu', maxIterations: 600, onIteration, ...options })), reports };
}

export async function contextOf(problem, options) {
  const read = await problem;
  return contextFor({ [TO_PROBLEM]: () => read }, options);
}

/** The method's first steps on the problem as it is written, with no scaling. */
export async function firstSteps(method, problem, limit, options) {
  const { iterations } = await loadMethod(method);
  return (await record(iterations, await contextOf(problem, options), { limit })).steps;
}

/**
 * For steps that show only in the work: each row names one, a problem of Hock and Schittkowski, and a count of the
 * objective's evaluations that lies between those with the step and without it.
 */
export function testSavings(options, rows) {
  test.each(rows)('%s solves problem %d within %d evaluations', async (_, number, most) => {
    const { status, evaluations } = await traced(hs(number), options);
    expect(['optimal', 'acceptable']).toContain(status);
    expect(evaluations.objective).toBeLessThanOrEqual(most);
  });
}
