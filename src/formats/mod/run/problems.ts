import { at, type Place } from '../source.js';
import { Entity } from './entity.js';
import { Row, Selection, Variable } from './kinds.js';
import type { Model } from './model.js';
import { forEachTarget, type Target } from './targets.js';
import { showMember, type Atom } from './values.js';

/** What `problem NAME: ...` declares: the variables that are free, and the rows that count. */
export class NamedProblem extends Entity {
  readonly items: (Target & { readonly place: Place })[] = [];
}

/** What the commands have made of one member of a named problem. */
interface State {
  readonly name: string;
  readonly problem?: NamedProblem;
  readonly subscripts: readonly Atom[];
  readonly selections: Map<Entity, Selection>;
  chosen?: Model['chosen'];
}

export const selectionOf = (entity: Entity): Selection | undefined =>
  entity instanceof Row ? entity.dropped : entity instanceof Variable && !entity.isComputed ? entity.fixed : undefined;

/** The named problems, of which one is current. Each keeps its own fixed variables, dropped rows and objective. */
export class Problems {
  private current: State = { name: 'Initial', subscripts: [], selections: new Map() };
  private readonly states = new Map([[this.current.name, this.current]]);

  constructor(private readonly model: Model) {}

  get currentName(): string {
    return this.current.name;
  }

  /** Without a problem, goes back to the one that a script starts with. */
  switchTo(problem: NamedProblem | undefined, subscripts: readonly Atom[]): void {
    const { model, current: left } = this;
    const name = problem ? showMember(problem.name, subscripts) : 'Initial';
    const known = this.states.get(name);
    if (known === left && left.problem === problem) return;
    const next = known && known.problem === problem ? known : this.start(name, problem, subscripts);
    [left.chosen, model.chosen] = [model.chosen, next.chosen];
    for (const entity of model.all(Entity)) {
      const own = selectionOf(entity);
      if (!own) continue;
      left.selections.set(entity, own);
      const selection = next.selections.get(entity) ?? new Selection(true);
      if (entity instanceof Row) entity.dropped = selection;
      else (entity as Variable).fixed = selection;
    }
    this.current = next;
    model.noteChange();
  }

  /** Takes in the members that the current problem lists. Their index sets may have grown since the last solve. */
  update(): void {
    const { problem, subscripts } = this.current;
    for (const item of problem?.items ?? []) {
      const { entity, place } = item;
      const { locals } = (problem as NamedProblem).context(subscripts);
      if (item.subscripts)
        at(place, () => forEachTarget(this.model, item, locals, (tuple = []) => selectionOf(entity)?.exempt(tuple)));
    }
  }

  private start(name: string, problem: NamedProblem | undefined, subscripts: readonly Atom[]): State {
    const wholes = problem?.items.filter((item) => !item.subscripts) ?? [];
    const selections = new Map(wholes.map(({ entity }) => [entity, new Selection()]));
    const state = { name, problem, subscripts, selections };
    this.states.set(name, state);
    return state;
  }
}
