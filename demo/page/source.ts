import { TOKENS } from '../editor/language.js';
import type { ExampleId } from '../state/catalog.js';
import { INITIAL_SETTINGS, type ExampleView, type Settings } from '../state/state.js';
import { byId, element } from './dom.js';

/** The very files that the studio runs. */
const SOURCES = import.meta.glob<string>('../models/*.ts', { query: '?raw', import: 'default', eager: true });

const TOKEN = new RegExp(
  Object.entries(TOKENS)
    .map(([name, { source }]) => `(?<${name}>${source})`)
    .join('|'),
  'g',
);

export function sourceOf(id: ExampleId): string {
  return SOURCES[`../models/${id}.ts`];
}

/** The model's source, and the lines that would solve it as it now stands. */
export function programOf(view: ExampleView, settings: Settings): string {
  return `import { solve } from 'thalweg/worker';\n${view.code ?? sourceOf(view.id)}\n${usage(view, settings)}`;
}

export function showSource(text: string): void {
  const parts: (Node | string)[] = [];
  let done = 0;
  for (const { 0: token, index, groups } of text.matchAll(TOKEN)) {
    const kind = Object.keys(groups!).find((name) => groups![name] !== undefined);
    parts.push(text.slice(done, index), element('span', { className: `code-${kind}` }, token));
    done = index + token.length;
  }
  byId('source').replaceChildren(...parts, text.slice(done));
}

function usage({ id, size, values }: ExampleView, settings: Settings): string {
  const chosen = Object.entries(settings).filter(([name, value]) => value !== INITIAL_SETTINGS[name as keyof Settings]);
  const special: Partial<Record<ExampleId, { given: string[]; made: string; set?: string }>> = {
    denoise: {
      given: ['// Your image goes here.', `const greys = new Float64Array(${size} * ${size}).map(Math.random);`],
      made: `${size}, ${size}`,
      set: `greys, ${values.smoothing}`,
    },
    fit: {
      given: [
        '// Your data goes here.',
        'const xs = [1, 2, 3, 4, 5, 6, 7];',
        'const ys = [0.1, 0.4, 1.9, 3.2, 2.1, 0.5, 0.2];',
      ],
      made: 'xs, ys, [3]',
    },
  };
  return [
    ...(special[id]?.given ?? []),
    `const { model, set } = ${id}(${special[id]?.made ?? size});`,
    `set(${special[id]?.set ?? literal(Object.entries(values))});`,
    `const result = await solve(model${chosen.length > 0 ? `, ${literal(chosen)}` : ''});`,
    'console.log(result.status, result.objective);',
  ].join('\n');
}

function literal(entries: [string, string | number][]): string {
  return `{ ${entries.map(([name, value]) => `${name}: ${typeof value === 'string' ? `'${value}'` : value}`).join(', ')} }`;
}
