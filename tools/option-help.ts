import type { Plugin } from 'vite';

/** The last argument of a call in the table, where that is a sentence. */
const HELP = /(?<=,\s*)('[^'\n]*\.'|"[^"\n]*\.")(?=,?\s*\))/g;

/** Takes the options' help out of what a page loads, since only the command line shows it. The rest keeps its place. */
export function withoutOptionHelp(): Plugin {
  return {
    name: 'without-option-help',
    apply: 'build',
    enforce: 'pre',
    transform: {
      filter: { id: /src\/solve\/option-table\.ts$/ },
      handler: (code) => ({ code: code.replace(HELP, ({ length }) => "''".padEnd(length)), map: null }),
    },
  };
}
