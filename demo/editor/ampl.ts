import { StreamLanguage } from '@codemirror/language';

const KEYWORD =
  /^(?:s\.t\.|(?:set|param|var|minimize|maximize|subject|subj|to|data|let|fix|unfix|drop|restore|check|solve|display|option|for|repeat|while|until|if|then|else|in|within|by|default|integer|binary|symbolic|ordered|circular|dimen|and|or|not|div|mod|union|inter|diff|cross)\b)/;
const FUNCTION =
  /^(?:sum|prod|min|max|setof|exists|forall)\b|^(?:abs|sqrt|exp|log|log10|a?(?:sin|cos|tan)h?|atan2|floor|ceil|round|card)(?=\s*\()/;

/** Colours only. The reader, not this, decides what a model means. */
export const ampl = StreamLanguage.define<{ inComment: boolean }>({
  name: 'ampl',
  languageData: { commentTokens: { line: '#' } },
  startState: () => ({ inComment: false }),
  token(stream, state) {
    if (state.inComment || stream.match('/*')) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return 'comment';
    }
    if (stream.match(/^#.*/)) return 'comment';
    if (stream.match(/^'[^']*'|^"[^"]*"/)) return 'string';
    if (stream.match('..')) return null;
    if (stream.match(/^(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[ed][+-]?\d+)?/i)) return 'number';
    if (stream.match(KEYWORD)) return 'keyword';
    if (stream.match(FUNCTION)) return 'macroName';
    if (!stream.match(/^\w+/)) stream.next();
    return null;
  },
});
