// Gives the tests a WebGPU adapter where there is no GPU: SwiftShader, as shipped in an npm package.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';

const ARCHIVE = 'node_modules/@sparticuz/chromium/bin/swiftshader.tar.br';
const FOLDER = resolve('node_modules/.cache/swiftshader');
const DRIVER = join(FOLDER, 'vk_swiftshader_icd.json');

const hasGpu = () => existsSync('/dev/dri') && readdirSync('/dev/dri').some((name) => name.startsWith('renderD'));

/** The environment variables that make Dawn find SwiftShader; none where the system brings its own adapter. */
export function softwareAdapterEnvironment() {
  if (process.platform !== 'linux' || process.arch !== 'x64' || process.env.VK_ICD_FILENAMES || hasGpu()) return {};
  return swiftShaderEnvironment();
}

export function swiftShaderEnvironment() {
  if (!existsSync(DRIVER)) {
    mkdirSync(FOLDER, { recursive: true });
    execFileSync('tar', ['-x', '-C', FOLDER], { input: brotliDecompressSync(readFileSync(ARCHIVE)) });
  }
  return { VK_ICD_FILENAMES: DRIVER, LD_LIBRARY_PATH: [FOLDER, process.env.LD_LIBRARY_PATH].filter(Boolean).join(':') };
}

export function setup() {
  Object.assign(process.env, softwareAdapterEnvironment());
}
