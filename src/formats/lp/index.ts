import { fromCoordinates, withValues } from '../../linalg/sparse.js';
import { FloatList, IntList } from '../../model/lists.js';
import type { Problem } from '../../problem/problem.js';
import { quoted } from '../../quote.js';
import { grouped, LIMITS } from '../limits.js';
import { Names } from '../names.js';
import { asBound, quadraticFunctions, type Product } from '../quadratic-program.js';
import { someNames } from '../text.js';
import { Bounds } from './bounds.js';
import { Expressions, isLabel, type Terms } from './expressions.js';
import { keywordAt, type Section } from './keywords.js';
import { Tokens, type Relation } from './tokens.js';

/** Reads a file in CPLEX's LP format, as CPLEX, Gurobi, HiGHS, GLPK, Pyomo and PuLP write it. Its lines end in \n. */
export function readLp(text: string, onProgress?: (fraction: number) => void): Problem {
  const problem = new LpFile(new Tokens(text, onProgress)).read();
  onProgress?.(1);
  return problem;
}

const OBJECTIVE = -1;

class LpFile implements Terms {
  private readonly columns: Names;
  private readonly expressions: Expressions;
  private readonly bounds: Bounds;
  private readonly warnings: string[] = [];
  /** The row that is being read. */
  private row = OBJECTIVE;
  private readonly entries = { row: new IntList(), column: new IntList(), value: new FloatList() };
  private readonly costs: [column: number, coefficient: number][] = [];
  private readonly objectiveProducts: Product[] = [];
  private readonly rowProducts: (Product & { row: number })[] = [];
  private readonly rowNames: (string | undefined)[] = [];
  private readonly rowLower = new FloatList();
  private readonly rowUpper = new FloatList();

  constructor(private readonly tokens: Tokens) {
    this.columns = new Names('column', tokens);
    this.expressions = new Expressions(tokens, this.columns);
    this.bounds = new Bounds(tokens, this.expressions);
  }

  linear(column: number, coefficient: number): void {
    const { entries, row } = this;
    if (coefficient === 0) return;
    if (row === OBJECTIVE) return void this.costs.push([column, coefficient]);
    entries.row.push(row);
    entries.column.push(column);
    entries.value.push(coefficient);
  }

  product(product: Product): void {
    if (product.coefficient === 0) return;
    if (this.row === OBJECTIVE) this.objectiveProducts.push(product);
    else this.rowProducts.push({ ...product, row: this.row });
  }

  read(): Problem {
    const { tokens } = this;
    const sense = this.takeSection();
    if (sense !== 'minimize' && sense !== 'maximize') tokens.expected('"Minimize" or "Maximize" to begin the file');
    if (tokens.look(/multi-objectives/iy)) tokens.fail('several objectives are not supported');
    this.takeLabel();
    const { constant } = this.expressions.read(this, true);
    let section = this.takeSection();
    if (!section && tokens.kind !== 'end') tokens.expected('"+", "-", or "Subject To" at the start of a line');
    for (; section && section !== 'end'; section = this.takeSection())
      while (tokens.kind !== 'end' && !keywordAt(tokens)) this.readStatement(section);
    if (!section && tokens.isUnfinished) tokens.fail('the file ends within a line and without "End": it is cut off');
    if (!section) this.warnings.push('the file ends without "End": it may be cut off');
    if (tokens.kind !== 'end') this.warnings.push(`the text after End, from line ${tokens.line} on, is not read`);
    if (this.columns.list.length === 0) tokens.fail('the file has no variables');
    return this.toProblem(constant, sense === 'maximize');
  }

  private takeSection(): Section | undefined {
    const keyword = keywordAt(this.tokens);
    if (keyword) this.tokens.skip(keyword.length);
    return keyword?.section;
  }

  private takeLabel(): string | undefined {
    const { tokens } = this;
    // A row may be called by its number.
    const label = isLabel(tokens) ? tokens.text : tokens.kind === 'number' && tokens.look(/[\w.]+(?=[ \t]*:)/y)?.[0];
    if (!label) return undefined;
    tokens.skip(label.length);
    if (!tokens.accept(':')) tokens.expected('":"');
    return label;
  }

