import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readLink, writeLink } from '../../demo/state/link.js';
import { INITIAL_SETTINGS, initialView } from '../../demo/state/state.js';
// Links as version 1 wrote them. Users have kept such links, so this file is never edited.
import VERSION_1 from './links-v1.json';

const SEEDED = { seed: 8, numRuns: 50 };

test.each(VERSION_1)('a link of version 1 still opens: $link', async ({ link, state }) => {
  expect(await readLink(link)).toEqual({ state, complaints: [] });
  expect(await readLink(await writeLink(state))).toEqual({ state, complaints: [] });
});

test.each([
  ['', 'obstacle'],
  ['#example=pendulum', 'pendulum'],
])('"%s" opens %s with its defaults', async (link, id) => {
  expect(await readLink(link)).toEqual({ state: { ...initialView(id), settings: INITIAL_SETTINGS }, complaints: [] });
});

test('any text of a model comes back', () =>
  fc.assert(
    fc.asyncProperty(fc.string({ unit: 'grapheme' }), async (model) => {
      const state = { view: 'editor', model, settings: INITIAL_SETTINGS };
      expect((await readLink(await writeLink(state))).state).toEqual(state);
    }),
    SEEDED,
  ));

test.each([
  ['#example=charges&v=2', /format "2"/],
  ['#example=constructor', /example must be one of obstacle, .*not "constructor"/],
  ['#example=obstacle&size=1e9', /size must be a whole number from 32 to 1000/],
  ['#example=obstacle&load=', /load must be a number from 0 to 30/],
  ['#example=obstacle&method=newton', /method must be one of auto, /],
  ['#example=obstacle&tolerance=0', /tolerance must be/],
  ['#example=obstacle&starts=2.5', /starts must be a whole number from 1 to 1000/],
  ['#example=obstacle&lode=3', /"lode" means nothing/],
])('%s is complained of, and the defaults open', async (link, complaint) => {
  expect(await readLink(link)).toEqual({
    state: { ...initialView('obstacle'), settings: INITIAL_SETTINGS },
    complaints: [expect.stringMatching(complaint)],
  });
});

test.each([
  ['cut short', deflateSync('var x; minimize f: x^2;').toString('base64url').slice(0, -4)],
  ['no base64', '%%%'],
  ['too large', deflateSync(' '.repeat(3e6)).toString('base64url')],
])('a model that is %s is left out', async (_, packed) => {
  const { state, complaints } = await readLink(`#view=editor&model=${packed}`);
  expect(state.model).toBeUndefined();
  expect(complaints).toEqual([expect.stringContaining('model is cut short, altered or over 2 MB')]);
});
