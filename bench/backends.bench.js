// npm run bench [-- backends [SIDE]]: each kernel and whole solves on every back end, on grids of SIDE^3 variables.
import { openModule } from '../test/support/browser.js';
import * as inNode from './backends/measure.js';
import { measureGrowth } from './backends/solves.js';
import { printTable } from './support/table.js';

const SIDES = { hardware: 100, software: 24 };

const hasGpu = (await inNode.adapterOf('webgpu')).software === false;
const side = Number(process.argv[2] ?? (hasGpu ? SIDES.hardware : SIDES.software));
if (!(Number.isInteger(side) && side >= 4)) {
  console.error(`The side of the grid must be a whole number from 4 on, not "${process.argv[2]}".`);
  process.exit(2);
}

/** `call` runs a function of measure.js where the back end lives. */
async function onDevice(backend, call) {
  const { name, software, missing } = await call('adapterOf', backend);
  const warning = software ? '. This is a SOFTWARE adapter: its times say nothing of a GPU.' : '';
  console.log(`${backend}: ${missing ?? name + warning}`);
  // At a real GPU's size, a software adapter would take hours.
  if (missing || (software && hasGpu)) return [];
  return [await call('measure', backend, software ? `${backend} (software)` : backend, side)];
}

async function inChromium(backend) {
  const tab = await openModule('bench/backends/measure.js', 'native').catch((error) => {
    console.log(`${backend}: not measured, since Chromium did not start. ${error.message.split('\n')[0]}`);
  });
  return tab ? onDevice(backend, tab.call).finally(tab.close) : [];
}

const results = [
  await inNode.measure('cpu', 'cpu', side),
  ...(await onDevice('webgpu', (name, ...values) => inNode[name](...values))),
  ...(await inChromium('webgl')),
];
const table = (name) => results.flatMap((result) => result[name]);

printTable(`Kernels, on the Laplacian of ${side ** 3} variables`, table('kernels'));
if (table('assembly').length > 0) printTable('Assembly on WebGPU, in f32', table('assembly'));
printTable('One linear solve to 1e-8, with its set-up', table('linear'));
printTable('Whole solves', table('whole'));
printTable('A minimal surface on a finer grid', await measureGrowth());
