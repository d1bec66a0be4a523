// Files that are cut or garbled give a problem or an InputError with a place, and never run on for long.
import fc from 'fast-check';
import { beforeAll, expect, test, vi } from 'vitest';
import { InputError } from '../../src/errors.js';
import { LIMITS } from '../../src/formats/limits.js';
import { readProblem, runFile } from '../../src/formats/read.js';
import { describeProblem, sample } from './describe.js';
import { asBinary, SAMPLE } from './nl-files.js';

const SETTINGS = { seed: 20, numRuns: 400 };
const STRANGERS = ['', '1e999', '-1', '0', '1e9', '\0', '"', '/*', ';', 'constructor', '__proto__'];

// Work is bounded by counts, so with small limits whatever escapes them shows as a test that does not end.
beforeAll(() => {
  const small = { steps: 1e6, loopSteps: 1e5, setMembers: 1e4, dimension: 1e4, solves: 20, namedFiles: 50 };
  for (const [name, limit] of Object.entries(small)) vi.spyOn(LIMITS, name, 'get').mockReturnValue(limit);
  return () => vi.restoreAllMocks();
});

/** The pieces with a few replaced, doubled or swapped, and half the time cut short. */
function garbled(pieces, replacement) {
  const index = fc.nat(pieces.length - 1);
  const edit = fc.oneof(
    fc.tuple(index, replacement).map(
      ([at, piece]) =>
        (list) =>
          list.with(at, piece),
    ),
    fc.tuple(index, fc.nat(20)).map(
      ([at, count]) =>
        (list) =>
          list.toSpliced(at, 0, ...list.slice(at, at + count)),
    ),
    fc.tuple(index, index).map(
      ([a, b]) =>
        (list) =>
          list.with(a, list[b]).with(b, list[a]),
    ),
  );
  const cut = fc.option(fc.integer({ min: 1, max: pieces.length }), { freq: 2, nil: undefined });
  return fc
    .tuple(fc.array(edit, { maxLength: 3 }), cut)
    .map(([edits, length]) => edits.reduce((list, apply) => apply(list), pieces).slice(0, length));
}

function garbledText(text) {
  const pieces = text.match(/\w+|\s+|./g);
  const piece = fc.oneof(fc.constantFrom(...pieces, ...STRANGERS), fc.string({ maxLength: 2 }));
  return garbled(pieces, piece).map((list) => `${list.join('')}\n`);
}

async function expectProblemOrRefusal(inputs, read) {
  const outcomes = { read: 0, refused: 0 };
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      const { lower, upper, rowLower, rowUpper } = describeProblem(await read(input));
      expect([...lower, ...upper, ...rowLower, ...rowUpper]).not.toContain(NaN);
      outcomes.read++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/(line|byte) \d+/);
      outcomes.refused++;
    }
  });
  await fc.assert(property, SETTINGS);
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(SETTINGS.numRuns / 30);
}

test.each(['shipping.mod', 'blend.qps', 'blank-names.mps', 'mix.lp', 'circle.nl'])('%s', (name) =>
  expectProblemOrRefusal(garbledText(sample(name)), (text) => readProblem(text, { name })),
);

test('a binary .nl file', () =>
  expectProblemOrRefusal(garbled([...asBinary(SAMPLE, true)], fc.nat(255)), (bytes) =>
    readProblem(Uint8Array.from(bytes), { format: 'nl' }),
  ));

/** Gives the start back, so that the time goes to the script. */
const HOST = {
  print() {},
  async solve({ start, constraintLower }) {
    const zeros = ({ length }) => new Float64Array(length);
    const [multipliers, constraintValues] = [zeros(constraintLower), zeros(constraintLower)];
    const verdict = { status: 'optimal', message: '', objective: 0, seconds: 0, checks: { tolerance: 1e-8 } };
    return { ...verdict, warnings: [], x: start, boundMultipliers: zeros(start), multipliers, constraintValues };
  },
};

const FILES = {
  ...Object.fromEntries(['prices.run', 'rivers.mod', 'rivers.dat'].map((name) => [name, sample(name)])),
  'top.run': `include prices.run
    set K dimen 2; param w {K}; table t IN "CSV" "w.csv": K <- [a, b], w ~ c; param v {1..2};
    read {i in 1..2} v[i] < v.txt; suffix tag; let Flow['upper', 'lower'].tag := v[1];
    problem Part {b in BASINS}: {(b, j) in CANALS} Flow[b, j], Harvest, Basin[b];
    for outer {b in BASINS: b <> 'lower'} { solve Part[b]; print {(b, j) in CANALS} (j, Flow[b, j].rc), Basin[b].slack; }
    problem Initial; reset data inflow; if card(K) > 1 then data ('more' & '.dat'); else quit;
    redeclare param v {1..3} default 2; purge w; param late := Harvest + 1; check late > 0;
    option display_1col 0; display kept, _varname, _con.ub, K; printf '%5.2f %s\\n', late, time2str(0, '%F');`,
  'more.dat': 'param inflow := spring\ninclude one.txt;',
  'one.txt': '5',
  'v.txt': '1 2',
  'w.csv': 'a,b,c\n1,"x",2.5\n2,y,3\n',
};

test.each(Object.keys(FILES).filter((name) => FILES[name].length > 20))('a script with %s garbled', (name) => {
  const inputs = fc.tuple(garbledText(FILES[name]), fc.boolean());
  return expectProblemOrRefusal(inputs, async ([text, isRun]) => {
    const files = { ...FILES, [name]: text };
    const input = [files['top.run'], { name: 'top.run', files }];
    return isRun ? (await runFile(...input, HOST)).problem : readProblem(...input);
  });
});
