import { count } from '../../src/figures.js';
import { BACKEND_NAMES, BACKENDS, METHODS, STARTS, type Settings } from '../state/state.js';
import { byId } from './dom.js';

const TOLERANCES = [1e-4, 1e-6, 1e-8, 1e-10];
const NAMES = ['method', 'backend', 'tolerance', 'starts'] as const;

const select = (name: keyof Settings) => byId<HTMLSelectElement>(name);

export function showSettings(settings: Settings): void {
  const tolerances = [...new Set([...TOLERANCES, settings.tolerance])].sort((a, b) => b - a);
  select('method').replaceChildren(...METHODS.map((method) => new Option(method)));
  select('backend').replaceChildren(
    ...BACKENDS.map((name) => new Option(name === 'auto' ? name : BACKEND_NAMES[name], name)),
  );
  select('tolerance').replaceChildren(...tolerances.map((value) => new Option(value.toExponential(), String(value))));
  const shown = { starts: 1, ...settings };
  const counts = [...new Set([...STARTS, shown.starts])].sort((a, b) => a - b);
  select('starts').replaceChildren(
    ...counts.map((starts) => new Option(starts > 1 ? `The best of ${count(starts)}` : 'One', String(starts))),
  );
  for (const name of NAMES) select(name).value = String(shown[name]);
}

export function readSettings(): Settings {
  const starts = Number(select('starts').value);
  return {
    method: select('method').value as Settings['method'],
    backend: select('backend').value as Settings['backend'],
    tolerance: Number(select('tolerance').value),
    ...(starts > 1 && { starts }),
  };
}

/** Many starts are chosen for one problem, and could make the next take hours. */
export function resetStarts(): void {
  select('starts').value = '1';
}

export function onSettingsChange(listener: () => void): void {
  for (const name of NAMES) select(name).addEventListener('change', listener);
}
