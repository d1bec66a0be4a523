import type { Layout } from '../api/layout.js';
import type { ModelState } from '../api/state.js';
import type { Table } from '../api/table.js';
import { memberOf } from '../arrays/members.js';
import { sameShape, shapeText } from '../arrays/views.js';
import { sizeOf } from '../graph/arrays.js';
import { arrayText, formulaText, listed } from './formula.js';

/** A model of more blocks of one kind than this is cut short. */
const MOST_LINES = 100;

const headOf = ({ name, dimensions }: Layout) => (dimensions.length > 0 ? `${name} ${shapeText(dimensions)}` : name);

function bounded(lower: string, body: string, upper: string): string {
  if (upper === 'Infinity') return lower === '-Infinity' ? body : `${body} >= ${lower}`;
  return lower === '-Infinity' ? `${body} <= ${upper}` : `${lower} <= ${body} <= ${upper}`;
}

/** A body between its bounds as they are now, for `count` entries of a table. Bounds that agree are written once. */
function withBounds(state: ModelState, table: Table, layout: Layout, body: string, offset = 0, count = layout.length) {
  const values = state.fixedValues();
  const [lower, upper] = (['lower', 'upper'] as const).map((side) =>
    Array.from({ length: count }, (_, k) => table.get(side, layout.first + offset + k, () => values)),
  );
  const text = (numbers: number[]) =>
    numbers.every((number) => number === numbers[0])
      ? String(numbers[0])
      : arrayText(layout.dimensions, (k) => String(numbers[k]));
  if (count === 0) return body;
  return lower.every((bound, k) => bound === upper[k])
    ? `${body} == ${text(lower)}`
    : bounded(text(lower), body, text(upper));
}

export const variablesText = (state: ModelState, layout: Layout): string =>
  `variable ${withBounds(state, state.variables, layout, headOf(layout))}`;

export const parametersText = ({ parameters }: ModelState, layout: Layout): string =>
  `parameter ${headOf(layout)} = ${arrayText(layout.dimensions, (k) => String(parameters.items[layout.first + k]))}`;

export function constraintText(state: ModelState, layout: Layout, offset: number): string {
  const { graph } = state;
  const off = state.off.get(layout.first + offset);
  if (off === 'skipped') return `${layout.nameOf(offset)}: skipped`;
  const node = state.bodies.items[layout.first + offset];
  const body = formulaText(graph, memberOf(graph, node, offset % sizeOf(graph.shapeOf(node))), state);
  const text = withBounds(state, state.constraints, layout, body, offset, 1);
  return `${layout.nameOf(offset)}: ${text}${off ? ` (${off})` : ''}`;
}

/** The formula of an array, or else a line for each member. */
export function constraintsText(state: ModelState, layout: Layout): string {
  const { first, length, dimensions } = layout;
  const node = state.bodies.items[first];
  if (length === 0) return `${headOf(layout)}: none`;
  if (dimensions.length === 0 || !sameShape(state.graph.shapeOf(node), dimensions))
    return listed(length, (offset) => constraintText(state, layout, offset), '\n');
  const off = [...state.off.keys()].filter((row) => row >= first && row < first + length).length;
  const text = withBounds(state, state.constraints, layout, formulaText(state.graph, node, state));
  return `${headOf(layout)}: ${text}${off > 0 ? ` (${off} switched off)` : ''}`;
}

export function modelText(state: ModelState): string {
  const lines = ({ layouts }: Table, text: (state: ModelState, layout: Layout) => string) => [
    ...layouts.slice(0, MOST_LINES).map((layout) => text(state, layout)),
    ...(layouts.length > MOST_LINES ? [`… (${layouts.length - MOST_LINES} more)`] : []),
  ];
  const pairs = state.pairs.view();
  const side = (k: number) => (pairs[k] < 0 ? state.variables.nameOf(~pairs[k]) : state.constraints.nameOf(pairs[k]));
  return [
    ...lines(state.variables, variablesText),
    ...lines(state.parameterNames, parametersText),
    `${state.maximize ? 'maximize' : 'minimize'} ${formulaText(state.graph, state.objective, state)}`,
    ...lines(state.constraints, constraintsText),
    ...(pairs.length > 0
      ? [listed(pairs.length / 2, (k) => `${side(2 * k)} complements ${side(2 * k + 1)}`, '\n')]
      : []),
  ].join('\n');
}
