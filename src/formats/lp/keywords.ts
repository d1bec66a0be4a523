import type { Tokens } from './tokens.js';

const SECTIONS = {
  minimize: 'minimi[sz]e|minimum|min',
  maximize: 'maximi[sz]e|maximum|max',
  // Lazy constraints are constraints all the same.
  constraints: 'subject[ \\t]+to|such[ \\t]+that|s\\.t\\.?|st\\.?|lazy[ \\t]+constraints',
  bounds: 'bounds?',
  'general constraints': 'general[ \\t]+constr(?:aint)?s?|gencons|g\\.c\\.',
  integers: 'generals?|gen|integers?|int',
  binaries: 'binary|binaries|bin',
  semicontinuous: 'semi-continuous|semi-integer|semis?',
  end: 'end',
  'special ordered sets': 'sos',
  'user cuts': 'user[ \\t]+cuts',
  'piecewise-linear functions': 'pwl(?:obj)?',
  scenarios: 'scenario',
};
export type Section = keyof typeof SECTIONS;

const NAMES = Object.keys(SECTIONS) as Section[];
/** A word that a relation or "free" follows is a variable, and one before a colon and more is a row's name. */
const KEYWORD = new RegExp(
  `(?:${NAMES.map((name) => `(${SECTIONS[name]})`).join('|')})(?::(?=[ \\t]*\\n)|(?=[\\s\\\\]|$)(?![ \\t]*(?:[:<>=]|free\\b)))`,
  'iy',
);

/** The section whose keyword begins the line at the present token, and the keyword's length. */
export function keywordAt(tokens: Tokens): { section: Section; length: number } | undefined {
  const match = tokens.isFirstOnLine && tokens.kind === 'name' ? tokens.look(KEYWORD) : null;
  if (!match) return undefined;
  const section = NAMES[match.findIndex((group, k) => k > 0 && group) - 1];
  // Some writers put each row's name on a line of its own, so only a keyword of two words may have a colon.
  return match[0].endsWith(':') && !/\s/.test(match[0]) ? undefined : { section, length: match[0].length };
}
