// The entry 'thalweg/dynamics'.
export { dynamics, type Dynamics, type DynamicsSettings } from './dynamics.js';
export type { Rates } from './rates.js';
export { rk4, type StepSettings } from './rk4.js';
