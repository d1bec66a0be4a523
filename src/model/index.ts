export { expr } from './api/expr.js';
export { Model } from './api/model.js';
export { sum } from './api/sum.js';
export { defineFunction } from './functions/define.js';
export { interpolate } from './functions/interpolate.js';

export type { Constraint, ConstraintBlock, ConstraintBounds } from './api/constraints.js';
export type { Expression, Operand } from './api/expression.js';
export type { ArrayOperand } from './api/operands.js';
export type { Size, Values } from './api/layout.js';
export type { Parameter, ParameterBlock } from './api/parameters.js';
export type { Variable, VariableBlock, VariableSettings } from './api/variables.js';
export type { FormulaFunction } from './functions/callable.js';
export type { FunctionDefinition } from './functions/define.js';
