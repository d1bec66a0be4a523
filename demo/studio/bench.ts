import { solve } from 'thalweg/worker';
import type { Checkup } from '../../src/doctor/checkup.js';
import type { Backend } from '../state/state.js';
import { obstacleTo } from './adapters.js';

export async function timeBackend(backend: Backend, side: number, timeLimit: number): Promise<Checkup> {
  const obstacle = await obstacleTo(backend);
  if (obstacle) return { unavailable: obstacle };
  return (await import('../../src/doctor/checkup.js')).checkUp(backend, { side, timeLimit, solve });
}
