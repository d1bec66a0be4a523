import { newVector, portable } from '../../linalg/arena.js';
import * as code from './certificate.as.js';

const passes = portable(code);

/**
 * How far each variable and the objective have moved in a solve. Distances change with a variable's unit and not with
 * its zero, so errors that are weighed against them depend on neither.
 */
export class Travel {
  /** The farthest that each variable has been from its start. */
  readonly distances: Float64Array;
  /** The farthest that the objective has been from its first value. */
  variation = 0;
  private readonly origin: Float64Array;
  private firstObjective?: number;
  /** The variation that a warm start began with. */
  private assumed?: number;
  private leastGain = Infinity;

  constructor(start: Float64Array) {
    this.distances = newVector(start.length);
    this.origin = newVector(start.length);
    this.origin.set(start);
  }

  /** A change of the objective that matters: as much as it has changed, but no more than 1. */
  get worth(): number {
    return Math.min(1, this.variation);
  }

  record(x: Float64Array, objective: number): void {
    passes(x.length).recordTravel(this.distances, x.length, x, this.origin);
    const change = Math.abs(objective - (this.firstObjective ??= objective));
    if (change > this.variation) this.variation = change;
  }

  /** A warm start has its way behind it. It is taken to have come from zero, over a distance of at most 1. */
  assumeJourney(variation: number): void {
    this.origin.forEach((value, j) => (this.distances[j] = Math.min(1, Math.abs(value))));
    this.variation = this.assumed = variation;
  }

  /** Call when the solve returns to its start, so that the runs that went astray do not set the scale of later ones. */
  forget(): void {
    this.distances.fill(0);
    [this.variation, this.leastGain] = [0, Infinity];
    if (this.assumed !== undefined) this.assumeJourney(this.assumed);
  }

  /** The change of the objective that the errors on a variable's own terms are relative to. */
  get focus(): number {
    return Math.min(this.worth, this.leastGain);
  }

  /** A point that looked optimal was improved by this much, so from now on that is a change that matters. */
  refocus(gain: number): void {
    this.leastGain = Math.min(this.leastGain, gain);
  }

  /** How far each variable has moved. One that never did gets its `unit`. */
  distancesAt(x: Float64Array, unit: Float64Array): Float64Array {
    return this.distances.map((distance, j) => (distance > code.STILL * Math.abs(x[j]) ? distance : unit[j]));
  }

  /** The distances over which the variables' errors at x are weighed. One that never moved gets its `unit`. */
  lengthsAt(x: Float64Array, unit: Float64Array): Float64Array {
    const lengths = new Float64Array(x.length);
    passes(x.length).fillLengths(lengths, x.length, this.distances, x, unit);
    return lengths;
  }
}
