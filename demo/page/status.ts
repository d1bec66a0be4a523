import type { Figures, Outcome } from '../studio/protocol.js';
import { byId, element } from './dom.js';
import { count, duration, figure } from '../../src/figures.js';

const MOST_LOG_ENTRIES = 300;
const SEPARATOR = ' · ';
const TONES: Partial<Record<Outcome['status'], string>> = { optimal: 'good', acceptable: 'good', aborted: 'calm' };

/** Screen readers announce the status line, so what changes with each iteration goes on the line below it. */
function show(word: string, tone: string, details: readonly string[], below: string): void {
  const line = byId('status');
  if (line.textContent !== `${word} ${details.join(SEPARATOR)}`) {
    const parts = details.flatMap((detail, k) => [k > 0 ? SEPARATOR : '', element('span', {}, detail)]);
    line.replaceChildren(element('strong', { className: `badge ${tone}` }, word), ' ', ...parts);
  }
  byId('ran').textContent = below;
}

export function showWork(work: string, below = ''): void {
  show(work, 'busy', [], below);
}

/** In place of a verdict that is not about the text on the page. */
export function showUnsolved(word: string, why: string): void {
  show(word, 'calm', [why], '');
}

export function showProgress({ iteration, objective, phase }: Figures): void {
  const goal = phase === 'feasibility' ? 'looking for a feasible point' : `objective ${figure(objective)}`;
  showWork('solving', `Iteration ${count(iteration)}, ${goal}`);
}

export function showOutcome(outcome: Outcome): void {
  const tone = TONES[outcome.status] ?? 'bad';
  if (!('variables' in outcome)) return show(outcome.status, tone, [outcome.message], '');
  const { status, message, objective, iterations, seconds, wasWarm, search, ran, warnings } = outcome;
  const details = [
    ...(Number.isFinite(objective) ? [`objective ${figure(objective)}`] : []),
    ...(search ? [search] : []),
    `${count(iterations)} iteration${iterations === 1 ? '' : 's'}${wasWarm ? ' from a warm start' : ''}`,
    duration(seconds),
  ];
  const below = [...(status === 'optimal' ? [] : [message]), ran, ...warnings.map((warning) => `Warning: ${warning}`)];
  show(status, tone, details, below.join(' '));
}

export function clearLog(): void {
  byId('log').replaceChildren();
  byId('output').replaceChildren();
  byId('output').hidden = true;
}

export function addToOutput(line: string): void {
  byId('output').hidden = false;
  byId('output').append(`${line}\n`);
}

export function addToLog(events: readonly string[], iteration: number): void {
  const log = byId('log');
  for (const event of events) log.append(element('li', { value: iteration }, event));
  while (log.children.length > MOST_LOG_ENTRIES) log.firstChild!.remove();
}
