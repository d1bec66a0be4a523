// Runs an export of a module, and prints its value.
import process from 'node:process';

const [path, name, values] = JSON.parse(process.argv[2]);
console.log(JSON.stringify((await (await import(path))[name](...values)) ?? null));
