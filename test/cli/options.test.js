import { afterEach, expect, test, vi } from 'vitest';
import { assignmentsIn, interpret } from '../../src/cli/ampl/assignments.js';
import { flagOf, parseArguments } from '../../src/cli/arguments.js';
import { helpText } from '../../src/cli/help.js';
import { progressLine } from '../../src/cli/terminal.js';
import { OPTION_TABLE } from '../../src/solve/option-table.js';
import { expectRefusal } from '../api/support.js';

const readAssignments = (texts) => interpret(texts.flatMap(assignmentsIn));
const parse = (words) => parseArguments(words.split(' '));
afterEach(() => vi.restoreAllMocks());

test('flags become options, in each spelling', () => {
  expect(parse('--time-limit=inf a.nl --tolerance 1D-6 --no-presolve --feasible --scaling=no -- --b.nl')).toMatchObject(
    {
      files: [{ path: 'a.nl' }, { path: '--b.nl' }],
      options: { timeLimit: Infinity, tolerance: 1e-6, presolve: false, feasible: true, scaling: false },
    },
  );
});

test.each([
  ['a.nl --tolerance', /--tolerance needs a value/],
  ['a.nl --sol-dir --json', /--sol-dir needs a value/],
  ['a.nl --max-iterations 1.5', /--max-iterations must be a whole number of 0 or more, not 1.5/],
  ['a.nl --time-limit 10s', /not "10s"/],
  ['a.nl --method newton', /--method must be one of auto, /],
  ['a.nl --json=no', /--json takes no value/],
  ['a.dat a.mod', /a.dat: a .dat file must follow its model/],
  ['--json', /Name a file/],
])('%s is refused', (words, message) => expectRefusal(() => parse(words), message));

test('every option of the table has a flag in the help, and a keyword', () => {
  for (const [name, option] of Object.entries(OPTION_TABLE)) {
    expect(helpText()).toContain(`  ${flagOf(name).replace('--', option.default === true ? '--no-' : '--')} `);
    expect(readAssignments([`${name}=${option.default}`]).settings).toEqual({ [name]: option.default });
  }
});

test.each([
  ['tol=1e-6 max_iter 50\n max_cpu_time = 2.5', { tolerance: 1e-6, maxIterations: 50, cpuTime: 2.5 }],
  [`hessian_approximation="limited-memory" METHOD='interior-cg'`, { hessian: 'lbfgs', method: 'interior-cg' }],
  ['linear_solver=krylov mu_strategy=monotone', { linearSolver: 'krylov', barrierRule: 'monotone' }],
  ['linear_solver=ma57 acceptable_tol=1e-4 warm_start_init_point=yes', { isWarm: true }],
  ['  ', {}],
])('the keywords %j are understood', (text, settings) => {
  expect(readAssignments([text]).settings).toEqual(settings);
});

test('every bad keyword is named, once', () =>
  expectRefusal(
    () => readAssignments(['maxiters=3 tol=big', 'maxiters=3 max_iter']),
    /^There is no option "maxiters". Did you mean .*\n.* tol must be .*"big".\nThe option max_iter needs a value.$/,
  ));

test('a long read shows its progress, and a short one does not', () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const progress = progressLine('Reading big.nl');
  progress.update(0.1);
  now.mockReturnValue(600);
  progress.update(0.425);
  progress.update(0.43);
  expect(write.mock.calls).toEqual([[expect.stringContaining('Reading big.nl: 42%')]]);
});

test("an option from each part of Ipopt's manual is passed over, and the warning names it", () => {
  const text =
    'dual_inf_tol=1 print_info_string=yes fixed_variable_treatment=make_constraint nlp_scaling_max_gradient=10 ' +
    'bound_mult_init_val=1 warm_start_target_mu=0 mu_oracle=loqo max_soc=0 linear_system_scaling=mc19 ' +
    'max_refinement_steps=3 start_with_resto=yes limited_memory_max_history=9 derivative_test=first-order ' +
    'ma97_u=0.1 pardisomkl_order=amd wsmp_pivtol=0.1 resto.tol=1e-4 linear_solver=custom';
  const { settings, warnings } = readAssignments([text]);
  expect(settings).toEqual({});
  expect(warnings).toEqual([expect.stringContaining(text.replaceAll(' ', ', '))]);
});

test("values that Ipopt takes are taken: any letter case, Fortran's exponent and a tolerance of 1", () => {
  const { settings } = readAssignments(['mu_strategy=Monotone constr_viol_tol=1d-3 tol=1']);
  expect(settings).toEqual({ barrierRule: 'monotone', maxViolation: 1e-3, tolerance: 0.5 });
});
