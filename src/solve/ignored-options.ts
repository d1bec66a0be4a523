import type { MethodName } from '../methods/registry.js';
import { OPTION_TABLE, type PlainOptions } from './option-table.js';
import type { Settings } from './options.js';

/** A warning for each option that is set, but that the method or the linear solver of the answer cannot honour. */
export function ignoredOptions(settings: Settings, method: MethodName, linearSolver: string): string[] {
  const isDirect = method === 'interior-direct';
  const isKnitro = isDirect || method === 'interior-cg';
  const ruleIsPlain = ['monotone', 'loqo'].includes(settings.barrierRule);
  const keepsStart =
    settings.initialPoint === 'newton' && (settings.feasible ? 'feasible' : settings.warmStart && 'warmStart');
  const obstacles: { [Name in keyof PlainOptions]?: string | false } = {
    barrierRule: !isDirect && !(isKnitro && ruleIsPlain) && (isKnitro ? `${method}, which takes loqo instead` : method),
    tangentialStep: !isKnitro && method,
    feasible: !isKnitro && method,
    initialPoint: isDirect ? keepsStart : method,
    convexify: !isDirect && method,
    filter: !isDirect && method,
    multiplierBounds: method !== 'augmented-lagrangian' && method,
    preconditioner: linearSolver === 'direct' && 'the direct linear solver',
  };
  return (Object.keys(obstacles) as (keyof PlainOptions)[])
    .filter((name) => obstacles[name] && settings[name] !== OPTION_TABLE[name].default)
    .map((name) => `The option "${name}" is ignored with ${obstacles[name]}.`);
}
