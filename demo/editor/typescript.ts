import { StreamLanguage } from '@codemirror/language';
import { TOKENS } from './language.js';

const RULES = Object.entries(TOKENS).map(([name, { source }]) => ({
  pattern: new RegExp(`^(?:${source})`),
  tag: name === 'call' ? 'macroName' : name,
}));

/** Colours only, and the same as those of the code beside a picture. */
export const typescript = StreamLanguage.define({
  name: 'typescript',
  languageData: { commentTokens: { line: '//' } },
  token(stream) {
    const rule = RULES.find(({ pattern }) => stream.match(pattern));
    if (!rule && !stream.match(/^\w+/)) stream.next();
    return rule?.tag ?? null;
  },
});
