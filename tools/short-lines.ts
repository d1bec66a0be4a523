import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { parseAst, type Plugin } from 'vite';

/** A line is broken at the first chance past this column. Each break that gzip cannot predict costs two bytes. */
const WIDTH = 300;
/** No error is thrown within a string, so its lines may be longer. */
const STRING_WIDTH = 900;
/** A line may end after one of these without a change of meaning. */
const MAY_END_LINE = ',;{}([?:&|=';
const STATEMENT = /^(Expression|Return|Throw|Break|Continue)Statement$|Declaration$/;
const ESCAPE_OR_CHARACTER = /\\(u\{\w+\}|u\w{4}|x\w\w|.)|./gs;

interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

/**
 * Breaks minified code into lines, and mends its source map. Node prints the whole line of an uncaught error, so a
 * `throw` gets one of its own.
 */
export function shortLines(): Plugin {
  return {
    name: 'short-lines',
    // The minifier runs after every renderChunk.
    generateBundle(_, bundle) {
      for (const chunk of Object.values(bundle)) {
        if (chunk.type !== 'chunk') continue;
        const { code, moved } = breakLines(chunk.code);
        const asset = bundle[`${chunk.fileName}.map`];
        if (asset?.type === 'asset') {
          const map = JSON.parse(String(asset.source));
          asset.source = JSON.stringify({ ...map, mappings: remap(map.mappings, chunk.code, code, moved) });
        }
        chunk.code = code;
      }
    },
  };
}

/** `moved` gives the new place of each character. */
export function breakLines(given: string): { code: string; moved: Int32Array } {
  const { breaks, semicolons } = chancesIn(given);
  const moved = new Int32Array(given.length + 1);
  const parts: string[] = [];
  let [lineStart, copied, added] = [0, 0, 0];
  for (let at = 0; at <= given.length; at++) {
    if (at - lineStart > breaks[at]) {
      const lineEnd = breaks[at] === STRING_WIDTH ? '\\\n' : '\n';
      parts.push(given.slice(copied, at), lineEnd);
      lineStart = copied = at;
      added += lineEnd.length;
    }
    moved[at] = at + added;
    if (semicolons[at]) parts.push(given.slice(copied, at), '\n');
    if (semicolons[at]) copied = at + 1;
    if (semicolons[at] || given[at] === '\n') lineStart = at + 1;
  }
  return { code: parts.join('') + given.slice(copied), moved };
}

/** For each character: past which column a line may begin with it, and whether it is a semicolon that a line's end can replace. */
function chancesIn(code: string): { breaks: Float32Array; semicolons: Uint8Array } {
  const breaks = new Float32Array(code.length).fill(Infinity);
  const semicolons = new Uint8Array(code.length);
  walk(parseAst(code), ({ type, start, end }, parent) => {
    const isText = type === 'Literal' ? /['"]/.test(code[start]) : type === 'TemplateElement';
    if (isText && end - start > WIDTH && parent.type !== 'TaggedTemplateExpression') {
      for (const { index } of code.slice(start, end).matchAll(ESCAPE_OR_CHARACTER))
        if (index > 1 && start + index < end - 2) breaks[start + index] = STRING_WIDTH;
    }
    if (type !== 'TemplateElement' && MAY_END_LINE.includes(code[start - 1]))
      breaks[start] = Math.min(breaks[start], type === 'ThrowStatement' ? 0 : WIDTH);
    else if (type === 'ThrowStatement' && code[start - 1] === ')') breaks[start] = 0;
    // Before a word, the end of a line ends a statement as well as a semicolon does, and costs no more.
    if (code[end - 1] === ';' && STATEMENT.test(type) && /\w/.test(code.charAt(end))) semicolons[end - 1] = 1;
  });
  return { breaks, semicolons };
}

/** The parent of a template's text is what holds the template, since a tag would see an added backslash. */
function walk(node: Node, visit: (node: Node, parent: Node) => void, parent = node): void {
  visit(node, parent);
  for (const value of Object.values(node)) {
    if (typeof value !== 'object') continue;
    for (const child of Array.isArray(value) ? value : [value])
      if (child?.type) walk(child, visit, child.type === 'TemplateElement' ? parent : node);
  }
}

function remap(mappings: string, before: string, after: string, moved: Int32Array): string {
  const [oldStarts, newStarts] = [before, after].map((text) => [...text.matchAll(/^/gm)].map(({ index }) => index));
  const lines = newStarts.map((): SourceMapSegment[] => []);
  let line = 0;
  for (const [oldLine, segments] of decode(mappings).entries()) {
    for (const segment of segments) {
      const at = moved[oldStarts[oldLine] + segment[0]];
      while (newStarts[line + 1] <= at) line++;
      segment[0] = at - newStarts[line];
      lines[line].push(segment);
    }
  }
  return encode(lines);
}