  private readStatement(section: Section): void {
    const { tokens, bounds } = this;
    if (section === 'constraints') this.readConstraint();
    else if (section === 'bounds') bounds.read();
    else if (section === 'integers' || section === 'binaries' || section === 'semicontinuous')
      bounds[section].add(this.expressions.takeColumn());
    else if (section === 'minimize' || section === 'maximize') tokens.fail('the file has a second objective');
    else tokens.fail(`${section} are not supported`);
  }

  private takeRelation(): Relation {
    const { tokens } = this;
    const relation = tokens.relation ?? tokens.expected('"+", "-", "<=", ">=" or "="');
    tokens.next();
    return relation;
  }

  /** terms <= number, number <= terms, or number <= terms <= number. */
  private readConstraint(): void {
    const { tokens, expressions, bounds } = this;
    if (this.rowNames.length === LIMITS.dimension)
      tokens.fail(`there are more constraints than the limit of ${grouped(LIMITS.dimension)}`);
    this.row = this.rowNames.push(this.takeLabel()) - 1;
    const { line } = tokens;
    const range = { lower: -Infinity, upper: Infinity };
    let body = expressions.read(this, false);
    const limit = (relation: Relation, side: number, isMirrored: boolean) => {
      if (!Number.isFinite(body.constant)) tokens.fail('a constant among the terms cannot be infinite', line);
      const bound = asBound(side) - body.constant;
      if (relation === '=' || (relation === '>=') !== isMirrored) range.lower = bound;
      if (relation === '=' || (relation === '<=') !== isMirrored) range.upper = bound;
    };
    const relation = this.takeRelation();
    if (body.hasVariables || !bounds.hasTermsAhead()) limit(relation, bounds.takeBound(), false);
    else {
      const side = body.constant;
      body = expressions.read(this, false);
      limit(relation, side, true);
      if (tokens.relation) {
        if (this.takeRelation() !== relation || relation === '=')
          tokens.fail('a range has "<=" twice or ">=" twice', line);
        limit(relation, bounds.takeBound(), false);
      }
    }
    if (tokens.text === '->' || tokens.text === '<->') tokens.fail('indicator constraints are not supported');
    if (!tokens.isFirstOnLine && tokens.kind !== 'end' && !isLabel(tokens))
      tokens.fail(`${quoted(tokens.text)} follows the right-hand side, which has to be one number`);
    this.rowLower.push(range.lower);
    this.rowUpper.push(range.upper);
  }

  /** The terms of one variable add up. */
  private toProblem(constant: number, maximize: boolean): Problem {
    const { entries, rowNames, warnings, objectiveProducts, rowProducts } = this;
    const { list: columnNames } = this.columns;
    const cost = new Float64Array(columnNames.length);
    for (const [column, coefficient] of this.costs) cost[column] += coefficient;
    const { pattern, slot } = fromCoordinates(rowNames.length, cost.length, entries.row.view(), entries.column.view());
    const matrix = withValues(pattern);
    slot.forEach((place, k) => (matrix.values[place] += entries.value.items[k]));
    const seen = new Set<string>();
    const repeated = rowNames.filter((name): name is string => name !== undefined && seen.size === seen.add(name).size);
    if (repeated.length > 0) warnings.push(`several constraints share a name: ${someNames(repeated)}`);
    return {
      ...quadraticFunctions({ constant, cost, matrix, objectiveProducts, rowProducts }),
      ...this.bounds.finish(columnNames, warnings),
      start: new Float64Array(cost.length),
      constraintLower: this.rowLower.view().slice(),
      constraintUpper: this.rowUpper.view().slice(),
      maximize,
      variableName: (j) => columnNames[j],
      constraintName: (i) => rowNames[i] ?? `c${i + 1}`,
      warnings,
    };
  }
}
