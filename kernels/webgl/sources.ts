/** Reads the typed functions in sources/ as the JavaScript and the type names that gpu.js compiles. */
import * as layout from './layout.js';
import cg from './sources/cg.gpu.ts?raw';
import combine from './sources/combine.gpu.ts?raw';
import lanczos from './sources/lanczos.gpu.ts?raw';
import nest from './sources/nest.gpu.ts?raw';
import doubleSingle from './sources/real-double-single.gpu.ts?raw';
import single from './sources/real-f32.gpu.ts?raw';
import state from './sources/state.gpu.ts?raw';
import sums from './sources/sums.gpu.ts?raw';

export type Signatures = typeof import('./sources/cg.gpu.js') &
  typeof import('./sources/combine.gpu.js') &
  typeof import('./sources/lanczos.gpu.js') &
  typeof import('./sources/nest.gpu.js') &
  typeof import('./sources/sums.gpu.js');

export interface GpuFunction {
  readonly name: string;
  readonly source: string;
  readonly argumentTypes: string[];
  readonly returnType: string;
  readonly isKernel: boolean;
}

/** It is never set, and so is zero, which a compiler cannot know. */
const ZERO = 'uniform highp uint unknownZero;\n';
const bits = (name: string) => `(floatBitsToUint(${name}) ^ unknownZero)`;

export const NATIVE_FUNCTIONS = [
  native('highHalf', ['a'], 'uintBitsToFloat(floatBitsToUint(a) & 0xfffff000u)'),
  native('opaque', ['a'], `uintBitsToFloat${bits('a')}`),
  native(
    'order',
    ['a', 'b'],
    `max(${bits('a')} & 0x7fffffffu, ${bits('b')} & 0x7fffffffu) > 0x7f800000u ? -1.0 : float(a > b) - float(a < b)`,
  ),
];

function native(name: string, parameters: string[], value: string) {
  return {
    name,
    source: `float ${name}(${parameters.map((parameter) => `float ${parameter}`)}) { return ${value}; }`,
    argumentTypes: parameters.map(() => 'Float'),
    returnType: 'Float',
  };
}

const FUNCTION = /^export function (\w+)\(([^)]*)\): (\w+) (\{[^]*?^\})/gm;
const CONSTANT = /\b[A-Z][A-Z_]+\b/g;

/** Every function, for numbers of so many f32 words. */
export function gpuFunctions(words: number): GpuFunction[] {
  const types: Record<string, string> = {
    number: 'Float',
    Words: 'Array(2)',
    Real: words === 1 ? 'Float' : 'Array(2)',
    Reals: `ArrayTexture(${words})`,
    Indices: 'ArrayTexture(1)',
  };
  const constants: Record<string, number> = { ...layout };
  const text = [words === 1 ? single : doubleSingle, state, sums, combine, cg, lanczos, nest].join('\n');
  return [...text.matchAll(FUNCTION)].map(([, name, list, returned, body]) => {
    const all = [...list.matchAll(/(\w+): (\w+)/g)];
    const parameters = all.filter(([, parameter]) => parameter !== 'this');
    const names = parameters.map(([, parameter]) => parameter);
    return {
      name,
      source: `function ${name}(${names}) ${body.replace(CONSTANT, (constant) => `${constants[constant]}`)}`,
      argumentTypes: parameters.map(([, , type]) => types[type]),
      returnType: types[returned],
      isKernel: parameters.length < all.length,
    };
  });
}

/** The uniform, and GLSL prototypes. gpu.js may put a function before one that it calls, where two callers share that one. */
export function declarations(functions: readonly GpuFunction[]): string {
  const inGlsl = (type: string) => ({ Float: 'float', 'Array(2)': 'vec2' })[type] ?? 'sampler2D, ivec2, ivec3';
  const prototypes = [...NATIVE_FUNCTIONS, ...functions].map(
    ({ name, argumentTypes, returnType }) => `${inGlsl(returnType)} ${name}(${argumentTypes.map(inGlsl)});\n`,
  );
  return ZERO + prototypes.join('');
}
