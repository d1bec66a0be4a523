// Runs the built command line in a folder of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

const CACHE = fileURLToPath(new URL('../../node_modules/.cache', import.meta.url));

export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-cli-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return {
    folder,
    path: (name) => join(folder, name),
    read: (name) => readFileSync(join(folder, name), 'utf8'),
    /** `onOutput` gets the process and all its output so far. `program` is the name of a link to call it by. */
    async run(words, { env, onOutput, program } = {}) {
      const path = program ? join(folder, program) : CLI;
      if (!existsSync(path)) symlinkSync(CLI, path);
      const list = Array.isArray(words) ? words : words.split(' ').filter(Boolean);
      const options = { cwd: folder, env: { ...process.env, thalweg_options: '', XDG_CACHE_HOME: CACHE, ...env } };
      const child = spawn(process.execPath, [path, ...list], options);
      onTestFinished(() => child.kill('SIGKILL'));
      const text = { out: '', err: '' };
      child.stdout.setEncoding('utf8').on('data', (part) => ((text.out += part), onOutput?.(child, text.out)));
      child.stderr.setEncoding('utf8').on('data', (part) => (text.err += part));
      const [code] = await once(child, 'close');
      return { code, ...text };
    },
  };
}

export const jsonLines = (out) => out.trimEnd().split('\n').map(JSON.parse);

/**
 * minimize (or maximize minus) x0^2 + x1^2 + x2^2 with x0 >= 1, x1 <= -2 and x0 + x2 >= `total`, all within 10 of zero.
 * For a total of 4 the answer is (2, -2, 2), where the row's price is 4 and that of x1's bound is -4.
 */
export function bowl({ maximize = false, total = 4 } = {}) {
  const header = 'g3 1 1 0; 3 1 1 0 0; 0 1; 0 0; 0 3 0; 0 0 0 1; 0 0 0 0 0; 2 3; 0 0; 0 0 0 0 0';
  const objective = `${maximize ? 'O0 1;o16' : 'O0 0'};o54;3;o5;v0;n2;o5;v1;n2;o5;v2;n2`;
  const rest = `r;2 ${total};b;0 1 10;1 -2;0 -10 10;k2;1;1;J0 2;0 1;2 1;G0 3;0 0;1 0;2 0;`;
  return `${header};C0;n0;${objective};${rest}`.replaceAll(';', '\n');
}

/** A chain of valleys, which takes thousands of iterations. */
export const SLOW_MODEL = `var x {1..5000} := -1.2;
minimize f: sum {i in 1..4999} (100 * (x[i + 1] - x[i]^2)^2 + (1 - x[i])^2);`;

/** Reads a .sol file line by line, as the clients do. */
export function parseSol(text) {
  const [message, body] = text.split('\n\nOptions\n');
  const lines = body.trimEnd().split('\n');
  const take = (count) => lines.splice(0, count).map(Number);
  const options = take(...take(1));
  const [constraints, duals, variables, primals] = take(4);
  const [multipliers, x] = [take(duals), take(primals)];
  const code = Number(lines.shift().match(/^objno 0 (\d+)$/)[1]);
  const suffixes = {};
  while (lines.length > 0) {
    const [, count] = lines.shift().match(/^suffix 4 (\d+) \d+ 0 0$/);
    suffixes[lines.shift()] = Object.fromEntries(
      lines.splice(0, Number(count)).map((line) => line.split(' ').map(Number)),
    );
  }
  return { message, options, constraints, variables, multipliers, x, code, suffixes };
}
