import { basename, join, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { parseArguments, type Arguments } from './arguments.js';
import { prepareToWrite, readWarmStart, stubOf, writeText } from './files.js';
import { solText } from './sol-file.js';
import { solveFile, type Solved } from './solve-file.js';
import { complain, EXIT, isOutputClosed, print, printAside } from './terminal.js';

/** `thalweg solve`: solves the files one after another, and returns the exit code. */
export async function solveCommand(words: readonly string[]): Promise<number> {
  const command = parseArguments(words);
  const { json, quiet } = command;
  const warmStart = command.warmStart === undefined ? undefined : readWarmStart(command.warmStart);
  const writesFiles = prepareOutputs(command);
  const stop = new AbortController();
  const stopIfUnheard = () => isOutputClosed() && !writesFiles && stop.abort();
  const job = {
    options: { ...command.options, warmStart },
    showsProgress: !quiet,
    showsIterations: !quiet && !json,
    stop,
    readable: command.readable,
    print: json ? printAside : (line: string) => (print(line), stopIfUnheard()),
    onLine: stopIfUnheard,
  };
  let exit = EXIT.solved;
  for (const file of command.files) {
    const began = performance.now();
    const unsolved = (status: string, message: string, code: number) => {
      const seconds = (performance.now() - began) / 1000;
      if (json) print(JSON.stringify({ file: file.path, status, message, seconds }));
      else if (code === EXIT.invalid || !isOutputClosed()) complain(message);
      exit = Math.max(exit, code);
    };
    stopIfUnheard();
    if (stop.signal.aborted) {
      unsolved('aborted', `${file.path}: not started, since the run was stopped`, EXIT.unsolved);
      continue;
    }
    try {
      const { status } = await solveFile({ ...job, file }, (solved) => deliver(command, file.path, solved));
      if (status !== 'optimal' && status !== 'acceptable') exit = Math.max(exit, EXIT.unsolved);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      unsolved('invalid-input', error.message, EXIT.invalid);
    }
  }
  return exit;
}

function solPath(solDir: string, file: string): string {
  return join(solDir, `${stubOf(basename(file))}.sol`);
}

/** Refuses at once what would lose an answer later. Returns whether any file is to be written. */
function prepareOutputs({ files, outputs, solDir }: Arguments): boolean {
  for (const output of outputs) {
    if (!/\.(json|csv)$/i.test(output)) throw new InputError(`--output takes a .json or .csv file, not ${output}.`);
    if (files.length > 1)
      throw new InputError(`--output holds one solution, but ${files.length} problems are named. Try --sol-dir.`);
    prepareToWrite(output);
  }
  if (solDir === undefined) return outputs.length > 0;
  const sources = new Map<string, string>();
  for (const { path, data } of files) {
    const target = solPath(solDir, path);
    const source = [path, ...data].map((part) => resolve(part)).join(' with ');
    const earlier = sources.get(target) ?? source;
    if (earlier !== source) throw new InputError(`${earlier} and ${source} would both be written to ${target}.`);
    sources.set(target, source);
    prepareToWrite(target);
  }
  return true;
}

/** Files come first, so that whoever reads the line finds them. */
async function deliver({ json, listAll, outputs, solDir }: Arguments, file: string, solved: Solved): Promise<void> {
  const { problem, result, seconds } = solved;
  if (solDir !== undefined) writeText(solPath(solDir, file), solText('Thalweg', problem, result));
  for (const output of outputs) {
    const { csvText, jsonText } = await import('./solution-file.js');
    writeText(output, (/\.csv$/i.test(output) ? csvText : jsonText)(problem, result));
  }
  const withoutVectors = (_: string, value: unknown) => (value instanceof Float64Array ? undefined : value);
  if (json) print(JSON.stringify({ file, ...result, seconds }, withoutVectors));
  else print((await import('./summary.js')).summary(file, solved, { variables: listAll, constraints: listAll }));
}
