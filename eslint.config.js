import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point one way. Each folder lists the folders that it must not know. */
const ABOVE_METHODS = ['solve', 'cli', 'worker', 'api', 'doctor', 'model', 'formats'];
const ABOVE_GLOBALIZATION = [...ABOVE_METHODS, 'methods'];
const ABOVE_STEPS = [...ABOVE_GLOBALIZATION, 'globalization'];
const ABOVE_LINALG = [...ABOVE_STEPS, 'steps', 'hessian'];
const FORBIDDEN = {
  'src/solve': ['cli', 'worker', 'api', 'doctor'],
  'src/methods': [...ABOVE_METHODS, 'kernels'],
  'src/globalization': [...ABOVE_GLOBALIZATION, 'kernels'],
  'src/{steps,hessian}': [...ABOVE_STEPS, 'kernels'],
  'src/linalg': [...ABOVE_LINALG, 'problem'],
  'src/problem': ABOVE_LINALG,
  'src/{model,formats}': ['solve', 'cli', 'worker', 'methods', 'steps', 'globalization'],
  kernels: ['src'],
};

export default typescript.config(
  { ignores: ['dist', 'dist-demo'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  ...Object.entries(FORBIDDEN).map(([folder, others]) => ({
    files: [`${folder}/**/*.ts`],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: `^(\\.\\./)+(${others.join('|')})/`, message: 'Imports point one way.' }] },
      ],
    },
  })),
);
